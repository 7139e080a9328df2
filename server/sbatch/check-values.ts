import { parseDuration } from '../../core/gourd/duration';
import { parseCount } from '../../core/slurm/gres';
import { formatSlurmDuration, parseSlurmDuration } from '../../core/slurm/time';
import type { Problem } from '../../core/text/problem';
import { closest } from '../../core/text/suggest';
import { itemsOf, type Asked } from '../cluster/request';
import { FORMS } from './forms';
import { MAIL_TYPES, type SbatchOption } from './options';
import { changeTo, fix, problem } from './rules';

const CURLY_QUOTED = /^[\u2018\u201c\u201d].*[\u2019\u201c\u201d]$/;

const AMOUNTS: typeof FORMS = {
  time: (value) =>
    parseTime(value) === undefined
      ? { expected: 'minutes, hours:minutes:seconds or days-hours', mended: mendTime(value) }
      : undefined,
  memory: (value) =>
    parseMegabytes(value) === undefined
      ? { expected: 'a whole number, with K, M, G or T after it', mended: mendMemory(value) }
      : undefined,
};

/** Only the forms that the release refuses at every site are errors. */
export function checkValue({ name, kind }: SbatchOption, asked: Asked<string>, release: string): Problem[] {
  const { value, span } = asked;
  const refusal = (FORMS[name] ?? AMOUNTS[kind ?? ''])?.(value, release);
  const unexpanded =
    /\$(?:\w+|\{[^}]*\}|\()/.exec(value)?.[0] ??
    (kind === 'path' ? /^~(?=\/|$)/.exec(value)?.[0] : undefined);
  if (unexpanded !== undefined) {
    const severity = refusal && !refusal.isDoubt ? 'error' : 'warning';
    return [{ ...notExpanded(asked, unexpanded, kind === 'path'), severity }];
  }
  if (CURLY_QUOTED.test(value)) {
    const message = 'These are typographic quotes, which sbatch keeps as a part of the value.';
    const severity = refusal ? 'error' : 'warning';
    const plain = fix('Use plain quotes', span, value.replace(/[\u2018\u2019\u201c\u201d]/g, '"'));
    return [problem('invalid-value', span, message, { ...plain, severity })];
  }
  if (!refusal) return kind === 'mail' ? checkMailTypes(asked) : [];
  const { expected, mended, isDoubt } = refusal;
  const severity = isDoubt ? 'warning' : 'error';
  return [
    problem('invalid-value', span, `--${name} takes ${expected}.`, { ...changeTo(span, mended), severity }),
  ];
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
