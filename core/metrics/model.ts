// What was read from a run's logs. Plain data: analysis and the results page import this file too.

/** What a curve runs over: the number that its lines give, or else the count of its values. */
export type CurveAxis = 'step' | 'epoch' | 'count';

/**
 * The values that one log gave for one name. They are kept in at most {@link MAX_BUCKETS} buckets of equal
 * counts, each with its lowest and highest point, so that a curve of any length is small and keeps its spikes.
 */
export interface Series {
  readonly axis: CurveAxis;
  readonly count: number;
  /** Where the last value lies on the axis. */
  readonly lastX: number;
  /** It may be NaN or infinite. */
  readonly last: number;
  /** {@link BUCKET} numbers for each bucket. */
  readonly buckets: Float64Array;
}

export const MAX_BUCKETS = 512;

/** The places of a bucket's numbers. `low` and `high` pass over what is not finite, and `sum` does not. */
export const BUCKET = { sumX: 0, sum: 1, lowX: 2, low: 3, highX: 4, high: 5, size: 6 } as const;

/** How many values a bucket holds: a power of two, so that two neighbours make one of the next width. */
export function bucketWidth(count: number): number {
  let width = 1;
  while (count > width * MAX_BUCKETS) width *= 2;
  return width;
}

/** One metric of one run. */
export interface Reading {
  /** As `take` says. It is text where a pattern's group is no number. */
  readonly value: number | string;
  /** Absent for text. */
  readonly series?: Series;
}

/** By the metric's name. A run gets a new object whenever one of them changes. */
export type Readings = ReadonlyMap<string, Reading>;

/** By run id. */
export type ReadingsByRun = ReadonlyMap<number, Readings>;

/** The words that become part of the name after them, so that `val loss: 1` is not mixed with `train loss: 2`. */
export const QUALIFIERS = '[Tt]rain(?:ing)?|[Vv]al(?:id(?:ation)?)?|[Tt]est|[Ee]val|[Dd]ev|TRAIN|VAL|TEST';

const QUALIFIED = new RegExp(`^(?:${QUALIFIERS})_`);

/** The name itself, or the only one of `names` that is it after a qualifier, as `test_acc` is for `acc`. */
export function findName(name: string, names: readonly string[]): string | undefined {
  const joined = name.replace(' ', '_');
  const exact = [name, joined].find((form) => names.includes(form));
  const qualified = names.filter((other) => other.replace(QUALIFIED, '') === name);
  return exact ?? (qualified.length === 1 ? qualified[0] : undefined);
}

/** One metric's series in each run that has it. */
export function seriesOf(readings: ReadingsByRun, name: string): Map<number, Series> {
  const found = new Map<number, Series>();
  for (const [run, own] of readings) {
    const series = own.get(name)?.series;
    if (series) found.set(run, series);
  }
  return found;
}
