import type { Column } from './columns';
import { Outcome, THEN } from './fields';
import { split, splitByName, type Group } from './order';
import type { Results, Runs } from './results';
import { mean } from './statistics';

/** One contender on one case, with all its repetitions. */
export interface Trial {
  readonly runs: Group;
  /** Failed if any repetition failed or gave `nan` or `inf`, and solved only when all are. */
  readonly outcome: Outcome;
  /** The metric in each repetition that has it; empty unless the trial is solved. */
  readonly values: readonly number[];
  /** Their mean, or NaN. */
  readonly value: number;
}

/** By the key of the case. */
export type Trials = ReadonlyMap<string, Trial>;

/** A verdict, a table and a plot often ask for the same ones in turn. */
let last: { runs: Runs; metric: Column; trials: ReadonlyMap<string, Trials> } | undefined;

/** The trials of each contender that has any among `runs`, in name order. */
export function trialsOf(results: Results, runs: Runs, metric: Column): ReadonlyMap<string, Trials> {
  if (last?.runs !== runs || last.metric !== metric)
    last = { runs, metric, trials: findTrials(results, runs, metric) };
  return last.trials;
}

function findTrials(results: Results, runs: Runs, metric: Column): Map<string, Trials> {
  const { cases } = results;
  const trials = (own: Runs): Trials => {
    const byCase = new Map<string, Trial>();
    for (const group of split(own, cases)) {
      byCase.set(String(cases.value(group[0])), trialOf(results, group, metric));
    }
    return byCase;
  };
  return new Map(byContender(results, runs).map(([name, own]) => [name, trials(own)]));
}

/** The runs of each contender that has any, in name order. */
export function byContender(results: Results, runs: Runs): [name: string, runs: Group][] {
  return [...splitByName(runs, results.column('pipeline'))].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** 0 for a program that runs on the inputs, 1 for its follow-up, and so on. */
export function stepOf(contender: string): number {
  return contender.split(THEN).length - 1;
}

/**
 * Every contender, with those first that make the likeliest comparison: the ones that have values of the metric,
 * at the earliest step of the pipelines where several do.
 */
export function likeliestFirst(results: Results, runs: Runs, metric: Column): string[] {
  const { texts } = results.column('pipeline');
  const hasValue = new Uint8Array(texts?.values.length ?? 0);
  for (const run of runs) if (!Number.isNaN(metric.number(run))) hasValue[texts?.codes[run] ?? 0] = 1;
  const measured = results.contenders
    .filter((name) => hasValue[texts?.values.indexOf(name) ?? 0])
    .sort((a, b) => stepOf(a) - stepOf(b));
  const rivals = measured.filter((name) =>
    measured.some((other) => other !== name && stepOf(other) === stepOf(name)),
  );
  return [...new Set([...rivals, ...measured, ...results.contenders])];
}

function trialOf(results: Results, runs: Group, metric: Column): Trial {
  let outcome: Outcome = Outcome.solved;
  for (const run of runs) {
    const own = results.hasDiverged(run, metric) ? Outcome.failed : results.outcome(run);
    if (outcome !== Outcome.failed && own !== Outcome.solved) outcome = own;
  }
  const values = outcome === Outcome.solved ? results.measurements(runs, metric) : [];
  return { runs, outcome, values, value: mean(values) };
}
