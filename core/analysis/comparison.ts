import { plural } from '../text/plural';
import { orNull, type Column } from './columns';
import { Outcome } from './fields';
import { gainCells, gainHeadings, gainOf, gainTitle, needsDifferences, pairsOf } from './gain';
import type { Gain, Measure } from './gain';
import { significant } from './numbers';
import type { Results, Runs } from './results';
import { extent, mean, median, standardDeviation } from './statistics';
import { boundNotes, filterNotes, heading, measure, outcomeHeadings, type Table } from './table';
import { likeliestFirst, stepOf, trialsOf, type Trial } from './trials';

export interface Comparison extends Measure {
  readonly baseline: string;
  readonly standings: readonly Standing[];
  readonly byDifference: boolean;
  /** `solved` or `succeeded`. */
  readonly solved: string;
  /** What was left out, and why. */
  readonly notes: readonly string[];
}

/** One contender's figures. The counts are of cases, and a figure that cannot be given is NaN. */
export interface Standing {
  readonly name: string;
  readonly inputs: number;
  readonly solved: number;
  readonly failed: number;
  readonly unfinished: number;
  readonly mean: number;
  readonly median: number;
  readonly par2: number;
  /** The median, over cases, of the repetitions' standard deviation as a fraction of their mean. */
  readonly spread: number;
  readonly gain: Gain;
}

/** Only contenders at the baseline's step of their pipelines get a gain: the others do different work. */
export function compare(results: Results, runs: Runs, by: Measure, chosen?: string): Comparison {
  const contenders = trialsOf(results, runs, by.metric);
  const all = [...contenders.values()].flatMap((trials) => [...trials.values()]);
  const baseline = chosen ?? likeliestFirst(results, runs, by.metric)[0] ?? '';
  const byDifference = needsDifferences(all);
  const cutOff = cutOffOf(results, runs);
  const standings = [...contenders].map(([name, trials]) => {
    const gain =
      stepOf(name) === stepOf(baseline)
        ? gainOf(pairsOf(trials, contenders.get(baseline)), by, byDifference)
        : { common: NaN, ratio: null };
    const figures = figuresOf(results, [...trials.values()], by.metric, cutOff);
    return { name, ...figures, gain: name === baseline ? withoutInterval(gain) : gain };
  });
  const notes = [
    ...notesOn(results, standings, all, by, cutOff),
    ...filterNotes(results, runs, by.metric),
    ...boundNotes(runs, [by.metric]),
  ];
  return { ...by, baseline, standings, byDifference, solved: results.solvedWord, notes };
}

export function comparisonTable(comparison: Comparison): Table {
  const { metric, standings, baseline, byDifference, solved, notes } = comparison;
  const headings = [
    heading('program', 'Program'),
    heading('inputs', 'Inputs', true),
    ...outcomeHeadings(solved),
    measure('mean', 'Mean', metric.unit),
    measure('median', 'Median', metric.unit),
    { ...measure('par2', 'PAR2', metric.unit), optional: true },
    { ...measure('spread', 'Spread', 'fraction'), optional: true },
    heading('common', `Both ${solved}`, true),
    ...gainHeadings(comparison, byDifference),
  ];
  const rows = standings.map((row) => [
    row.name,
    ...[row.inputs, row.solved, row.failed, row.unfinished].map(orNull),
    ...[row.mean, row.median, row.par2, row.spread, row.gain.common].map(orNull),
    ...gainCells(row.gain, byDifference),
  ]);
  const gain = byDifference
    ? `Some values are zero or less, which allow no ratio, so Difference is the mean of a program's value less that of ${baseline}`
    : `${gainTitle(comparison)} is the geometric mean against ${baseline}`;
  const method =
    `${metric.title}, ${comparison.higherIsBetter ? 'higher' : 'lower'} is better. Mean and median are over each ` +
    `program's inputs that did not fail. ${gain}, on the inputs where neither failed, with its 95% confidence interval.`;
  return { headings, rows, notes: [method, ...notes] };
}

function withoutInterval({ common, ratio, difference }: Gain): Gain {
  return {
    common,
    ratio: ratio && { value: 1, interval: null },
    ...(difference && { difference: { value: 0, interval: null } }),
  };
}

/**
 * The one time limit that all runs are judged by: the lowest that stopped a run, since nobody knows what that run
 * would have done with more, or else the highest that any had. NaN where none had one.
 */
function cutOffOf(results: Results, runs: Runs): number {
  const [limit, state] = [results.column('time-limit'), results.column('fs-status')];
  const limits = (own: Runs) => extent(own.map((run) => limit.number(run)));
  const [lowest] = limits(runs.filter((run) => state.value(run) === 'timeout'));
  return [lowest, limits(runs)[1]].find(Number.isFinite) ?? NaN;
}

function figuresOf(
  results: Results,
  trials: readonly Trial[],
  metric: Column,
  cutOff: number,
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
    par2: hasPar2(results, metric) ? par2(results, trials, metric, cutOff) : NaN,
    spread: median(spreads.filter(Number.isFinite)),
  };
}

/** It is a score for solvers, which a `command` that has no rival or that learns is not. */
function hasPar2({ solvedWord, info }: Results, { unit }: Column): boolean {
  return unit === 's' && (solvedWord === 'solved' || info.programs.every(({ command }) => command === null));
}

/** The mean time over finished runs, where one that failed or is slower costs twice the cut-off. Each case weighs the same. */
function par2(results: Results, trials: readonly Trial[], metric: Column, cutOff: number): number {
  const cost = (run: number) =>
    results.outcome(run) !== Outcome.solved || metric.number(run) > cutOff ? 2 * cutOff : metric.number(run);
  const finished = (run: number) => results.outcome(run) !== Outcome.unfinished;
  const decided = trials.filter((trial) => trial.outcome !== Outcome.unfinished);
  return mean(decided.map((trial) => mean(trial.runs.filter(finished).map(cost))));
}

function notesOn(
  results: Results,
  standings: readonly Standing[],
  trials: readonly Trial[],
  { metric }: Measure,
  cutOff: number,
): string[] {
  const { title, unit } = metric;
  const [solved, failed, unfinished] = [Outcome.solved, Outcome.failed, Outcome.unfinished].map((outcome) =>
    trials.filter((trial) => trial.outcome === outcome),
  ) as [Trial[], Trial[], Trial[]];
  const unmeasured = solved.reduce((sum, trial) => sum + trial.runs.length - trial.values.length, 0);
  const diverged = failed.filter((trial) =>
    trial.runs.some((run) => results.hasDiverged(run, metric)),
  ).length;
  const overran = unit === 's' && solved.some((trial) => trial.values.some((value) => value > cutOff));
  const folded = results.repetitions.map((parameter) => parameter.title).join(' and ');
  return [
    unfinished.length > 0 && 'Unfinished inputs are in no figure, so the figures will still change.',
    diverged > 0 && `Counted as failed because ${title} is nan or inf: ${plural(diverged, 'input')}.`,
    failed.length > 0 &&
      standings.length > 1 &&
      'Failed inputs are not in the mean or the median, which flatters a program that fails on hard inputs.',
    new Set(standings.map(({ name }) => stepOf(name))).size > 1 &&
      "Only the programs at the baseline's step of a pipeline are compared with it.",
    folded !== '' && `The values of ${folded} are repetitions of one input, not inputs of their own.`,
    trials.some((trial) => trial.runs.length > 1) &&
      "An input fails if any repetition does, and otherwise counts as their mean. Spread is the repetitions' typical standard deviation.",
    unmeasured > 0 &&
      `Left out for having no value of ${title}: ${plural(unmeasured, `${results.solvedWord} run`)}.`,
    hasPar2(results, metric) &&
      (failed.length > 0 || overran) &&
      (Number.isNaN(cutOff)
        ? 'PAR2 needs a time limit to charge for a failure, and the runs had none.'
        : `PAR2 has one cut-off, ${significant(cutOff, 4)} s: a run that failed or took longer costs twice that.`),
  ].filter((note) => note !== false);
}
