import { parseNumber } from '../numbers';

/** An end that is undefined stays where the data put it. */
export type Range = readonly [min: number | undefined, max: number | undefined];

/** From `0:1`, `0.5:` or `:100`. Undefined for any other text. */
export function parseRange(text: string): Range | undefined {
  const ends = text.split(':').map((end) => (end.trim() === '' ? undefined : parseNumber(end.trim())));
  return ends.length === 2 && !ends.some(Number.isNaN) ? [ends[0], ends[1]] : undefined;
}
