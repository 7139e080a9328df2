import { mkdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { open, utimes } from 'node:fs/promises';
import { dirname, join, parse, sep } from 'node:path';
import { codeOf, UserError } from '../../errors';
import type { Task } from '../../task';
import { plural } from '../../text/plural';
import { yieldingForEach } from '../../yielding';
import { explainWriteError, renamePatiently, renamePatientlySync, withScratchFile } from '../files';
import type { RemoteHost } from './host';
import type { FoundFile } from './protocol';
import {
  inParallel,
  PART_BYTES,
  PARTS_AT_ONCE,
  progressOf,
  sizeOf,
  transferAll,
  type Advance,
} from './transfer';

/** The most files that one download looks at. */
export const MAX_DOWNLOAD_FILES = 1_000_000;

export interface FolderPair {
  readonly there: string;
  readonly here: string;
}

/** A file to bring back. */
export interface Wanted extends FolderPair {
  readonly size: number;
  readonly modified: Date;
  readonly mode: number;
}

export interface Changes {
  /** Those that are missing here, or differ in size or time. */
  readonly files: Wanted[];
  /** The path of every file that the host has. */
  readonly present: ReadonlySet<string>;
  readonly warnings: string[];
}

/** Windows and macOS take `k.csv` and `K.csv` for one name. */
const IS_CASE_BLIND = process.platform === 'win32' || process.platform === 'darwin';
/** FAT keeps times to two seconds. */
const TIME_SLACK_MS = 2000;

/** Compares the host's folders with their copies here. Links are left out, and so is a copy that was edited. */
export async function listChanged(
  host: RemoteHost,
  pairs: readonly FolderPair[],
  { signal }: Task,
): Promise<Changes> {
  const request = { folders: pairs.map((pair) => pair.there), limit: MAX_DOWNLOAD_FILES };
  const { result } = await (await host.link()).call('walk', request, { signal }).catch((error: unknown) => {
    if (codeOf(error) !== 'ELIMIT') throw error;
    const most = plural(MAX_DOWNLOAD_FILES, 'file');
    throw new UserError(`That is more than ${most}.`, 'Download one program or some runs at a time.');
  });
  const files: Wanted[] = [];
  const [edited, renamed]: [string[], string[]] = [[], []];
  const [present, taken] = [new Set<string>(), new Set<string>()];
  const keyOf = (path: string) => (IS_CASE_BLIND ? path.normalize().toLowerCase() : path);
  const found = pairs.flatMap((pair, index) =>
    (result[index] ?? []).sort(([a], [b]) => (a < b ? -1 : 1)).map((file) => placeOf(pair, file)),
  );
  await yieldingForEach(found, (wanted) => {
    present.add(wanted.there);
    let { here } = wanted;
    for (let count = 2; taken.has(keyOf(here)); count++) here = numbered(wanted.here, count);
    taken.add(keyOf(here));
    const copy = statSync(here, { throwIfNoEntry: false });
    // A copy is given its original's time, so a later one is the user's own work.
    const lead = copy ? Math.round(copy.mtimeMs) - wanted.modified.getTime() : -1;
    if (lead > TIME_SLACK_MS) edited.push(here);
    else if (lead !== 0 || copy?.size !== wanted.size) {
      files.push({ ...wanted, here });
      if (here !== wanted.here) renamed.push(here);
    }
  });
  const warn = (paths: string[], words: string) =>
    paths[0] === undefined
      ? []
      : [`${words} ${paths[0]}${paths.length > 1 ? ` and ${paths.length - 1} more` : ''}.`];
  const warnings = [
    ...warn(edited, 'What was changed here is not overwritten; remove it to download it again:'),
    ...warn(renamed, 'Names that this machine cannot tell apart are numbered:'),
  ];
  return { files, present, warnings };
}

function numbered(path: string, count: number): string {
  const { dir, name, ext } = parse(path);
  return join(dir, `${name} (${count})${ext}`);
}

/** Copies each file whole or not at all. One that is still growing is copied as far as it was listed. */
export async function retrieve(host: RemoteHost, files: readonly Wanted[], task: Task): Promise<void> {
  const advance = progressOf(`Downloading ${plural(files.length, 'file')} from ${host.name}`, files, task);
  const small = async (batch: Wanted[]) => {
    task.signal?.throwIfAborted();
    const parts = await host.read(batch.map(({ there, size }) => ({ path: there, maxBytes: size })));
    await yieldingForEach(batch, (file, index) => {
      const part = parts[index];
      if (part) writeSmall(file, part.data);
    });
    advance(batch.length, sizeOf(batch));
  };
  await transferAll(files, small, (file) => retrieveLarge(host, file, task, advance));
}

/** The host names the files, so each part of a name is made harmless here. */
function placeOf(pair: FolderPair, [name, size, modifiedMs, executable]: FoundFile): Wanted {
  const forbidden =
    sep === '/'
      ? /^\.{0,2}$/
      : /^\.{0,2}$|[\\:*?"<>|\p{Cc}]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))/giu;
  const here = join(pair.here, ...name.split('/').map((part) => part.replace(forbidden, '_')));
  const mode = executable ? 0o777 : 0o666;
  return { there: `${pair.there}/${name}`, here, size, modified: new Date(modifiedMs), mode };
}

/** Synchronous, because thousands of small files are written several times faster without the thread pool. */
function writeSmall({ here, modified, mode }: Wanted, data: Buffer): void {
  const scratch = `${here}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(here), { recursive: true });
    try {
      writeFileSync(scratch, data, { mode });
      utimesSync(scratch, modified, modified);
      renamePatientlySync(scratch, here);
    } catch (error) {
      rmSync(scratch, { force: true });
      throw error;
    }
  } catch (error) {
    throw explainWriteError(error, here);
  }
}

function retrieveLarge(host: RemoteHost, file: Wanted, task: Task, advance: Advance): Promise<void> {
  const { there, here, size, modified, mode } = file;
  const offsets = Array.from({ length: Math.ceil(size / PART_BYTES) }, (_, index) => index * PART_BYTES);
  return withScratchFile(here, async (scratch) => {
    const copy = await open(scratch, 'wx', mode);
    try {
      await inParallel(offsets, PARTS_AT_ONCE, async (offset) => {
        task.signal?.throwIfAborted();
        const maxBytes = Math.min(PART_BYTES, size - offset);
        const [part] = await host.read([{ path: there, offset, maxBytes }]);
        if (part?.data.length !== maxBytes) {
          throw new UserError(`${there} shrank while it was being downloaded.`, 'Download it again.');
        }
        for (let done = 0; done < maxBytes;) {
          done += (await copy.write(part.data, done, maxBytes - done, offset + done)).bytesWritten;
        }
        advance(0, maxBytes);
      });
    } finally {
      await copy.close();
    }
    await utimes(scratch, modified, modified);
    await renamePatiently(scratch, here);
    advance(1, 0);
  });
}
