import { createHash, randomBytes } from 'node:crypto';
import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { readdir, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../errors';
import type { Task } from '../task';
import { yieldingForEach } from '../yielding';
import { readSmall, SMALL_FILE_BYTES, type HashedFile } from './contents';
import { explainWriteError, nullIfMissing, renamePatiently, renamePatientlySync } from './files';

/** `Site.makeSnapshot` on this machine. Its files are hard links into a cache beside it, as on an SSH host. */
export async function snapshotHere(target: string, files: readonly HashedFile[], task: Task): Promise<void> {
  const cache = join(dirname(target), 'cache');
  const scratch = `${target}.${randomBytes(4).toString('hex')}.tmp`;
  try {
    // The project's own folder may be private, and its copy must be no less so.
    for (const folder of [cache, scratch]) mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const folder of new Set(files.map(({ name }) => dirname(name))))
      mkdirSync(join(scratch, folder), { recursive: true });
    await yieldingForEach(files, (file, index) => {
      task.signal?.throwIfAborted();
      task.report?.('Taking a snapshot of the project', index / files.length);
      const cached = join(cache, file.sha256 + (file.executable ? 'x' : ''));
      if (statSync(cached, { throwIfNoEntry: false })?.size !== file.size)
        keep(file, cached, `${scratch}.file`);
      try {
        linkSync(cached, join(scratch, file.name));
      } catch {
        // FAT has no hard links, and all file systems limit their number.
        copyFileSync(cached, join(scratch, file.name));
      }
    });
    await renamePatiently(scratch, target);
  } catch (error) {
    // Another launch may have made the same snapshot meanwhile.
    if (!existsSync(target)) throw explainWriteError(error, target);
  } finally {
    for (const path of [scratch, `${scratch}.file`]) await rm(path, { recursive: true, force: true });
  }
}

/** Drops the contents that no snapshot in `folder` holds any more. */
export async function pruneSnapshotsHere(folder: string): Promise<void> {
  const cache = join(folder, 'cache');
  for (const name of (await readdir(cache).catch(nullIfMissing)) ?? []) {
    const found = await stat(join(cache, name)).catch(nullIfMissing);
    if (found?.nlink === 1) await rm(join(cache, name), { force: true });
  }
}

function keep({ path, size, sha256, executable }: HashedFile, cached: string, scratch: string): void {
  let isSame: boolean;
  if (size > SMALL_FILE_BYTES) {
    copyFileSync(path, scratch, constants.COPYFILE_FICLONE);
    isSame = statSync(scratch).size === size;
  } else {
    const bytes = readSmall(path);
    writeFileSync(scratch, bytes);
    isSame = createHash('sha256').update(bytes).digest('hex') === sha256;
  }
  if (!isSame) {
    throw new UserError(
      `${basename(path)} changed while it was being copied.`,
      'Launch again once nothing is writing to it.',
    );
  }
  chmodSync(scratch, executable ? 0o555 : 0o444);
  renamePatientlySync(scratch, cached);
}
