import { BOUNDS, type ResultNotes } from '../../runner/protocol';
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
  readonly details?: OutcomeDetails;
}

/** What few outcomes have. */
export type OutcomeDetails = Pick<ResultNotes, 'restarts' | 'changed' | 'task'>;

/** Longer than Slurm keeps an ended job for requeueing, and than NFS caches a folder, by default. */
export const PROVISIONAL_MS = 600_000;

/** How long a job that ended for no known reason counts as running. NFS hides a new file for a minute at most. */
export const LAG_MS = 120_000;

/** The order of the figures in a journal and in the store, but for the last, which holds the bounds. */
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
  'cpuSeconds',
  'peakMemoryKb',
] as const satisfies (keyof RunMetrics)[];

/** Spelt out, because an object that is built key by key takes three times the memory and the time. */
export function metricsOf(figures: readonly number[]): RunMetrics | null {
  const [wallSeconds] = figures;
  if (wallSeconds === undefined) return null;
  if (figures.length === 1) return { wallSeconds };
  const bounds = figures[19] ?? 0;
  const floor = bounds & BOUNDS.memoryFloor ? 'upper' : undefined;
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
    cpuSeconds: figures[17],
    peakMemoryKb: counter(figures[18]),
    cpuBound: bounds & BOUNDS.cpuPartial ? 'lower' : undefined,
    memoryBound: bounds & BOUNDS.memoryPartial ? 'lower' : floor,
  };
}

/** The same number. One read from a list with fractions is otherwise kept in a box of its own. */
function counter(figure: number | undefined): number | undefined {
  return figure !== undefined && figure === (figure | 0) ? figure | 0 : figure;
}

export function figuresOf(metrics: RunMetrics | null): number[] {
  const figures = METRIC_NAMES.map((name) => metrics?.[name]).filter((figure) => figure !== undefined);
  if (metrics?.cpuSeconds !== undefined) figures.push(boundsOf(metrics));
  return figures;
}

export function boundsOf({ cpuBound, memoryBound }: Pick<RunMetrics, 'cpuBound' | 'memoryBound'>): number {
  const memory = memoryBound === 'lower' ? BOUNDS.memoryPartial : memoryBound ? BOUNDS.memoryFloor : 0;
  return (cpuBound ? BOUNDS.cpuPartial : 0) | memory;
}

/** The outcome that a runner recorded. */
export function recordedOutcome(
  exitCode: number,
  notes: ResultNotes,
  figures: readonly number[],
  machine: Outcome['machine'],
): Outcome {
  const { restarts, changed, task } = notes;
  const outcome: Outcome = {
    state: notes.stopped ?? ((notes.success ?? exitCode === 0) ? 'succeeded' : 'failed'),
    reason: reasonOf(exitCode, notes),
    exitCode: notes.signal === undefined ? exitCode : null,
    signal: notes.signal ?? null,
    metrics: metricsOf(figures),
    machine,
    provisionalSince: null,
  };
  return (restarts ?? changed ?? task) === undefined
    ? outcome
    : { ...outcome, details: { restarts, changed, task } };
}

/** The outcome of a run that ended without a result file. It is `running` while that file may yet turn up. */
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

const STOPPED = {
  timeout: 'It reached its time limit.',
  cancelled: CANCELLED_REASON,
  'out-of-memory': 'It used more memory than it had asked for.',
};

function reasonOf(exitCode: number, notes: ResultNotes): string | null {
  const ending = endingOf(exitCode, notes);
  if (!notes.changed) return ending;
  const names = notes.changed.map((path) => path.split(/[/\\]/).at(-1)).join(', ');
  return `${ending ?? ''} Changed between launch and its start: ${names}.`.trimStart();
}

function endingOf(exitCode: number, { stopped, signal, error, success }: ResultNotes): string | null {
  if (stopped) return error === undefined ? STOPPED[stopped] : `${STOPPED[stopped]} ${error}`;
  if (signal !== undefined) return `It was killed by ${signal}.`;
  if (success === false) return 'It exited with status 0, which is not among its success_codes.';
  return error ?? (exitCode === 0 || success ? null : `It exited with status ${exitCode}.`);
}
