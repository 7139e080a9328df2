import { createReadStream } from 'node:fs';
import type { Link } from './link';

/** Large files travel in parts of this size, so that polls get their turn on the link. */
export const PART_BYTES = 1024 * 1024;
/** Enough to keep a distant link busy. */
export const PARTS_AT_ONCE = 3;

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
