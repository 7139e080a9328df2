import { plural } from '../text/plural';
import { orNull, type Column } from './columns';
import { Outcome } from './fields';
import type { Results, Runs } from './results';
import { geometricMean, mean, median, ratioOfMeans, standardDeviation, type Ratio } from './statistics';
import { heading, measure, ratioCells, ratioHeadings, UNSOLVED_HEADINGS, type Table } from './table';
import { likeliestFirst, stepOf, trialsOf, type Trial, type Trials } from './trials';

export interface Measure {
  readonly metric: Column;
  readonly higherIsBetter: boolean;
}

export interface Comparison extends Measure {
  readonly baseline: string;
  readonly standings: readonly Standing[];
  /** What was left out, and why. */
  readonly notes: readonly string[];
}

/** One contender's figures. The counts are of inputs, and a figure that cannot be given is NaN. */
export interface Standing {
  readonly name: string;
  readonly inputs: number;
  readonly solved: number;
  readonly failed: number;
  readonly unfinished: number;
  readonly mean: number;
  readonly median: number;
  readonly par2: number;
  /** The median, over inputs, of the repeats' standard deviation as a fraction of their mean. */
  readonly spread: number;
  readonly gain: Gain;
}

/** How many times better one side is than another, over the inputs that both solved. */
export interface Gain {
  readonly common: number;
  readonly ratio: Ratio | null;
}

export type Pair = readonly [subject: Trial, baseline: Trial];

/** Only contenders at the baseline's step of their pipelines get a ratio: the others do different work. */
export function compare(results: Results, runs: Runs, by: Measure, chosen?: string): Comparison {
  const contenders = trialsOf(results, runs, by.metric);
  const baseline = chosen ?? likeliestFirst(results, runs, by.metric)[0] ?? '';
  const standings = [...contenders].map(([name, trials]) => {
    const isRival = stepOf(name) === stepOf(baseline);
    const gain = isRival
      ? gainOf(pairsOf(trials, contenders.get(baseline)), by)
      : { common: NaN, ratio: null };
    const own = name === baseline && gain.ratio ? { ...gain, ratio: { value: 1, interval: null } } : gain;
    return { name, ...figuresOf(results, [...trials.values()], by.metric), gain: own };
  });
  const notes = notesOn(
    results,
    standings,
    [...contenders.values()].flatMap((trials) => [...trials.values()]),
    by,
  );
  return { ...by, baseline, standings, notes };
}

/** A ratio needs two positive values. With a single input, the interval comes from its repeats. */
export function gainOf(pairs: readonly Pair[], { higherIsBetter }: Measure): Gain {
  const usable = pairs
    .filter(([subject, baseline]) => subject.value > 0 && baseline.value > 0)
    .map((pair): Pair => (higherIsBetter ? pair : [pair[1], pair[0]]));
  const [only] = usable;
  if (!only) return { common: 0, ratio: null };
  if (usable.length === 1) return { common: 1, ratio: ratioOfMeans(only[0].values, only[1].values) };
  return {
    common: usable.length,
    ratio: geometricMean(usable.map(([above, below]) => above.value / below.value)),
  };
}

export function gainTitle({ metric }: Measure): string {
  return metric.unit === 's' ? 'Speed-up' : 'Improvement';
}

export function comparisonTable(comparison: Comparison): Table {
  const { metric, standings, baseline, notes } = comparison;
  const headings = [
    heading('program', 'Program'),
    heading('inputs', 'Inputs', true),
    heading('solved', 'Solved', true),
    ...UNSOLVED_HEADINGS,
    measure('mean', 'Mean', metric.unit),
    measure('median', 'Median', metric.unit),
    { ...measure('par2', 'PAR2', metric.unit), optional: true },
    { ...measure('spread', 'Spread', 'fraction'), optional: true },
    heading('common', 'Both solved', true),
    ...ratioHeadings(gainTitle(comparison)),
  ];
  const rows = standings.map((row) => [
    row.name,
    ...[row.inputs, row.solved, row.failed, row.unfinished].map(orNull),
    ...[row.mean, row.median, row.par2, row.spread, row.gain.common].map(orNull),
    ...ratioCells(row.gain.ratio),
  ]);
  const method =
    `${metric.title}. Mean and median are over each program's solved inputs. ${gainTitle(comparison)} is the ` +
    `geometric mean against ${baseline} on the inputs that both solved, with its 95% confidence interval.`;
  return { headings, rows, notes: [method, ...notes] };
}

function pairsOf(subject: Trials, baseline: Trials | undefined): Pair[] {
  const pairs: Pair[] = [];
  for (const [input, trial] of subject) {
    const other = baseline?.get(input);
    if (other) pairs.push([trial, other]);
  }
  return pairs;
}

function figuresOf(
  results: Results,
  trials: readonly Trial[],
  metric: Column,
): Omit<Standing, 'name' | 'gain'> {
  const count = (outcome: Outcome) => trials.filter((trial) => trial.outcome === outcome).length;
  const measured = trials.filter((trial) => trial.values.length > 0);
  const values = measured.map((trial) => trial.value);
  const spreads = measured.map((trial) => standardDeviation(trial.values) / Math.abs(trial.value));
  return {
    inputs: trials.length,
    solved: count(Outcome.solved),
    failed: count(Outcome.failed),
    unfinished: count(Outcome.unfinished),
    mean: mean(values),
    median: median(values),
    par2: metric.unit === 's' ? par2(results, trials, metric) : NaN,
    spread: median(spreads.filter(Number.isFinite)),
  };
}

/** The mean time over finished runs, a failure costing twice its time limit. Each input weighs the same. */
function par2(results: Results, trials: readonly Trial[], metric: Column): number {
  const limit = results.column('time-limit');
  const cost = (run: number) =>
    results.outcome(run) === Outcome.solved ? metric.number(run) : 2 * limit.number(run);
  const finished = (run: number) => results.outcome(run) !== Outcome.unfinished;
  const decided = trials.filter((trial) => trial.outcome !== Outcome.unfinished);
  return mean(decided.map((trial) => mean(trial.runs.filter(finished).map(cost))));
}

function notesOn(
  results: Results,
  standings: readonly Standing[],
  trials: readonly Trial[],
  by: Measure,
): string[] {
  const { title, unit } = by.metric;
  const limit = results.column('time-limit');
  const [solved, failed, unfinished] = [Outcome.solved, Outcome.failed, Outcome.unfinished].map((outcome) =>
    trials.filter((trial) => trial.outcome === outcome),
  ) as [Trial[], Trial[], Trial[]];
  const unmeasured = solved.reduce((sum, trial) => sum + trial.runs.length - trial.values.length, 0);
  const wall = results.column('wall-time');
  const overran = solved.some((trial) => trial.runs.some((run) => wall.number(run) > limit.number(run)));
  const nonPositive = solved.filter((trial) => trial.value <= 0).length;
  const limits = new Set(failed.map((trial) => limit.number(trial.runs[0])));
  return [
    unfinished.length > 0 && 'Unfinished inputs are in no figure, so the figures will still change.',
    failed.length > 0 &&
      standings.length > 1 &&
      'Failed inputs are not in the mean or the median, which flatters a program that fails on hard inputs.',
    new Set(standings.map(({ name }) => stepOf(name))).size > 1 &&
      "Only the programs at the baseline's step of a pipeline are compared with it.",
    trials.some((trial) => trial.runs.length > 1) &&
      "An input is solved when all its repeats are, and counts as their mean. Spread is the repeats' typical standard deviation.",
    unmeasured > 0 && `Left out for having no value of ${title}: ${plural(unmeasured, 'solved run')}.`,
    nonPositive > 0 && `Left out of the ratios for being zero or less: ${plural(nonPositive, 'value')}.`,
    overran && 'Some runs went past their time limit without being stopped. They count as solved.',
    unit === 's' &&
      limits.has(NaN) &&
      'PAR2 needs a time limit to charge for a failure, and some runs had none.',
    unit === 's' &&
      limits.size > 1 &&
      "PAR2 charges twice each failed run's own time limit, and these differ.",
  ].filter((note) => note !== false);
}
