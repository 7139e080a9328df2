import { UserError } from '../../errors';
import { closest } from '../../text/suggest';
import { parseCount } from '../gres';
import { HostlistError, tryParseHostlist } from '../hostlist';
import { formatSlurmDuration, parseSlurmDuration, parseSpan } from '../time';
import type { Action, Assignment, Field, FieldKind } from './model';

/** Reads `Key=value`, `Key+=value`, `Key-=value` or a bare flag. Keys ignore case, as in scontrol. */
export function parseAssignment(action: Action, word: string): Assignment {
  const [, key = '', operator, value] = /^(.*?)(?:([+-]?=)(.*))?$/s.exec(word) ?? [];
  const field = findField(action, key);
  if (!field) {
    const keys = (action.fields ?? []).map((known) => known.key);
    const near = closest(key, keys);
    const listed = keys.length > 0 ? `It takes: ${keys.join(', ')}.` : 'It takes no fields.';
    throw new UserError(`"${action.title}" has no field "${key}".`, near ? `Did you mean ${near}?` : listed);
  }
  if (value === undefined && field.kind !== 'flag' && field.default === undefined) {
    throw new UserError(`${field.key} needs a value.`, `Write ${field.key}=VALUE.`);
  }
  return assign(field, value ?? field.default ?? '', operator as Assignment['operator'] | undefined);
}

export function findField(action: Action, key: string): Field | undefined {
  return action.fields?.find((field) =>
    [field.key, ...(field.aliases ?? [])].some((name) => same(name, key)),
  );
}

/** Reads what was typed into a prompt, where `+=` and `-=` lead the value. */
export function parseTyped(field: Field, typed: string): Assignment {
  const [, operator, value = typed] = (field.adjustable && /^([+-]=)(.*)$/s.exec(typed)) || [];
  return assign(field, value, operator as Assignment['operator'] | undefined);
}

/** The word that scontrol gets. */
export function formatAssignment({ field, operator, value }: Assignment): string {
  if (field.kind === 'flag') return field.key;
  const isSigned = field.adjustable === 'signed' && operator !== '=';
  return `${field.key}${isSigned ? `=${operator.charAt(0)}` : operator}${value}`;
}

/** What a value of this field looks like, as a sentence; undefined if any text will do. */
export function describeForm(field: Field): string | undefined {
  if (field.kind === 'choice')
    return `Give one of: ${field.choices?.map(({ value }) => value).join(', ') ?? ''}.`;
  const adjusts =
    field.kind === 'duration' ? ' +30 or -30 adds or takes minutes.' : '+=x adds and -=x removes.';
  return (FORMS[field.kind]?.advice ?? '') + (field.adjustable ? adjusts : '') || undefined;
}

const CONDITION = String.raw`(singleton|after(any|ok|notok|corr|burstbuffer)?(:\d+(_(\d+|\*))?(\+\d+)?)+)`;

const FORMS: Partial<Record<FieldKind, { fits: (value: string) => boolean; advice: string }>> = {
  count: matching(/^\d{1,10}$/, 'Give a whole number.'),
  integer: matching(/^[+-]?\d{1,10}$/, 'Give a whole number, with or without a sign.'),
  range: matching(/^(\d+k?(-\d+k?)?|all)$/i, 'Give a number, or a range such as 2-4.'),
  memory: matching(/^\d{1,10}$/, 'Give megabytes, or a size such as 4G.'),
  limit: matching(/^(\d{1,10}|unlimited|infinite)$/i, 'Give a whole number, or UNLIMITED.'),
  duration: {
    fits: (value) => !/^-|\./.test(value) && parseSlurmDuration(value) !== undefined,
    advice: 'Give minutes, a span such as 2h, H:MM:SS, D-HH:MM:SS or UNLIMITED.',
  },
  moment: matching(
    /^(now|today|tomorrow|midnight|noon|elevenses|fika|teatime|\d)[\w +:./-]*$/i,
    'Give a time such as now+2hours, 18:00, tomorrow or 2030-01-31T08:00.',
  ),
  hostlist: {
    fits: (value) => !(tryParseHostlist(value) instanceof HostlistError),
    advice: 'Give node names, such as gpu[01-04],cpu07.',
  },
  dependency: matching(
    new RegExp(`^${CONDITION}([,?]${CONDITION})*$`, 'i'),
    'Give conditions such as afterok:123, afterany:123:124 or singleton.',
  ),
  signal: matching(/^([a-z][a-z\d]+|\d{1,2})$/i, "Give a signal's name or number, such as USR1."),
  'debug-flag': matching(/^[+-]\w+( +[+-]\w+)*$/, 'Give each flag after + or -, such as +Backfill.'),
  flag: matching(/^$/, 'Give its name alone.'),
};

function matching(pattern: RegExp, advice: string) {
  return { fits: (value: string) => pattern.test(value), advice };
}

function assign(field: Field, value: string, operator: Assignment['operator'] = '='): Assignment {
  if (operator !== '=' && !field.adjustable) {
    throw new UserError(`${field.key} does not take ${operator}.`, `Write ${field.key}=VALUE.`);
  }
  if (field.kind === 'duration' && field.adjustable && operator === '=' && /^[+-]/.test(value)) {
    return assign(field, value.slice(1), value.startsWith('+') ? '+=' : '-=');
  }
  const span = field.kind === 'duration' ? parseSpan(value) : undefined;
  if (span !== undefined) return assign(field, formatSlurmDuration(span), operator);
  // scontrol takes only megabytes here, unlike sbatch.
  if (field.kind === 'memory' && /^[\d.]+[MGT]B?$/i.test(value)) {
    const bytes = parseCount(value.replace(/B$/i, ''));
    if (bytes !== undefined) return assign(field, String(Math.ceil(bytes / 2 ** 20)));
  }
  const chosen = field.choices?.find((choice) => same(choice.value, value))?.value;
  if (chosen !== undefined || fits(field, value)) return { field, operator, value: chosen ?? value };
  const reason =
    value.trim() === '' ? `${field.key} cannot be empty.` : `"${value}" is not valid for ${field.key}.`;
  throw new UserError(reason, describeForm(field) ?? 'Give it a value.');
}

function fits(field: Field, value: string): boolean {
  if (value.trim() === '') return value === '' && (field.clearable === true || field.kind === 'flag');
  if (field.kind === 'choice' || value.includes('\0')) return false;
  return FORMS[field.kind]?.fits(value) ?? true;
}

function same(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase();
}
