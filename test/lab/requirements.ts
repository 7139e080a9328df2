import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

export const TIERS = ['unit', 'cluster', 'site', 'windows', 'editor'] as const;
export type Tier = (typeof TIERS)[number];

const CLUSTER = ['slurmctld', 'slurmd', 'slurmdbd', 'sbatch', 'munged', 'mariadbd', 'sshd', 'ssh', 'tcsh'];
const PROGRAMS: Record<Tier, readonly string[]> = {
  unit: ['python3', 'git'],
  cluster: CLUSTER,
  site: [...CLUSTER, 'apt-get', 'unshare'],
  windows: [...CLUSTER, 'wine', 'wineserver', 'mvn'],
  editor: [...CLUSTER, 'chromium', 'rg'],
};

/** What this machine lacks to run a tier; nothing if it can. */
export function missingFor(tier: Tier): string[] {
  const missing = PROGRAMS[tier].filter((program) => !findProgram(program));
  return tier === 'unit' || process.getuid?.() === 0 ? missing : ['root', ...missing];
}

export function requireTier(tier: Tier): void {
  const missing = missingFor(tier);
  if (missing.length === 0) return;
  throw new Error(`The ${tier} tier needs ${missing.join(', ')}. See docs/development.md.`);
}

export function findProgram(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
