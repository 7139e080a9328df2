import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { isCancellation, UserError } from '../../errors';
import type { Task } from '../../task';
import { formatBytes } from '../../text/bytes';
import { plural } from '../../text/plural';
import { readSmall, type HashedFile } from '../contents';
import { explainWriteError } from '../files';
import { RemoteError, type Link } from './link';
import type { Places } from './places';
import type { Entry, Snapshot } from './protocol';
import { progressOf, sendInParts, sizeOf, transferAll, type Advance } from './transfer';

/** The cache keeps a file for this long after the last snapshot that held it is gone. */
const CACHE_DAYS = 30;

interface Upload {
  readonly link: Link;
  readonly snapshot: Snapshot;
  readonly signal: AbortSignal | undefined;
  readonly advance: Advance;
}

/** Makes the folder `target`, whole or not at all. Only contents that the host's cache lacks are sent. */
export async function uploadSnapshot(
  link: Link,
  { cache, unfinished }: Places,
  target: string,
  { files, folders }: { files: readonly HashedFile[]; folders: readonly string[] },
  task: Task,
): Promise<void> {
  const { signal } = task;
  const name = `${new Date().toISOString().slice(0, 10)}-${randomBytes(4).toString('hex')}`;
  const snapshot = { cache, root: posix.join(unfinished, name) };
  const message = `Uploading changes to ${link.name} (${plural(files.length, 'file')}, ${formatBytes(sizeOf(files))} in all)`;
  const upload = { link, snapshot, signal, advance: progressOf(message, files, task) };
  try {
    await Promise.all([
      link.call('makeFolder', { path: posix.dirname(target) }),
      link.call('openSnapshot', { ...snapshot, folders }, { signal }),
    ]);
    await transferAll(
      files,
      (batch) => sendSmall(upload, batch),
      (file) => sendLarge(upload, file),
    );
    await Promise.all([
      link.call('move', { source: snapshot.root, target, mode: 0o700 }),
      link.call('prune', { cache, unfinished, days: CACHE_DAYS }, { signal }),
    ]);
  } catch (error) {
    // What did arrive stays in the cache, so the next launch goes on from there.
    const removal = link.call('remove', { path: snapshot.root }).catch(() => undefined);
    if (!isCancellation(error)) await removal;
    throw explain(error, `${posix.dirname(cache)} on ${link.name}`);
  }
}

async function sendSmall({ link, snapshot, signal, advance }: Upload, batch: HashedFile[]): Promise<void> {
  const { result } = await link.call('linkCached', { ...snapshot, entries: batch.map(entryOf) }, { signal });
  const lacking = result.flatMap((index) => batch[index] ?? []);
  if (lacking.length > 0) {
    const body = Buffer.concat(lacking.map(({ path }) => readSmall(path)));
    await link.call('store', { ...snapshot, entries: lacking.map(entryOf) }, { body, signal });
  }
  advance(batch.length, sizeOf(batch));
}

async function sendLarge({ link, snapshot, signal, advance }: Upload, file: HashedFile): Promise<void> {
  const entry = entryOf(file);
  const { result } = await link.call('linkCached', { ...snapshot, entries: [entry] }, { signal });
  if (result.length === 0) {
    advance(1, file.size);
    return;
  }
  await sendInParts(link, file.path, `${snapshot.root}/${file.name}`, signal, (bytes) => advance(0, bytes));
  await link.call('seal', { ...snapshot, entry }, { signal });
  advance(1, 0);
}

function entryOf({ name, sha256, size, executable }: HashedFile): Entry {
  return [name, sha256, size, executable];
}

function explain(error: unknown, folder: string): unknown {
  if (!(error instanceof RemoteError)) return error;
  if (error.code !== 'ECHANGED') {
    const explained = explainWriteError(error, folder);
    if (explained !== error) return explained;
    return new UserError(
      `Cannot write ${folder}: ${error.words}.`,
      'Check the remote folder, or choose another.',
    );
  }
  return new UserError(
    `${posix.basename(error.words)} changed while it was being uploaded.`,
    'Launch again once nothing is writing to it.',
  );
}
