import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, UserError } from '../errors';
import { plural } from '../text/plural';
import { yieldingForEach } from '../yielding';
import { isMissing } from './files';

/** The most files and folders that one launch uploads. */
export const MAX_UPLOAD_FILES = 500_000;

export interface LocalFile {
  readonly path: string;
  readonly size: number;
  readonly executable: boolean;
  readonly modifiedMs: number;
  /** Differs whenever the file may have changed. */
  readonly stamp: string;
}

export function localFile(path: string, { size, mode, mtimeMs, ctimeMs }: Stats): LocalFile {
  const executable = (mode & 0o111) !== 0;
  return { path, size, executable, modifiedMs: mtimeMs, stamp: `${size} ${mtimeMs} ${ctimeMs}` };
}

export interface LocalFiles {
  readonly files: readonly LocalFile[];
  /** Those that hold the files, and empty ones. */
  readonly folders: readonly string[];
}

/** The files at `paths` and inside them. Links are followed, but not in circles. */
export async function listLocalFiles(paths: Iterable<string>, limit = MAX_UPLOAD_FILES): Promise<LocalFiles> {
  const files: LocalFile[] = [];
  const folders = new Set<string>();
  // It grows while it is walked. Each path has the real paths of the folders that led to it.
  const queue = new Map<string, readonly string[]>([...paths].map((path) => [path, []]));
  const visit = (path: string, above: readonly string[]) => {
    const found = statSync(path);
    if (found.isFile()) {
      files.push(localFile(path, found));
      folders.add(dirname(path));
    } else if (found.isDirectory()) {
      const real = realpathSync.native(path);
      if (above.includes(real)) return;
      folders.add(path);
      const way = [...above, real];
      for (const child of readdirSync(path).map((name) => join(path, name))) {
        if (!queue.has(child)) queue.set(child, way);
      }
    } else if (above.length === 0) {
      throw new Error('it is neither a file nor a folder');
    }
  };
  await yieldingForEach(queue, ([path, above]) => {
    try {
      visit(path, above);
    } catch (error) {
      if (isMissing(error) && path.includes('\ufffd'))
        throw cannotUpload(path, new Error('its name is not UTF-8'));
      // A broken link inside a folder is of no use here either.
      if (above.length === 0 || !isMissing(error)) throw cannotUpload(path, error);
    }
    if (queue.size <= limit) return;
    throw new UserError(
      `This launch would upload more than ${plural(limit, 'file')}.`,
      'Copy the data to the cluster once, and name it by its absolute path there.',
    );
  });
  return { files, folders: [...folders] };
}

export function cannotRead(path: string, error: unknown): UserError {
  return new UserError(
    `Cannot read ${path}: ${isMissing(error) ? 'it was removed meanwhile' : messageOf(error)}.`,
    'Mend that, or leave it out with a "!" pattern in `files`, and try again.',
    { cause: error },
  );
}

function cannotUpload(path: string, error: unknown): UserError {
  return new UserError(
    `Cannot upload ${path}: ${isMissing(error) ? 'it does not exist' : messageOf(error)}.`,
    'A relative path names a file on this machine; give an absolute path for one on the cluster.',
    { cause: error },
  );
}
