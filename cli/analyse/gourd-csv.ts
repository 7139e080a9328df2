// The table of runs as Gourd 1.2.1 writes it, for the scripts that read that.
import { csvFormatRows } from 'd3-dsv';
import type { Column } from '../../core/analysis/columns';
import { csvCell } from '../../core/analysis/export';
import type { Runs } from '../../core/analysis/results';
import type { Experiment } from '../../core/experiment/experiment';
import type { RunState, RunStatus } from '../../core/experiment/model';

const NONE = 'N/A';
/** What Gourd gives for a program that a signal ended. For the others it gives the raw status of `wait`. */
const KILLED = -33;

const HEADERS: Readonly<Partial<Record<string, string>>> = {
  id: 'run id',
  file: 'input file',
  args: 'input args',
  'fs-status': 'fs status',
  'exit-code': 'exit',
  'wall-time': 'wall time',
  'user-time': 'user time',
  'system-time': 'system time',
  'max-rss': 'max rss',
  'ix-rss': 'shared mem size',
  'id-rss': 'unshared mem size',
  'is-rss': 'unshared stack size',
  'min-flt': 'soft page faults',
  'maj-flt': 'hard page faults',
  'n-swap': 'swaps',
  'in-block': 'block input operations',
  'ou-block': 'block output operations',
  'msg-sent': 'IPC messages sent',
  'msg-recv': 'IPC messages received',
  'n-signals': 'signals received',
  'nv-csw': 'voluntary context switches',
  'n-iv-csw': 'involuntary context switches',
};

/** Gourd writes its terminal's colours into the file. */
const coloured = (colour: number, text: string) => `\x1b[1m\x1b[${colour}m${text}\x1b[0m`;
const FINISHED = coloured(32, 'job finished!');
const JOB_STATES: Readonly<Partial<Record<RunState, string>>> = {
  succeeded: FINISHED,
  failed: FINISHED,
  timeout: coloured(33, 'slurm job timed out'),
  cancelled: coloured(33, 'slurm job cancelled'),
};

/** A column that Gourd lacks goes under its own key. */
export function gourdCsv(experiment: Experiment, runs: Runs, columns: readonly Column[]): string {
  const rows = runs
    .flatMap((id) => experiment.status().runs[id] ?? [])
    .map((run) => columns.map((column) => csvCell(cellOf(experiment, run, column) ?? NONE)));
  return `${csvFormatRows([columns.map(({ key }) => csvCell(HEADERS[key] ?? key)), ...rows])}\n`;
}

function cellOf(experiment: Experiment, run: RunStatus, column: Column): string | number | null {
  // Only a program that came to its own end leaves Gourd any figures.
  const completed = run.metrics !== null && (run.state === 'succeeded' || run.state === 'failed');
  const value = column.value(run.id);
  switch (column.key) {
    case 'file': {
      const { stdin } = experiment.paths(run.id);
      return stdin === null ? 'None' : quoted(stdin);
    }
    case 'args':
      return `[${run.input.arguments.map(quoted).join(', ')}]`;
    case 'group':
      return run.parent === null ? value : null;
    case 'label':
      return run.state === 'succeeded' && run.afterscript !== null ? (run.label ?? 'no label') : null;
    case 'slurm':
      return run.slurmId === null ? null : (JOB_STATES[run.state] ?? run.state);
    case 'fs-status':
      return completed
        ? 'completed'
        : /^(unscheduled|pending|skipped)$/.test(run.state)
          ? 'pending?'
          : 'running!';
    case 'exit-code':
      return !completed ? null : run.exitCode === null ? KILLED : run.exitCode * 256;
  }
  if (!column.metric || column.source !== 'built-in') return value;
  if (typeof value !== 'number' || !completed || (run.signal !== null && column.key !== 'wall-time'))
    return null;
  return column.unit === 's' ? `${inSinglePrecision(value).toFixed(5)}s` : value;
}

/** Gourd rounds seconds to 32 bits first, which decides the last digit of a time such as 0.000895. */
function inSinglePrecision(seconds: number): number {
  const whole = Math.floor(seconds);
  return Math.fround(whole + Math.fround(Math.fround(Math.round((seconds - whole) * 1e9)) / 1e9));
}

/** As Rust's `{:?}` writes a string. */
function quoted(text: string): string {
  const named: Partial<Record<string, string>> = {
    '"': '\\"',
    '\\': '\\\\',
    '\n': '\\n',
    '\r': '\\r',
    '\t': '\\t',
  };
  return `"${text.replace(/["\\\p{Cc}]/gu, (sign) => named[sign] ?? `\\u{${sign.charCodeAt(0).toString(16)}}`)}"`;
}
