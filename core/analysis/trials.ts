import type { Column } from './columns';
import { Outcome, THEN } from './fields';
import { split, splitByName, type Group } from './order';
import type { Results, Runs } from './results';
import { mean } from './statistics';

/** One contender on one input, with all its repeats. */
export interface Trial {
  readonly runs: Group;
  /** Failed if any repeat failed, and solved only when all are. */
  readonly outcome: Outcome;
  /** The metric in each repeat that has it; empty unless the trial is solved. */
  readonly values: readonly number[];
  /** Their mean, or NaN. */
  readonly value: number;
}

/** By the name of the input. */
export type Trials = ReadonlyMap<string, Trial>;

/** The trials of each contender that has any among `runs`, in name order. */
export function trialsOf(results: Results, runs: Runs, metric: Column): Map<string, Trials> {
  const input = results.column('input');
  const trials = (own: Runs): Trials => {
    const byInput = new Map<string, Trial>();
    for (const group of split(own, input)) {
      byInput.set(String(input.value(group[0])), trialOf(results, group, metric));
    }
    return byInput;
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
  const measured = byContender(results, runs)
    .filter(([, own]) => own.some((run) => !Number.isNaN(metric.number(run))))
    .map(([name]) => name)
    .sort((a, b) => stepOf(a) - stepOf(b));
  const rivals = measured.filter((name) =>
    measured.some((other) => other !== name && stepOf(other) === stepOf(name)),
  );
  return [...new Set([...rivals, ...measured, ...results.contenders])];
}

function trialOf(results: Results, runs: Group, metric: Column): Trial {
  let outcome: Outcome = Outcome.solved;
  for (const run of runs) {
    if (outcome !== Outcome.failed && results.outcome(run) !== Outcome.solved) outcome = results.outcome(run);
  }
  const values = outcome === Outcome.solved ? results.measurements(runs, metric) : [];
  return { runs, outcome, values, value: mean(values) };
}
