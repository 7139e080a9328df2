import type { ResultNotes } from '../../runner/protocol';
import type { RunMetrics, RunState, RunStatus } from '../model';

/** How a run ended. */
export interface Outcome extends Pick<
  RunStatus,
  'state' | 'reason' | 'exitCode' | 'signal' | 'metrics' | 'machine'
> {
  /**
   * Set while an outcome rests on the absence of a result file, and says since when. A file server may lag
   * and a job may be requeued, so such a run is looked at again for a while.
   */
  readonly provisionalSince: number | null;
}

/** Longer than Slurm keeps an ended job for requeueing, and than NFS caches a folder, by default. */
export const PROVISIONAL_MS = 600_000;

/** The order of the figures in a journal and in the store: the wall time, then `struct rusage`. */
const METRIC_NAMES = [
  'wallSeconds',
  'userSeconds',
  'systemSeconds',
  'maxRssKb',
  'ixRss',
  'idRss',
  'isRss',
  'minorFaults',
  'majorFaults',
  'swaps',
  'blocksIn',
  'blocksOut',
  'messagesSent',
  'messagesReceived',
  'signalsReceived',
  'voluntarySwitches',
  'involuntarySwitches',
] as const satisfies (keyof RunMetrics)[];

/** Spelt out, because an object that is built key by key takes three times the memory and the time. */
export function metricsOf(figures: readonly number[]): RunMetrics | null {
  const [wallSeconds] = figures;
  if (wallSeconds === undefined) return null;
  if (figures.length === 1) return { wallSeconds };
  return {
    wallSeconds,
    userSeconds: figures[1],
    systemSeconds: figures[2],
    maxRssKb: counter(figures[3]),
    ixRss: counter(figures[4]),
    idRss: counter(figures[5]),
    isRss: counter(figures[6]),
    minorFaults: counter(figures[7]),
    majorFaults: counter(figures[8]),
    swaps: counter(figures[9]),
    blocksIn: counter(figures[10]),
    blocksOut: counter(figures[11]),
    messagesSent: counter(figures[12]),
    messagesReceived: counter(figures[13]),
    signalsReceived: counter(figures[14]),
    voluntarySwitches: counter(figures[15]),
    involuntarySwitches: counter(figures[16]),
  };
}

/** The same number. One read from a list with fractions is otherwise kept in a box of its own. */
function counter(figure: number | undefined): number | undefined {
  return figure !== undefined && figure === (figure | 0) ? figure | 0 : figure;
}

export function figuresOf(metrics: RunMetrics | null): number[] {
  return METRIC_NAMES.map((name) => metrics?.[name]).filter((figure) => figure !== undefined);
}

/** The outcome that a runner recorded. */
export function recordedOutcome(
  exitCode: number,
  notes: ResultNotes,
  figures: readonly number[],
  machine: Outcome['machine'],
): Outcome {
  return {
    state: notes.stopped ?? (exitCode === 0 ? 'succeeded' : 'failed'),
    reason: reasonOf(exitCode, notes),
    exitCode: notes.signal === undefined ? exitCode : null,
    signal: notes.signal ?? null,
    metrics: metricsOf(figures),
    machine,
    provisionalSince: null,
  };
}

/** The outcome of a run that ended without a result file. */
export function inferredOutcome(state: RunState, reason: string): Outcome {
  return {
    state,
    reason,
    exitCode: null,
    signal: null,
    metrics: null,
    machine: null,
    provisionalSince: Date.now(),
  };
}

export const CANCELLED_REASON = 'It was cancelled.';

function reasonOf(exitCode: number, { stopped, signal, error }: ResultNotes): string | null {
  if (stopped) return stopped === 'timeout' ? 'It reached its time limit.' : CANCELLED_REASON;
  if (signal !== undefined) return `It was killed by ${signal}.`;
  return error ?? (exitCode === 0 ? null : `It exited with status ${exitCode}.`);
}
