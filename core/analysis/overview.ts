import { RUN_STATES, type RunState } from '../experiment/model';
import { groupBy } from '../group-by';
import { Outcome } from './fields';
import { splitByName, type Group } from './order';
import type { Results, Runs } from './results';
import { byContender } from './trials';

export interface Progress {
  readonly name: string;
  readonly runs: Runs;
  readonly solved: number;
  /** Only those that occur, with the finished ones first. */
  readonly states: readonly (readonly [RunState, Runs])[];
  readonly labels: readonly (readonly [string, Runs])[];
}

export interface Failure {
  readonly program: string;
  /** Such as `Exit code 3` or `Killed by SIGSEGV`. */
  readonly cause: string;
  readonly runs: Group;
}

const STATE_ORDER = [...RUN_STATES.slice(3), ...RUN_STATES.slice(0, 3).reverse()];

const CAUSES: Readonly<Partial<Record<string, string>>> = {
  timeout: 'Out of time',
  'out-of-memory': 'Out of memory',
  cancelled: 'Cancelled',
  skipped: 'Skipped, as the run before it did not succeed',
  lost: 'Lost without a result',
};

export function progressOf(results: Results): Progress[] {
  return byContender(results, results.runs).map(([name, runs]) => {
    const byState = splitByName(runs, results.column('fs-status'));
    const states = STATE_ORDER.map((state) => [state, byState.get(state) ?? []] as const);
    const labels = [...splitByName(runs, results.column('label'))].filter(([label]) => label !== '');
    return {
      name,
      runs,
      solved: results.solved(runs).length,
      states: states.filter(([, own]) => own.length > 0),
      labels: labels.sort(([a], [b]) => a.localeCompare(b)),
    };
  });
}

/** Each program's failed runs by cause, the most common first. */
export function failuresOf(results: Results): Failure[] {
  const failed = results.runs.filter((run) => results.outcome(run) === Outcome.failed);
  const failures = byContender(results, failed).flatMap(([program, runs]) => {
    const byCause = groupBy(runs, (run) => causeOf(results, run));
    return [...byCause].map(([cause, own]) => ({ program, cause, runs: own }));
  });
  return failures.sort((a, b) => b.runs.length - a.runs.length);
}

function causeOf(results: Results, run: number): string {
  const read = (key: string) => String(results.column(key).value(run) ?? '');
  const state = read('fs-status');
  if (state === 'succeeded') return read('label') ? `Labelled "${read('label')}"` : 'Afterscript failed';
  if (state !== 'failed') return CAUSES[state] ?? state;
  if (read('signal')) return `Killed by ${read('signal')}`;
  return read('exit-code') ? `Exit code ${read('exit-code')}` : read('reason') || 'Failed';
}
