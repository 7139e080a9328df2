import type { Host } from '../../hosts/host';

const NEWLINE = 10;
const BYTES_AT_ONCE = 2 * 1024 * 1024;

/** The lines that are not empty, decoded one at a time so that a large file is never one string. */
export function* splitLines(data: Buffer): Generator<string> {
  for (let start = 0; start < data.length;) {
    const found = data.indexOf(NEWLINE, start);
    const end = found < 0 ? data.length : found;
    if (end > start) yield data.toString('utf8', start, end);
    start = end + 1;
  }
}

/** A growing file from `offset` on, in pieces of whole lines. A last line that is not finished is left. */
export async function* readOn(host: Host, path: string, offset: number): AsyncGenerator<Buffer> {
  for (let at = offset, maxBytes = BYTES_AT_ONCE; ;) {
    const [part] = await host.read([{ path, offset: at, maxBytes }]);
    if (!part) return;
    const length = part.data.lastIndexOf(NEWLINE) + 1;
    if (length > 0) yield part.data.subarray(0, length);
    if (part.data.length < maxBytes) return;
    if (length === 0) maxBytes *= 2;
    at += length;
  }
}

/** Undefined for a line that a crash or a full disk tore. */
export function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
