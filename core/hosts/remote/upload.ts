import { createHash } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { isCancellation, UserError } from '../../errors';
import type { Task } from '../../task';
import { formatBytes } from '../../text/bytes';
import { plural } from '../../text/plural';
import { yieldingMap } from '../../yielding';
import { explainWriteError } from '../files';
import { RemoteError, type Link } from './link';
import { cannotUpload, type LocalFile, type LocalFiles } from './local-files';
import type { Places } from './places';
import type { Entry, Snapshot } from './protocol';
import { PART_BYTES, progressOf, sendInParts, sizeOf, transferAll, type Advance } from './transfer';

/** The cache keeps a file for this long after the last snapshot that held it is gone. */
const CACHE_DAYS = 30;

interface Upload {
  readonly link: Link;
  readonly places: Places;
  readonly snapshot: Snapshot;
  readonly signal: AbortSignal | undefined;
  readonly advance: Advance;
}

/** Makes `places.snapshot`, whole or not at all. Only contents that the host's cache lacks are sent. */
export async function uploadSnapshot(
  link: Link,
  places: Places,
  local: LocalFiles,
  task: Task,
): Promise<void> {
  const { cache, unfinished } = places;
  const { signal } = task;
  const snapshot = { cache, root: posix.join(unfinished, posix.basename(places.snapshot)) };
  const message = `Uploading changes to ${link.name} (${plural(local.files.length, 'file')}, ${formatBytes(sizeOf(local.files))} in all)`;
  const upload = { link, places, snapshot, signal, advance: progressOf(message, local.files, task) };
  const folders = local.folders.map((folder) => places.mirrored(folder));
  try {
    await Promise.all([
      link.call('makeFolder', { path: posix.dirname(places.snapshot) }),
      link.call('openSnapshot', { ...snapshot, folders }, { signal }),
    ]);
    await transferAll(
      local.files,
      (batch) => sendSmall(upload, batch),
      (file) => sendLarge(upload, file),
    );
    await Promise.all([
      link.call('move', { source: snapshot.root, target: places.snapshot, mode: 0o700 }),
      link.call('prune', { cache, unfinished, days: CACHE_DAYS }, { signal }),
    ]);
  } catch (error) {
    // What did arrive stays in the cache, so the next launch goes on from there.
    const removal = link.call('remove', { path: snapshot.root }).catch(() => undefined);
    if (!isCancellation(error)) await removal;
    throw explain(error, `${posix.dirname(cache)} on ${link.name}`);
  }
}

async function sendSmall(upload: Upload, batch: readonly LocalFile[]): Promise<void> {
  const { link, places, snapshot, signal } = upload;
  const read = await yieldingMap(batch, ({ path, executable }) => {
    const content = readWhole(path);
    const digest = createHash('sha256').update(content).digest('hex');
    return { content, entry: [places.mirrored(path), digest, content.length, executable] satisfies Entry };
  });
  const entries = read.map(({ entry }) => entry);
  const { result } = await link.call('linkCached', { ...snapshot, entries }, { signal });
  const lacking = result.flatMap((index) => read[index] ?? []);
  if (lacking.length > 0) {
    const body = Buffer.concat(lacking.map(({ content }) => content));
    await link.call('store', { ...snapshot, entries: lacking.map(({ entry }) => entry) }, { body, signal });
  }
  upload.advance(batch.length, sizeOf(batch));
}

async function sendLarge(upload: Upload, { path, size, executable }: LocalFile): Promise<void> {
  const { link, places, snapshot, signal, advance } = upload;
  const entry: Entry = [places.mirrored(path), await digestOf(path, signal), size, executable];
  const { result } = await link.call('linkCached', { ...snapshot, entries: [entry] }, { signal });
  if (result.length === 0) {
    advance(1, size);
    return;
  }
  await sendInParts(link, path, `${snapshot.root}/${entry[0]}`, signal, (bytes) => advance(0, bytes));
  await link.call('seal', { ...snapshot, entry }, { signal });
  advance(1, 0);
}

function readWhole(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw cannotUpload(path, error);
  }
}

async function digestOf(path: string, signal: AbortSignal | undefined): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path, { signal, highWaterMark: PART_BYTES })) {
      hash.update(chunk as Buffer);
    }
  } catch (error) {
    throw isCancellation(error) ? error : cannotUpload(path, error);
  }
  return hash.digest('hex');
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
