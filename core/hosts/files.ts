import { randomBytes } from 'node:crypto';
import { accessSync, constants } from 'node:fs';
import { link, mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, messageOf, UserError } from '../errors';

/** Replaces a file on this machine so that a crash or a full disk leaves the old content whole. */
export async function writeAtomically(
  path: string,
  data: string | Uint8Array | Iterable<string>,
  mode = 0o666,
): Promise<void> {
  await withScratchFile(path, async (scratch) => {
    const file = await open(scratch, 'wx', mode);
    try {
      await writeFile(file, data);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(scratch, path);
  });
}

/** `Host.claim` on this machine. A hard link makes the file appear whole or not at all, on NFS too. */
export async function claimFile(path: string, text: string): Promise<string> {
  return withScratchFile(path, async (scratch) => {
    await writeFile(scratch, text);
    try {
      await link(scratch, path).catch((error: unknown) => {
        // FAT and some network shares have no hard links.
        if (codeOf(error) === 'EEXIST') throw error;
        return writeFile(path, text, { flag: 'wx' });
      });
      return text;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      return readFile(path, 'utf8');
    }
  });
}

/** Lends `use` an unused name beside `path`, and removes whatever is left under that name. */
export async function withScratchFile<T>(path: string, use: (scratch: string) => Promise<T>): Promise<T> {
  const scratch = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  try {
    await mkdir(dirname(path), { recursive: true });
    return await use(scratch);
  } catch (error) {
    throw explainWriteError(error, path);
  } finally {
    await rm(scratch, { force: true }).catch(() => undefined);
  }
}

/** Gives a failed write a cause and a next step. Other errors pass unchanged. */
export function explainWriteError(error: unknown, path: string): unknown {
  const because = (reason: string, nextStep: string) =>
    new UserError(`Cannot write ${path}: ${reason}.`, nextStep, { cause: error });
  switch (codeOf(error)) {
    case 'ENOSPC':
      return because('the disk is full', 'Nothing was overwritten. Free some space and try again.');
    case 'EDQUOT':
      return because('your disk quota is used up', 'Nothing was overwritten. Free some space and try again.');
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return because('permission denied', 'Choose a folder that you may write to.');
    case 'ENOTDIR':
    case 'EEXIST':
    case 'EISDIR':
    case 'ENAMETOOLONG':
      return because(messageOf(error), 'Move what is in the way, or choose another path.');
    default:
      return error;
  }
}

/** Whether a failed read means that nothing is at the path. */
export function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}

/** For `.catch`: turns "no such file" into null. */
export function nullIfMissing(error: unknown): null {
  if (isMissing(error)) return null;
  throw error;
}

/** Windows has no such permission, and says yes. */
export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
