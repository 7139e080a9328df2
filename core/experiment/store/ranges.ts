import { z } from 'zod';

/** Sets of run ids are stored as [first, last, step]: a program's runs lie at even steps. */
export const rangesSchema = z.array(z.tuple([z.int().min(0), z.int().min(0), z.int().min(1)]));
export type Ranges = z.infer<typeof rangesSchema>;

export function toRanges(ids: readonly number[]): Ranges {
  const ranges: Ranges = [];
  for (const id of new Uint32Array(ids).sort()) {
    const open = ranges.at(-1);
    if (open?.[1] === id) continue;
    if (open && open[0] === open[1]) open[2] = id - open[0];
    if (open && id - open[1] === open[2]) open[1] = id;
    else ranges.push([id, id, 1]);
  }
  return ranges;
}

/** In ascending order. */
export function fromRanges(ranges: Ranges): number[] {
  const ids: number[] = [];
  for (const [first, last, step] of ranges) for (let id = first; id <= last; id += step) ids.push(id);
  return ids;
}

export function addToRanges(ranges: Ranges, ids: readonly number[]): Ranges {
  return toRanges(fromRanges(ranges).concat(ids));
}
