// The columns that every experiment has. Where Gourd has the column, the key is Gourd's.
import type { ExperimentStatus, RunMetrics, RunStatus } from '../experiment/model';
import type { Unit } from './numbers';

export interface Field {
  readonly key: string;
  readonly title: string;
  /** A `metric` is a measurement, which can be averaged and plotted; a `number` only identifies or counts. */
  readonly kind: 'text' | 'number' | 'metric';
  readonly unit: Unit;
  /** Nearly every run has a text of its own, so looking for equal ones would cost more than it saves. */
  readonly varied?: boolean;
  readonly read: (run: RunStatus, status: ExperimentStatus) => string | number | null | undefined;
}

export const PARAMETER_PREFIX = 'param.';
export const CUSTOM_PREFIX = 'metric.';
/** Between the programs in the name of a pipeline. */
export const THEN = ' → ';

/** How a run counts in statistics. It is stored beside the columns, and is not one of them. */
export const Outcome = { unfinished: 0, solved: 1, failed: 2, replaced: 3 } as const;
export type Outcome = (typeof Outcome)[keyof typeof Outcome];
export const OUTCOME_KEY = 'outcome';

/** Those that depend on a run's input alone. */
export const INPUT_FIELDS: readonly Field[] = [
  text('input', 'Input', (run) => run.input.name),
  text('file', 'File', (run) => run.input.stdin),
  text('args', 'Arguments', (run) => run.input.arguments.map(quoteIfUnclear).join(' ') || null),
  text('group', 'Group', (run) => run.input.group),
];

export const FIELDS: readonly Field[] = [
  number('id', 'Run', (run) => run.id),
  text('program', 'Program', programName),
  text('pipeline', 'Pipeline', pipelineName),
  ...INPUT_FIELDS,
  number('repeat', 'Repeat', (run) => run.repeat),
  text('fs-status', 'State', (run) => run.state),
  text('reason', 'Reason', (run) => run.reason),
  number('exit-code', 'Exit code', (run) => run.exitCode),
  text('signal', 'Signal', (run) => run.signal),
  text('label', 'Label', (run) => run.label),
  { ...text('afterscript', 'Afterscript', (run) => run.afterscript), varied: true },
  text('afterscript-error', 'Afterscript error', (run) => run.afterscriptError),
  { ...text('slurm', 'Slurm job', (run) => run.slurmId), varied: true },
  text('host', 'Host', (run) => run.machine?.hostname),
  text('processor', 'Processor', (run) => run.machine?.processor),
  number('rerun-of', 'Rerun of', (run) => run.rerunOf),
  number('time-limit', 'Time limit (s)', (run) => run.limits.timeLimitSeconds),
  number('cpus', 'CPUs', (run) => run.limits.cpus),
  number('mem-per-cpu', 'Memory per CPU (MB)', (run) => run.limits.memPerCpuMb),
  metric('wall-time', 'Wall time', 'wallSeconds', 's'),
  { key: 'cpu-time', title: 'CPU time', kind: 'metric', unit: 's', read: cpuSeconds },
  metric('user-time', 'User time', 'userSeconds', 's'),
  metric('system-time', 'System time', 'systemSeconds', 's'),
  metric('max-rss', 'Peak memory', 'maxRssKb', 'KiB'),
  metric('ix-rss', 'Shared memory integral', 'ixRss'),
  metric('id-rss', 'Data integral', 'idRss'),
  metric('is-rss', 'Stack integral', 'isRss'),
  metric('min-flt', 'Minor faults', 'minorFaults'),
  metric('maj-flt', 'Major faults', 'majorFaults'),
  metric('n-swap', 'Swaps', 'swaps'),
  metric('in-block', 'Blocks read', 'blocksIn'),
  metric('ou-block', 'Blocks written', 'blocksOut'),
  metric('msg-sent', 'Messages sent', 'messagesSent'),
  metric('msg-recv', 'Messages received', 'messagesReceived'),
  metric('n-signals', 'Signals received', 'signalsReceived'),
  metric('nv-csw', 'Voluntary switches', 'voluntarySwitches'),
  metric('n-iv-csw', 'Involuntary switches', 'involuntarySwitches'),
];

function text(key: string, title: string, read: Field['read']): Field {
  return { key, title, kind: 'text', unit: null, read };
}

function number(key: string, title: string, read: Field['read']): Field {
  return { key, title, kind: 'number', unit: null, read };
}

function metric(key: string, title: string, name: keyof RunMetrics, unit: Unit = null): Field {
  return { key, title, kind: 'metric', unit, read: (run) => run.metrics?.[name] };
}

function programName(run: RunStatus, { info }: ExperimentStatus): string {
  return info.programs[run.program]?.name ?? '';
}

/** `solve → check` for a follow-up: it does different work after each parent, so the two are never pooled. */
function pipelineName(run: RunStatus, status: ExperimentStatus): string {
  const parent = run.parent === null ? undefined : status.runs[run.parent];
  return parent ? pipelineName(parent, status) + THEN + programName(run, status) : programName(run, status);
}

function cpuSeconds({ metrics }: RunStatus): number | null {
  if (metrics?.userSeconds === undefined || metrics.systemSeconds === undefined) return null;
  return Math.round((metrics.userSeconds + metrics.systemSeconds) * 1e6) / 1e6;
}

function quoteIfUnclear(argument: string): string {
  return /^$|[\s"]/.test(argument) ? JSON.stringify(argument) : argument;
}
