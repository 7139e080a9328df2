// Reads the configuration files of a running cluster. Nothing here writes.
import { posix } from 'node:path';
import { UserError } from '../errors';
import type { Host } from '../hosts/host';
import { parseConfig } from '../slurm/cluster/scontrol';
import { configOf, QUERY_OPTIONS } from '../slurm/commands';

export interface ConfigFile {
  readonly path: string;
  readonly text: string;
}

/** Where slurmd keeps the files that a controller hands out, and where they are usually installed. */
const USUAL_PATHS = ['/run/slurm/conf/slurm.conf', '/etc/slurm/slurm.conf'];
export const MAX_CONFIG_FILES = 200;
const MAX_BYTES = 16 * 1024 * 1024;

/** slurm.conf first, then the files beside it that the user may read, then what all of those include. */
export async function readConfigFiles(host: Host): Promise<ConfigFile[]> {
  const [shown, variable] = await host.runAll(
    [
      ['scontrol', 'show', 'config'],
      ['printenv', 'SLURM_CONF'],
    ],
    QUERY_OPTIONS,
  );
  const settings = parseConfig(shown ? configOf(host, shown) : '');
  const setting = (name: string) => settings.get(name) ?? '';
  const candidates = new Set(
    [setting('SLURM_CONF'), variable?.stdout.trim() ?? '', ...USUAL_PATHS].filter((path) =>
      posix.isAbsolute(path),
    ),
  );
  const [main] = await readAll(host, [...candidates]);
  if (!main) {
    throw new UserError(
      `${host.name ?? 'This machine'} has no slurm.conf that you may read. Trellis tried ${[...candidates].join(', ')}.`,
      'The controller may hand its configuration out over the network. Slurm Actions can still show its settings.',
    );
  }
  const folder = posix.dirname(main.path);
  const [names] = await host.list([folder]).catch(() => []);
  const seen = new Set([main.path]);
  const files = [main];
  const includesOf = ({ text }: ConfigFile) =>
    [...text.matchAll(/^include[ \t]+([^\s#]+)/gim)].map(([, path = '']) =>
      path.replaceAll('%c', () => setting('ClusterName')),
    );
  let wanted = [...(names ?? []).filter((name) => /\.(conf|yaml)$/.test(name)).sort(), ...includesOf(main)];
  while (wanted.length > 0) {
    const paths = wanted
      .map((path) => posix.resolve(folder, path))
      .filter((path) => seen.size < MAX_CONFIG_FILES && seen.size < seen.add(path).size);
    const read = await readAll(host, paths);
    files.push(...read);
    wanted = read.flatMap(includesOf);
  }
  return files;
}

/** With `cat`, so that slurmdbd.conf, which few may read, does not fail the rest. */
async function readAll(host: Host, paths: readonly string[]): Promise<ConfigFile[]> {
  const results = await host.runAll(
    paths.map((path) => ['cat', '--', path]),
    { maxOutputBytes: MAX_BYTES },
  );
  return paths.flatMap((path, index) => {
    const result = results[index];
    return result?.exitCode === 0 && !result.exceeded ? [{ path, text: result.stdout }] : [];
  });
}
