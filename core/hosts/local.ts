import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { yieldingMap } from '../yielding';
import { claimFile, explainWriteError, nullIfMissing, writeAtomically } from './files';
import type { CommandResult, FilePart, Host, ReadRequest } from './host';
import { runLocally, startLocally } from './local-process';

/** This machine. Under VS Code's Remote-SSH that is the remote side. */
export const localHost: Host = {
  name: null,
  run: runLocally,
  async runAll(commands, options) {
    const results: CommandResult[] = [];
    for (const command of commands) results.push(await runLocally(command, options));
    return results;
  },
  startDetached: startLocally,
  read: (requests) => yieldingMap(requests, readPart),
  list: (folders) => Promise.all(folders.map((folder) => readdir(folder).catch(nullIfMissing))),
  async stat(path) {
    const found = await stat(path).catch(nullIfMissing);
    if (!found) return null;
    const executable = process.platform === 'win32' || (found.mode & 0o111) !== 0;
    return { isFolder: found.isDirectory(), size: found.size, modifiedMs: found.mtimeMs, executable };
  },
  write: (path, data, options) => writeAtomically(path, data, options?.executable ? 0o777 : 0o666),
  claim: claimFile,
  async makeFolder(path) {
    await mkdir(path, { recursive: true }).catch((error: unknown) => {
      throw explainWriteError(error, path);
    });
  },
  remove: (path) => rm(path, { recursive: true, force: true, maxRetries: 3 }),
  close: () => Promise.resolve(),
};

/** Synchronous, because thousands of small files read several times faster without the thread pool. */
function readPart({ path, offset = 0, maxBytes = Infinity }: ReadRequest): FilePart | null {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch (error) {
    return nullIfMissing(error);
  }
  try {
    const found = fstatSync(file);
    if (found.isDirectory()) return null;
    const { size } = found;
    const start = offset < 0 ? Math.max(0, size + offset) : offset;
    const data = Buffer.allocUnsafe(Math.max(0, Math.min(maxBytes, size - start)));
    return { data: data.subarray(0, readSync(file, data, 0, data.length, start)), size };
  } finally {
    closeSync(file);
  }
}
