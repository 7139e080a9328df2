// The columns that every experiment has. Where Gourd has the column, the key is Gourd's.
import type { ExperimentInfo, ExperimentStatus, RunMetrics, RunStatus, Usage } from '../experiment/model';
import { partsOf } from '../gourd/input-parts';
import type { Unit } from './numbers';

export interface Field {
  readonly key: string;
  readonly title: string;
  /** A `metric` is a measurement, which can be averaged and plotted; a `number` only identifies or counts. */
  readonly kind: 'text' | 'number' | 'metric';
  readonly unit: Unit;
  /** Nearly every run has a text of its own, so looking for equal ones would cost more than it saves. */
  readonly varied?: boolean;
  /** The key of the field that marks a figure of this one as a {@link Bound}. */
  readonly boundKey?: string;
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
/** Nor are these: a run's {@link caseKey}, and the names of its metrics that are curves, a line each. */
export const CASE_KEY = 'case';
export const CURVES_KEY = 'curves';
/** And 1 for a run whose CPUs or memory are asked for by the task, the node or the GPU. */
export const DIVIDED_KEY = 'divided';

/**
 * What a figure is when it is no measurement. `lower`: a part of the run was not seen. `upper`: it lies below the
 * least that can be measured. `rough`: an earlier release measured it, and it may be either.
 */
export type Bound = 'lower' | 'upper' | 'rough';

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
  number('revision', 'Revision', (run) => run.revision),
  text('outdated', 'Outdated', (run) => (run.outdated ? 'yes' : 'no')),
  number('rerun-of', 'Rerun of', (run) => run.rerunOf),
  number('time-limit', 'Time limit (s)', (run) => run.limits.timeLimitSeconds),
  number('cpus', 'CPUs', (run) => run.limits.cpus),
  number('mem-per-cpu', 'Memory per CPU (MB)', (run) => run.limits.memPerCpuMb),
  number('memory', 'Memory (MB)', (run) => run.limits.memoryMb),
  metric('wall-time', 'Wall time', 'wallSeconds', 's'),
  { key: 'cpu-time', title: 'CPU time', kind: 'metric', unit: 's', boundKey: 'cpu-bound', read: cpuSeconds },
  {
    key: 'peak-memory',
    title: 'Peak memory',
    kind: 'metric',
    unit: 'KiB',
    boundKey: 'memory-bound',
    read: ({ metrics }) => metrics?.peakMemoryKb ?? metrics?.maxRssKb,
  },
  text('cpu-bound', 'Bound on CPU time', ({ metrics }) => metrics?.cpuBound ?? rough(metrics, 'cpuSeconds')),
  text(
    'memory-bound',
    'Bound on memory',
    ({ metrics }) => metrics?.memoryBound ?? rough(metrics, 'peakMemoryKb'),
  ),
  metric('user-time', 'User time', 'userSeconds', 's'),
  metric('system-time', 'System time', 'systemSeconds', 's'),
  metric('max-rss', 'Largest process', 'maxRssKb', 'KiB'),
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

/** The same for the runs of one input that differ only in a repetition, such as a seed. */
export function caseKey({ input }: RunStatus, { info }: ExperimentStatus): string {
  const { declared, files } = partsOf(input);
  const values: string[] = [];
  for (const name in input.parameters) {
    if (!isRepetition(name, info)) values.push(`${name}=${input.parameters[name] ?? ''}`);
  }
  return `${[declared, ...files].join('\0')}\0\0${values.sort().join('\0')}`;
}

/** `source` is all but the parameters' values. */
export function parseCaseKey(key: string | number | null) {
  const [source = '', values = ''] = String(key ?? '').split('\0\0');
  const [declared = '', ...files] = source.split('\0');
  return { source, declared, files, values };
}

/** An experiment that recorded nothing of its parameters is read as a config without `repeats` would be. */
export function isRepetition(parameter: string, info: ExperimentInfo): boolean {
  return info.parameters[parameter]?.repeats ?? parameter === 'seed';
}

function text(key: string, title: string, read: Field['read']): Field {
  return { key, title, kind: 'text', unit: null, read };
}

function number(key: string, title: string, read: Field['read']): Field {
  return { key, title, kind: 'number', unit: null, read };
}

function metric(key: string, title: string, name: keyof Usage | 'wallSeconds', unit: Unit = null): Field {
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
  if (metrics?.cpuSeconds !== undefined) return metrics.cpuSeconds;
  if (metrics?.userSeconds === undefined || metrics.systemSeconds === undefined) return null;
  return Math.round((metrics.userSeconds + metrics.systemSeconds) * 1e6) / 1e6;
}

function rough(metrics: RunMetrics | null, figure: keyof RunMetrics): Bound | null {
  return metrics?.userSeconds !== undefined && metrics[figure] === undefined ? 'rough' : null;
}

function quoteIfUnclear(argument: string): string {
  return /^$|[\s"]/.test(argument) ? JSON.stringify(argument) : argument;
}
