// How a state, or the states of many runs, look in a row.
import * as vscode from 'vscode';
import { isFailure, isFinished, RUN_STATES } from '../../../core/experiment/model';
import type { ExperimentStatus, RunState, StateCounts } from '../../../core/experiment/model';
import { plural } from '../../../core/text/plural';

/** Each state differs by shape as well as by colour. */
const ICONS: Record<RunState, readonly [icon: string, colour: string]> = {
  unscheduled: ['circle-large-outline', 'testing.iconUnset'],
  pending: ['history', 'testing.iconQueued'],
  running: ['loading~spin', 'charts.blue'],
  succeeded: ['pass', 'testing.iconPassed'],
  failed: ['error', 'testing.iconFailed'],
  timeout: ['watch', 'testing.iconFailed'],
  'out-of-memory': ['flame', 'testing.iconFailed'],
  cancelled: ['circle-slash', 'testing.iconSkipped'],
  skipped: ['debug-step-over', 'testing.iconSkipped'],
  lost: ['question', 'testing.iconErrored'],
};

const FAILED: readonly RunState[] = ['failed', 'timeout', 'out-of-memory', 'lost'];

export function hasFailed({ state }: { state: RunState }): boolean {
  return FAILED.includes(state);
}

/** The runs under a row. Replaced attempts are not counted. */
export interface Tally {
  readonly counts: StateCounts;
  /** Those that exited with 0, but whose label makes them failures. */
  readonly failedByLabel: number;
}

export function tally(status: ExperimentStatus, ids: Iterable<number>): Tally {
  const counts = Object.fromEntries(RUN_STATES.map((state) => [state, 0])) as Record<RunState, number>;
  let failedByLabel = 0;
  for (const id of ids) {
    const run = status.runs[id];
    if (run?.replacedBy !== null) continue;
    counts[run.state]++;
    if (run.label !== null && run.state === 'succeeded' && isFailure(run, status.info)) failedByLabel++;
  }
  return { counts, failedByLabel };
}

export function countOf(counts: StateCounts, wanted: (state: RunState) => boolean = () => true): number {
  return RUN_STATES.filter(wanted).reduce((sum, state) => sum + counts[state], 0);
}

/** Nothing spins when the status is only as last seen. */
export function iconOf(state: RunState, { stale }: ExperimentStatus): vscode.ThemeIcon {
  const [icon, colour] = ICONS[state];
  return new vscode.ThemeIcon(
    state === 'running' && stale !== null ? 'play-circle' : icon,
    new vscode.ThemeColor(colour),
  );
}

/** The state that best stands for many runs: what is going, else what went wrong. */
export function leadingState({ counts, failedByLabel }: Tally): RunState {
  const going = (['running', 'pending', 'unscheduled'] as const).find((state) => counts[state] > 0);
  if (going) return going;
  if (failedByLabel + countOf(counts, (state) => FAILED.includes(state)) > 0) return 'failed';
  return (['cancelled', 'skipped'] as const).find((state) => counts[state] > 0) ?? 'succeeded';
}

/** Such as "12/36, 2 running, 1 failed", and when all have ended, "35 succeeded, 1 failed". */
export function summarise({ counts, failedByLabel }: Tally): string {
  const [finished, all] = [countOf(counts, isFinished), countOf(counts)];
  const shown = { ...counts, succeeded: finished < all ? 0 : counts.succeeded - failedByLabel };
  const parts = RUN_STATES.filter((state) => shown[state] > 0).map((state) =>
    plural(shown[state], state, state),
  );
  if (failedByLabel > 0) parts.push(plural(failedByLabel, 'failed by label', 'failed by label'));
  if (finished < all) parts.unshift(`${finished.toLocaleString('en')}/${all.toLocaleString('en')}`);
  return parts.join(', ') || 'no runs';
}
