import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { version } from '../../../../package.json';
import { UserError } from '../../../errors';
import type { Host } from '../../../hosts/host';
import { localHost } from '../../../hosts/local';
import { outputOf, QUERY_OPTIONS } from '../../../slurm/commands';
import type { Provenance } from '../../model';
import type { Draft } from './draft';

/** Also the first word with Slurm, so it throws when Slurm is missing, before anything has been changed. */
export async function provenanceOf({ config, site: { host }, mode }: Draft): Promise<Provenance> {
  const answer =
    mode === 'slurm' ? outputOf(host, 'sbatch', await host.run(['sbatch', '--version'], QUERY_OPTIONS)) : '';
  return {
    configText: config.text,
    git: await gitStateOf(dirname(config.file)),
    slurmRelease: /\d+\.\d+\S*/.exec(answer)?.[0] ?? null,
    trellisVersion: version,
  };
}

/** Null when the program may be run but not read. */
export async function hashProgram(host: Host, name: string, path: string): Promise<string | null> {
  const file = await host.stat(path);
  if (!file || file.isFolder) {
    throw new UserError(
      `The program ${name} is not a file on ${host.name ?? 'this machine'}: ${path}.`,
      'Check its path.',
    );
  }
  if (host.name !== null) {
    const { stdout } = await host.run(['sh', '-c', 'sha256sum <"$1" || shasum -a 256 <"$1"', 'sh', path]);
    return /^[\da-f]{64}/.exec(stdout)?.[0] ?? null;
  }
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  } catch {
    return null;
  }
  return hash.digest('hex');
}

async function gitStateOf(folder: string): Promise<Provenance['git']> {
  if (!isInRepository(folder)) return null;
  const command = [
    'git',
    '--no-optional-locks',
    'status',
    '--porcelain=v2',
    '--branch',
    '--untracked-files=no',
  ] as const;
  const { stdout } = await localHost.run(command, { cwd: folder, timeoutMs: 10_000 });
  const commit = /^# branch\.oid ([\da-f]+)$/m.exec(stdout)?.[1];
  return commit === undefined ? null : { commit, dirty: /^[^#\n]/m.test(stdout) };
}

function isInRepository(folder: string): boolean {
  return existsSync(join(folder, '.git')) || (dirname(folder) !== folder && isInRepository(dirname(folder)));
}
