// How much better one side is than another, and how surely.
import type { Column } from './columns';
import { orNull, type Cell } from './columns';
import { differenceOfMeans, geometricMean, meanEstimate, ratioOfMeans, type Estimate } from './statistics';
import { measure, type TableHeading } from './table';
import type { Trial, Trials } from './trials';

export interface Measure {
  readonly metric: Column;
  readonly higherIsBetter: boolean;
}

/** Over the cases that both sides solved. It has a ratio or a difference, or neither if there are none. */
export interface Gain {
  readonly common: number;
  /** Above 1 is better. */
  readonly ratio: Estimate | null;
  /** The subject's value less the baseline's. */
  readonly difference?: Estimate;
}

export type Pair = readonly [subject: Trial, baseline: Trial];

export function pairsOf(subject: Trials | undefined, baseline: Trials | undefined): Pair[] {
  const pairs: Pair[] = [];
  for (const [key, trial] of subject ?? []) {
    const other = baseline?.get(key);
    if (other) pairs.push([trial, other]);
  }
  return pairs;
}

/** Ratios mean nothing for a metric that reaches zero or less. */
export function needsDifferences(trials: readonly Trial[]): boolean {
  return trials.some(({ values }) => values.some((value) => value <= 0));
}

/** With a single case, the interval comes from its repetitions. */
export function gainOf(pairs: readonly Pair[], { higherIsBetter }: Measure, byDifference: boolean): Gain {
  const usable = pairs.filter((pair) => pair.every(({ values }) => values.length > 0));
  const [first, common] = [usable[0], usable.length];
  if (!first) return { common, ratio: null };
  if (byDifference) {
    const difference =
      common === 1
        ? differenceOfMeans(first[0].values, first[1].values)
        : meanEstimate(usable.map(([subject, baseline]) => subject.value - baseline.value));
    return { common, ratio: null, difference };
  }
  const [above, below] = higherIsBetter ? ([0, 1] as const) : ([1, 0] as const);
  const ratio =
    common === 1
      ? ratioOfMeans(first[above].values, first[below].values)
      : geometricMean(usable.map((pair) => pair[above].value / pair[below].value));
  return { common, ratio };
}

/** The gain on a scale where 0 is no change and more is better. */
export function advantageOf({ ratio, difference }: Gain, { higherIsBetter }: Measure): Estimate | null {
  const estimate = difference ?? ratio;
  if (!estimate) return null;
  const scale = difference ? (value: number) => (higherIsBetter ? value : -value) : Math.log;
  const ends = estimate.interval?.map(scale);
  return { value: scale(estimate.value), interval: ends ? [Math.min(...ends), Math.max(...ends)] : null };
}

/** What the interval allows to be said. */
export function clearly(gain: Gain, by: Measure): 'better' | 'worse' | null {
  const [low, high] = advantageOf(gain, by)?.interval ?? [0, 0];
  return low > 0 ? 'better' : high < 0 ? 'worse' : null;
}

export function gainTitle({ metric }: Measure): string {
  return metric.unit === 's' ? 'Speed-up' : 'Improvement';
}

/** Programs get both kinds of column, and people the kind that is in use. */
export function gainHeadings(by: Measure, byDifference: boolean): TableHeading[] {
  const three = (key: string, title: string, unit: TableHeading['unit'], optional: boolean) =>
    [
      measure(key, title, unit),
      measure(`${key}-low`, '95% from', unit),
      measure(`${key}-high`, '95% to', unit),
    ].map((heading) => ({ ...heading, optional }));
  return [
    ...three('ratio', gainTitle(by), 'ratio', byDifference),
    ...(byDifference ? three('difference', 'Difference', by.metric.unit, false) : []),
  ];
}

export function gainCells({ ratio, difference }: Gain, byDifference: boolean): Cell[] {
  return (byDifference ? [ratio, difference] : [ratio]).flatMap((estimate) =>
    [estimate?.value, estimate?.interval?.[0], estimate?.interval?.[1]].map((value) => orNull(value ?? NaN)),
  );
}
