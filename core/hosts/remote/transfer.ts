import { createReadStream } from 'node:fs';
import type { Task } from '../../task';
import { SMALL_FILE_BYTES } from '../contents';
import type { Link } from './link';

/** Large files travel in parts of this size, so that polls get their turn on the link. */
export const PART_BYTES = SMALL_FILE_BYTES;
/** Enough to keep a distant link busy. */
export const PARTS_AT_ONCE = 3;

const BATCH_FILES = 500;
const BATCHES_AT_ONCE = 4;
/** For progress, making a file counts as much as sending this many bytes. */
const FILE_WEIGHT = 4096;

interface Sized {
  readonly size: number;
}

export type Advance = (files: number, bytes: number) => void;

/** Hands over small files in batches of about one part, then large ones singly, several at a time. */
export async function transferAll<T extends Sized>(
  files: readonly T[],
  small: (batch: T[]) => Promise<void>,
  large: (file: T) => Promise<void>,
): Promise<void> {
  const isLarge = (file: T) => file.size > PART_BYTES;
  await inParallel(batchesOf(files.filter((file) => !isLarge(file))), BATCHES_AT_ONCE, small);
  await inParallel(files.filter(isLarge), BATCHES_AT_ONCE, large);
}

export function progressOf(message: string, files: readonly Sized[], { report }: Task): Advance {
  const total = sizeOf(files) + files.length * FILE_WEIGHT;
  let done = 0;
  report?.(message, 0);
  return (count, bytes) => {
    done += bytes + count * FILE_WEIGHT;
    report?.(message, Math.min(1, done / total));
  };
}

export function sizeOf(files: readonly Sized[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

/** Works on several items at once. After a failure it starts no more, and waits for those under way. */
export async function inParallel<T>(
  items: Iterable<T> | AsyncIterable<T>,
  width: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const running = new Set<Promise<unknown>>();
  const failures: unknown[] = [];
  try {
    for await (const item of items) {
      if (failures.length > 0) break;
      const job: Promise<unknown> = work(item)
        .catch((error: unknown) => failures.push(error))
        .finally(() => running.delete(job));
      running.add(job);
      if (running.size >= width) await Promise.race(running);
    }
  } finally {
    await Promise.all(running);
  }
  if (failures.length > 0) throw failures[0];
}

/** Copies a local file to a new path in a folder that exists on the host. */
export async function sendInParts(
  link: Link,
  source: string,
  path: string,
  signal: AbortSignal | undefined,
  onSent: (bytes: number) => void,
): Promise<void> {
  let end = 0;
  const parts = createReadStream(source, { highWaterMark: PART_BYTES }) as AsyncIterable<Buffer>;
  await inParallel(parts, PARTS_AT_ONCE, async (body) => {
    const offset = end;
    end += body.length;
    await link.call('writePart', { path, offset }, { body, signal });
    onSent(body.length);
  });
  if (end === 0) await link.call('writePart', { path, offset: 0 }, { signal });
}

function* batchesOf<T extends Sized>(files: readonly T[]): Generator<T[]> {
  let batch: T[] = [];
  let bytes = 0;
  for (const file of files) {
    batch.push(file);
    bytes += file.size;
    if (batch.length < BATCH_FILES && bytes < PART_BYTES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
