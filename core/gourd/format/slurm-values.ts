import { closest } from '../../text/suggest';
import { DURATION_UNITS, formatDuration, parseDuration } from '../duration';
import { stringOf, type TomlNode } from '../toml/tree';
import { tomlString } from '../toml/write';
import { either, type NearMiss, type Shape } from './shape';
import { quotedNumber, textWhere, wholeNumber } from './values';

export const duration: Shape = {
  ...textWhere('a duration', (value) => (parseDuration(value) ?? 0) > 0),
  rule: 'invalid-duration',
  choices: { '30s': '', '5min': '', '30min': '', '1h': '', '4h': '', '1d': '' },
  nearMiss: durationSlip,
};

/** The megabytes in a whole number, or in a text with a unit such as `16G`. */
export function parseMegabytes(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0 ? value : undefined;
  const text = typeof value === 'string' ? value : '';
  const [, amount, unit = ''] = /^(\d{1,9}(?:\.\d+)?) ?([KMGT])(?:i?B)?$/i.exec(text) ?? [];
  if (amount === undefined) return undefined;
  return Math.ceil(Number(amount) * 1024 ** ('KMGT'.indexOf(unit.toUpperCase()) - 1));
}

export function memory(least: number): Shape {
  const size = textWhere('', (value) => (parseMegabytes(value) ?? -1) >= least);
  return {
    ...either(size, wholeNumber(least), 'a size such as "16G", or a whole number of megabytes'),
    choices: { '512M': '', '2G': '', '4G': '', '16G': '', '64G': '' },
    nearMiss(node, raw) {
      const meant = (stringOf(node) ?? raw).trim();
      return parseMegabytes(meant)
        ? { cause: `Write "${meant}".`, meant: [`"${meant}"`] }
        : quotedNumber(node);
    },
  };
}

export const megabytes = memory(1);

export const gpus: Shape = {
  ...either(
    wholeNumber(0),
    textWhere('', (value) => /^([\w.+-]+:)?\d{1,6}$/.test(value) && !/^gpu:/.test(value)),
    'a number, or a type and a number such as "a100:2"',
  ),
  nearMiss(node, raw) {
    const typed = (stringOf(node) ?? raw).replace(/\s/g, '').replace(/^gpu:/, '');
    if (/^\d+$/.test(typed)) return { cause: `Write ${typed}.`, meant: [typed] };
    const meant = typed.includes(':') ? typed : `${typed}:1`;
    const isRight = /^[a-z]/i.test(meant) && gpus.schema.safeParse(meant).success;
    return isRight ? { cause: `Did you mean "${meant}"?`, meant: [tomlString(meant)] } : undefined;
  },
};

const MAIL_TYPES = {
  NONE: 'No mail',
  BEGIN: 'When a job starts',
  END: 'When a job ends',
  FAIL: 'When a job fails',
  REQUEUE: 'When a job goes back into the queue',
  ALL: 'BEGIN, END, FAIL, INVALID_DEPEND, REQUEUE and STAGE_OUT',
  INVALID_DEPEND: 'When a dependency can never be met',
  STAGE_OUT: 'When a burst buffer has been emptied',
  TIME_LIMIT: 'When the time is up',
  TIME_LIMIT_90: 'At 90% of the time limit',
  TIME_LIMIT_80: 'At 80% of the time limit',
  TIME_LIMIT_50: 'At half of the time limit',
  ARRAY_TASKS: 'For each task, rather than for the array as a whole',
};

export const mailType: Shape = {
  ...textWhere("Slurm's mail events, joined by commas", (value) =>
    value.split(',').every((event) => Object.hasOwn(MAIL_TYPES, event.toUpperCase())),
  ),
  rule: 'invalid-mail-type',
  choices: MAIL_TYPES,
  nearMiss(node) {
    const known = Object.keys(MAIL_TYPES);
    const typed = node.items?.map((item) => stringOf(item) ?? '') ?? stringOf(node)?.split(/[\s,|]+/) ?? [];
    const events = typed.map((event) => closest(event, known));
    const meant = events.length > 0 && !events.includes(undefined) ? [tomlString(events.join(','))] : [];
    return { cause: meant[0] ? `Did you mean ${meant[0]}?` : `They are ${known.join(', ')}.`, meant };
  },
};

export const begin: Shape = {
  ...textWhere('a time such as "16:00", "2030-01-31T08:00" or "now+1hour"', (value) => !!slurmBegin(value)),
  rule: 'invalid-begin',
  choices: {
    'now+1hour': 'An hour after submitting',
    '20:00': 'The next time it is 20:00',
    midnight: '',
    tomorrow: '',
  },
  nearMiss(node, raw) {
    const value = stringOf(node) ?? raw;
    const seconds = parseDuration(value.replace(/^\s*(now)?\s*\+?/i, ''));
    const meant = seconds
      ? `now+${seconds % 60 === 0 ? `${seconds / 60}minutes` : Math.ceil(seconds)}`
      : value;
    return slurmBegin(meant) ? { cause: `Did you mean "${meant}"?`, meant: [tomlString(meant)] } : undefined;
  },
};

export const gres: Shape = {
  ...textWhere('resources as for sbatch --gres, such as "gpu:a100:1"', (value) =>
    value.split(',').every((one) => /^[A-Za-z][\w./-]*(:[\w.+-]+){0,3}$/.test(one)),
  ),
  choices: { 'gpu:1': 'One GPU of any type', 'gpu:2': 'Two GPUs of any type' },
  nearMiss(node, raw) {
    const meant = (stringOf(node) ?? raw).replace(/\s/g, '').replaceAll('=', ':').replace(/^\d+$/, 'gpu:$&');
    const isRight = gres.schema.safeParse(meant).success;
    return isRight ? { cause: `Did you mean "${meant}"?`, meant: [tomlString(meant)] } : undefined;
  },
};

const DELAY_UNITS = ['seconds', 'minutes', 'hours', 'days', 'weeks'];
const MONTH = '(?:0?[1-9]|1[0-2])';
const DAY = '(?:0?[1-9]|[12]\\d|3[01])';
const MINUTES = ':[0-5]\\d(?::[0-5]\\d)?';
const CLOCK = `(?:[01]?\\d|2[0-3])${MINUTES}|(?:0?\\d|1[0-2])${MINUTES} ?[ap]m|midnight|noon|elevenses|fika|teatime`;
const DATE =
  `\\d{4}-(?=\\d\\d-\\d\\d)${MONTH}-${DAY}|${MONTH}[/.]${DAY}(?:[/.]\\d\\d)?|` +
  '(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\\d|3[01])(?:\\d\\d)?|today|tomorrow';
const MOMENT = new RegExp(`^(?:now|(?:${DATE})(?:[T -](?:${CLOCK}))?|(?:${CLOCK})(?: (?:${DATE}))?)$`, 'i');

/** `begin` as sbatch takes it; undefined if it is no time. Gourd's manual has `now+32min`, which Slurm refuses. */
export function slurmBegin(value: string): string | undefined {
  const [, sign = '', count, unit = ''] = /^now ?([+-]) ?(\d{1,9}) ?([a-z]*)$/i.exec(value) ?? [];
  if (count === undefined) return MOMENT.test(value) ? value : undefined;
  const stem = unit.toLowerCase().replace(/(?<=.)s$/, '');
  const whole = DELAY_UNITS.find((name) => name.startsWith(stem));
  return whole && `now${sign}${count}${unit === '' || stem === whole.slice(0, -1) ? unit : whole}`;
}

function durationSlip(node: TomlNode, raw: string): NearMiss | undefined {
  const value = (stringOf(node) ?? raw).trim();
  const written = (seconds: number) => tomlString(formatDuration(seconds));
  if (parseDuration(value) === 0 || value === '0')
    return { cause: 'It must be longer than zero.', meant: [] };
  if (/^\d{1,9}(\.\d+)?$/.test(value)) {
    return { cause: 'The number needs a unit.', meant: ['min', 's', 'h'].map((unit) => `"${value}${unit}"`) };
  }
  const clock = /^(?:(\d{1,5})-)?(\d{1,6})(?::(\d\d?))?(?::(\d\d?))?$/.exec(value);
  if (clock) {
    const [days = 0, first = 0, second = 0, third = 0] = [1, 2, 3, 4].map((at) => Number(clock[at] ?? 0));
    const fromHours = written(days * 86_400 + first * 3600 + second * 60 + third);
    // Slurm reads two fields as minutes and seconds; people often mean hours and minutes.
    const meant = (clock[1] ?? clock[4]) ? [fromHours] : [written(first * 60 + second), fromHours];
    return { cause: `That is Slurm's way to write a time; here it is ${meant.join(' or ')}.`, meant };
  }
  const mended = value
    .slice(0, 100)
    .replace(/,|\band\b/g, '')
    .replace(/[a-z]+/gi, (unit) => closest(unit, DURATION_UNITS) ?? unit);
  const seconds = parseDuration(mended);
  if (seconds) return { cause: `Did you mean ${written(seconds)}?`, meant: [written(seconds)] };
  return { cause: 'Write numbers with units, such as "90s", "5min" or "2d 4h".', meant: [] };
}
