import { parseDuration } from '../../core/gourd/duration';
import { parseCount } from '../../core/slurm/gres';
import { formatSlurmDuration, parseSlurmDuration } from '../../core/slurm/time';
import type { Problem } from '../../core/text/problem';
import { closest } from '../../core/text/suggest';
import { itemsOf, type Asked } from '../cluster/request';
import { MAIL_TYPES, type SbatchOption } from './options';
import { changeTo, problem } from './rules';

/** Only the forms that every release refuses are problems. */
export function checkValue({ name, kind }: SbatchOption, asked: Asked<string>): Problem[] {
  const { value, span } = asked;
  const invalid = (expected: string, mended?: string) => [
    problem('invalid-value', span, `--${name} takes ${expected}.`, changeTo(span, mended)),
  ];
  const unexpanded =
    /\$(?:\w+|\{[^}]*\}|\()/.exec(value)?.[0] ??
    (kind === 'path' ? /^~(?=\/|$)/.exec(value)?.[0] : undefined);
  if (unexpanded !== undefined) return [notExpanded(asked, unexpanded, kind === 'path')];
  switch (kind) {
    case 'time':
      if (parseTime(value) !== undefined) return [];
      return invalid('minutes, hours:minutes:seconds or days-hours', mendTime(value));
    case 'memory':
      if (parseMegabytes(value) !== undefined) return [];
      return invalid('a whole number, with K, M, G or T after it', mendMemory(value));
    case 'count':
      if (Number(value) === 0 && (name === 'cpus-per-task' || name === 'ntasks')) return invalid('1 or more');
      return /^\+?\d+$/.test(value) ? [] : invalid('a whole number');
    case 'nodes':
      return /^\+?\d[\d,:km-]*$/i.test(value) ? [] : invalid('a number or a range, such as 2-4');
    case 'gres':
      return /^\w+=\d+$/.test(value) ? invalid('name:count', value.replace('=', ':')) : [];
    case 'mail':
      return checkMailTypes(asked);
    default:
      return [];
  }
}

/** In seconds. A limit of 0 means none. */
export function parseTime(text: string): number | undefined {
  const seconds = text.includes('.') ? undefined : parseSlurmDuration(text.replace(/(?<=\d)-$/, '-0'));
  return seconds === 0 ? Infinity : seconds;
}

export function parseMegabytes(text: string): number | undefined {
  const [, amount, unit = 'M'] = /^\+?(\d+)(?:([KMGTP])B?)?$/i.exec(text) ?? [];
  return amount === undefined ? undefined : Math.ceil((parseCount(amount + unit) ?? 0) / 1024 ** 2);
}

const PATTERN_OF_VARIABLE = new Map([
  ['USER', '%u'],
  ['SLURM_JOB_ID', '%j'],
  ['SLURM_JOBID', '%j'],
  ['SLURM_JOB_NAME', '%x'],
  ['SLURM_ARRAY_JOB_ID', '%A'],
  ['SLURM_ARRAY_TASK_ID', '%a'],
]);

function notExpanded({ value, span }: Asked<string>, found: string, isPath: boolean): Problem {
  const pattern = isPath ? PATTERN_OF_VARIABLE.get(found.replace(/[${}]/g, '')) : undefined;
  const advice = pattern ? `Use ${pattern}.` : 'Write the value out, or give the option on the command line.';
  const mend = changeTo(span, pattern && value.replace(found, pattern));
  return problem('not-expanded', span, `sbatch does not expand ${found} in a directive. ${advice}`, mend);
}

function mendTime(text: string): string | undefined {
  const seconds = parseDuration(text.toLowerCase());
  return seconds ? formatSlurmDuration(seconds) : undefined;
}

function mendMemory(text: string): string | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([KMGT])(?:i?B|i)?$/i.exec(text) ?? [];
  if (amount === undefined || unit === undefined) return undefined;
  if (!amount.includes('.')) return amount + unit.toUpperCase();
  return `${Math.ceil((parseCount(amount + unit) ?? 0) / 1024 ** 2)}M`;
}

/** sbatch passes over unknown events, as long as it knows one. */
function checkMailTypes(asked: Asked<string>): Problem[] {
  const events = itemsOf(asked);
  const unknown = events.filter(({ value }) => !MAIL_TYPES.includes(value.toUpperCase()));
  const severity = unknown.length === events.length ? 'error' : 'warning';
  return unknown.map(({ value, span }) => {
    const near = value.toUpperCase() === 'START' ? 'BEGIN' : closest(value, MAIL_TYPES);
    const message = `Slurm sends no mail for "${value}". ${near ? `Did you mean ${near}?` : 'Use BEGIN, END, FAIL or ALL.'}`;
    return problem('invalid-value', span, message, { ...changeTo(span, near), severity });
  });
}
