import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { setImmediate as breathe } from 'node:timers/promises';
import { messageOf } from '../errors';
import { findersOf, type Finder } from './finders';
import { LIMITS } from './grammar';
import { LineReader } from './lines';
import { UNREAD, type Scanner, type ScanRequest, type ScanResult } from './scan';

/** A chunk takes a few milliseconds, and the editor's other work goes on after each slice of time. */
const CHUNK_BYTES = 256 * 1024;
const SLICE_MS = 15;

/** Reads logs on this machine. Patterns take linear time, whatever they are. */
export const scanHere: Scanner = async (requests, budgetMs, signal) => {
  const deadline = Date.now() + budgetMs;
  const finders = await findersOf(new Set(requests.flatMap(({ rules }) => rules.patterns)));
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let sliceEnd = Date.now() + SLICE_MS;
  const goesOn = async () => {
    if (Date.now() >= sliceEnd) {
      await breathe(undefined, { signal });
      sliceEnd = Date.now() + SLICE_MS;
    }
    return Date.now() < deadline;
  };
  const results: ScanResult[] = [];
  for (const request of requests) {
    const own = request.rules.patterns.flatMap((pattern) => finders.get(pattern) ?? []);
    results.push(await scanFile(request, own, chunk, goesOn));
    if (!(await goesOn())) break;
  }
  return results;
};

async function scanFile(
  request: ScanRequest,
  finders: readonly Finder[],
  chunk: Buffer,
  goesOn: () => Promise<boolean>,
): Promise<ScanResult> {
  let file: number | undefined;
  try {
    // Opening a pipe would wait for its writer.
    file = openSync(request.path, constants.O_RDONLY | constants.O_NONBLOCK);
    return await scanOpenFile(file, request, finders, chunk, goesOn);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    const missing = code === 'ENOENT' || code === 'ENOTDIR';
    return {
      scan: missing ? request.known : { ...request.known, problem: messageOf(error) },
      caughtUp: true,
    };
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

async function scanOpenFile(
  file: number,
  { rules, known: before, ended }: ScanRequest,
  finders: readonly Finder[],
  chunk: Buffer,
  goesOn: () => Promise<boolean>,
): Promise<ScanResult> {
  const read = (from: number, to: number) => chunk.subarray(0, readSync(file, chunk, 0, to - from, from));
  const markAt = (end: number) =>
    end === 0 ? '' : read(Math.max(0, end - LIMITS.markBytes), end).toString('base64');
  const { size } = fstatSync(file);
  const known = markAt(before.offset) === before.mark ? before : UNREAD;
  const reader = new LineReader(rules, finders, known);
  let { offset } = known;
  let caughtUp = true;
  while (offset < size && caughtUp) {
    const data = read(offset, Math.min(size, offset + CHUNK_BYTES));
    const isLast = data.length < CHUNK_BYTES || offset + data.length === size;
    const whole = isLast && ended ? data.length : wholeLines(data);
    reader.read(data.subarray(0, whole));
    offset += whole > 0 || isLast ? whole : data.length;
    if (isLast) break;
    caughtUp = await goesOn();
  }
  if (offset === known.offset) return { scan: known, caughtUp };
  return { scan: { offset, mark: markAt(offset), problem: null, ...reader.finish() }, caughtUp };
}

function wholeLines(data: Buffer): number {
  return data.findLastIndex((byte) => byte === 10 || byte === 13) + 1;
}
