import { formatBytes } from '../text/bytes';
import type { Host } from './host';

/** Of a longer file, only this much of the end is read. */
export const TAIL_BYTES = 2 * 1024 * 1024;
/** This much of what is known is read again, to notice a file that was started afresh. */
const OVERLAP_BYTES = 256;

/** The end of a file. */
export interface Tail {
  readonly data: Buffer;
  /** Where in the file `data` ends. */
  readonly end: number;
}

/** Reads only what was added since `known`, and returns `known` itself if nothing was. Null for no file. */
export async function readTail(host: Host, path: string, known?: Tail | null): Promise<Tail | null> {
  if (known) {
    const overlap = known.data.subarray(-OVERLAP_BYTES);
    const [part] = await host.read([{ path, offset: known.end - overlap.length, maxBytes: TAIL_BYTES }]);
    if (!part) return null;
    const added = part.data.subarray(overlap.length);
    if (part.size === known.end + added.length && part.data.subarray(0, overlap.length).equals(overlap)) {
      if (added.length === 0) return known;
      return { data: Buffer.concat([known.data, added]).subarray(-TAIL_BYTES), end: part.size };
    }
  }
  const [part] = await host.read([{ path, offset: -TAIL_BYTES }]);
  return part ? { data: part.data, end: part.size } : null;
}

/** From the first whole line on, under a note of how much is left out. */
export function textOfTail({ data, end }: Tail): string {
  if (end === data.length) return data.toString();
  const lineStart = data.subarray(0, data.length / 2).indexOf('\n') + 1;
  const omitted = formatBytes(end - data.length + lineStart);
  return `[The first ${omitted} of this file are not shown.]\n${data.toString('utf8', lineStart)}`;
}
