import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { version } from '../../../../package.json';
import { hashFiles, type KnownContents } from '../../../hosts/contents';
import { localFile } from '../../../hosts/local-files';
import { repositoryAround } from '../../../project/list';
import type { Host } from '../../../hosts/host';
import { localHost } from '../../../hosts/local';
import { outputOf, QUERY_OPTIONS } from '../../../slurm/commands';
import type { ProgramFile, Provenance } from '../../model';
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

/** A larger file that cannot be executed is data, which is not worth hashing at each launch. */
const HASHED_BYTES = 16 * 1024 * 1024;

/** A file of the host with its hash; nothing if it is missing, a folder, or may be run but not read. */
export async function describeFile(host: Host, path: string, known: KnownContents): Promise<ProgramFile[]> {
  const file = await host.stat(path).catch(() => null);
  if (!file || file.isFolder || file.size === 0) return [];
  const { size, modifiedMs, executable } = file;
  const sha256 =
    size > HASHED_BYTES && !executable
      ? `${size}@${Math.floor(modifiedMs)}`
      : await hashOf(host, path, known);
  return sha256 === undefined ? [] : [{ path, sha256, size, modifiedMs }];
}

async function hashOf(host: Host, path: string, known: KnownContents): Promise<string | undefined> {
  if (host.name === null) {
    const hashed = await hashFiles([localFile(path, statSync(path))], String, known).catch(() => []);
    return hashed[0]?.sha256;
  }
  const { stdout } = await host.run(['sh', '-c', 'sha256sum <"$1" || shasum -a 256 <"$1"', 'sh', path]);
  return /^[\da-f]{64}/.exec(stdout)?.[0];
}

async function gitStateOf(folder: string): Promise<Provenance['git']> {
  if (repositoryAround(folder) === undefined) return null;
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
