import { randomBytes } from 'node:crypto';
import { accessSync, constants, renameSync } from 'node:fs';
import { link, mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, UserError } from '../errors';
import { WINDOWS } from './programs';

/** Windows renames no file that is open, as in a virus scanner, OneDrive or another window. These make 5 s. */
const RENAME_PAUSES_MS = [10, 20, 40, 80, 150, ...Array<number>(19).fill(250)];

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
    await renamePatiently(scratch, path);
  });
}

export async function renamePatiently(from: string, to: string): Promise<void> {
  for (let tries = 0; ; tries++) {
    try {
      await rename(from, to);
      return;
    } catch (error) {
      await sleep(pauseAfter(error, tries, to));
    }
  }
}

export function renamePatientlySync(from: string, to: string): void {
  for (let tries = 0; ; tries++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseAfter(error, tries, to));
    }
  }
}

/** Throws when waiting is of no more use. */
function pauseAfter(error: unknown, tries: number, path: string): number {
  if (!WINDOWS || !['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error) ?? '')) throw error;
  const pause = RENAME_PAUSES_MS[tries];
  if (pause !== undefined) return pause;
  throw new UserError(
    `Cannot replace ${path}: another program has it open, or it is read-only.`,
    'Nothing was overwritten. Close it there and try again.',
    { cause: error },
  );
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
