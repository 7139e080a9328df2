// A project may be moved or copied with its experiments. The files that did not come along, on a cluster or
// under an absolute path, are then the original's too.
import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { machineName } from '../../hosts/machine-name';
import type { Store } from './store';

export interface Sharing {
  /** The folder of the project that started the experiment. */
  readonly original: string;
  /** On the experiment's host. */
  readonly folders: readonly string[];
  /** Whether the store is a copy, which can go without the original's noticing. */
  readonly hasOwnStore: boolean;
}

/** What the experiment shares with another project than the one of `configFiles`, if anything. */
export function sharingOf(store: Store, configFiles: readonly string[]): Sharing | null {
  store.requireOwn();
  const { record, layout, origin } = store;
  const original = dirname(origin.configFile);
  const isAbroad = record.info.host !== null && (record.machine ?? machineName()) !== machineName();
  const isAttached = record.origin !== undefined;
  const hasOwnStore =
    isAbroad ||
    (isAttached
      ? layout.work !== store.folder || record.info.host !== null
      : !isSamePlace(dirname(store.folder), origin.experimentsFolder));
  const isOriginal = !isAttached && configFiles.some((file) => isSamePlace(dirname(file), original));
  if (isOriginal && !hasOwnStore) return null;

  const project = dirname(record.info.configFile);
  const cameAlong = (folder: string) =>
    record.info.host === null &&
    hasOwnStore &&
    !isAttached &&
    !isSamePlace(project, original) &&
    isWithin(folder, project);
  const all = [layout.output, layout.metrics, ...(record.slurm ? [record.slurm.outputFolder] : [])];
  const folders = [...new Set(all)].filter((folder) => !cameAlong(folder));
  return folders.length > 0
    ? { original: isAbroad ? `${original} on ${record.machine ?? ''}` : original, folders, hasOwnStore }
    : null;
}

export function describeSharing({ original, folders }: Sharing, host: string | null): string {
  const names = folders.map((folder) => (host === null ? folder : `${host}:${folder}`)).join(', ');
  return `The experiment was started in ${original}, which shares its files in ${names}.`;
}

function isSamePlace(one: string, other: string): boolean {
  return relative(real(one), real(other)) === '';
}

function isWithin(path: string, folder: string): boolean {
  const way = relative(real(folder), real(path));
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** With links followed, as far as the path exists. */
function real(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : resolve(real(dirname(path)), relative(dirname(path), path));
  }
}
