import { plural } from '../../../core/text/plural';
import { quoted } from '../findings';
import type { Fault, Item, Outcome, ValueType } from './type';

type Bits = 16 | 32 | 64;

/** Bounds that Slurm applies after it has read a number. */
interface Bounds {
  readonly min?: number;
  readonly max?: number;
  readonly outcome: Outcome;
}

const UNITS = 'kmgtp';

/** A number as Slurm's parser reads it: decimal, octal or hex, with `k` for 1024. UNLIMITED is Infinity. */
export function parseInteger(value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (/^[1-9]\d*$/.test(value)) return Number(value);
  if (value === '') return 0;
  if (/^(unlimited|infinite)$/i.test(value)) return Infinity;
  const [, sign, digits, kilo] = /^\s*([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)(k?)$/i.exec(value) ?? [];
  if (digits === undefined) return undefined;
  const size = /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
  return size * (sign === '-' ? -1 : 1) * (kilo ? 1024 : 1);
}

/** The count of a GRES, such as `4`, `10G` or `2KB`. */
export function parseCount(value: string): number | undefined {
  const [, digits, unit, base] = /^\+?(\d*)(?:([kmgtp])(i?b)?)?$/i.exec(value) ?? [];
  if (digits === undefined || Number(digits) >= 2 ** 63) return undefined;
  const power = unit ? UNITS.indexOf(unit.toLowerCase()) + 1 : 0;
  return Number(digits) * (base?.length === 1 ? 1000 : 1024) ** power;
}

export function formatCount(count: number): string {
  return plural(count, '').replace(/ s?$/, '');
}

export function integer(bits: Bits, unit?: string, bounds?: Bounds): ValueType {
  return {
    label: unit ? `a whole number of ${unit}` : 'a whole number',
    measures: unit === 'megabytes' ? unit : undefined,
    isParsedFirst: true,
    check: (value) => checkInteger(value, bits, unit) ?? (bounds && checkBounds(value, bounds)),
  };
}

export const uint16 = integer(16);
export const uint32 = integer(32);
export const uint64 = integer(64);
export const seconds = integer(16, 'seconds');
export const minutes = integer(16, 'minutes');
export const megabytes = integer(64, 'megabytes');
export const zeroOrOne = { ...integer(16, undefined, { max: 1, outcome: 'silent' }), label: '0 or 1' };

export const gresCount: ValueType = {
  label: 'a whole number, which may end in K, M, G, T or P',
  measures: 'count',
  check: (value) => {
    if (parseCount(value) !== undefined) return undefined;
    const message = `${quoted(value)} is not a count: write a whole number, which may end in K, M, G, T or P.`;
    return { outcome: 'fatal', message, replacement: withSmallerUnit(value) };
  },
};

/** What options such as `bf_window=60` may be set to, by their names in lower case. */
export type Ranges = Readonly<Record<string, readonly [min: number, max?: number]>>;

/** Slurm logs a number that is out of range, and uses the default. Text counts as 0. */
export function checkRanges(options: readonly Item[], ranges: Ranges): Fault[] {
  return options.flatMap((item): Fault[] => {
    const [name = '', amount] = item.text.toLowerCase().split('=');
    const range = Object.hasOwn(ranges, name) ? ranges[name] : undefined;
    if (!range || amount === undefined) return [];
    const [min, max = Infinity] = range;
    const number = parseInt(amount) || 0;
    if (number >= min && number <= max) return [];
    const allowed = max === Infinity ? `from ${min}` : `from ${min} to ${max}`;
    return [
      { outcome: 'logged', item, message: `${name} takes a number ${allowed}, not ${quoted(amount)}.` },
    ];
  });
}

function checkInteger(value: string, bits: Bits, unit: string | undefined): Fault | undefined {
  const number = parseInteger(value);
  if (number === undefined || (bits === 16 && /k$/i.test(value))) {
    const message = `${quoted(value)} is not a whole number${unit ? ` of ${unit}, written without a unit` : ''}.`;
    return { outcome: 'fatal', message, replacement: plainNumber(value, unit) };
  }
  if (number < 0) {
    const replacement = number === -1 ? 'UNLIMITED' : undefined;
    return { outcome: 'fatal', message: 'The number cannot be negative.', replacement };
  }
  if (number !== Infinity && number >= 2 ** bits) {
    return { outcome: 'fatal', message: `The number cannot be above ${2n ** BigInt(bits) - 1n}.` };
  }
  if (/^0\d+$/.test(value) && number !== Number(value)) {
    const message = `The leading zero makes this octal, so it means ${number}.`;
    return { outcome: 'silent', message, replacement: String(Number(value)) };
  }
  return undefined;
}

function checkBounds(value: string, { min = 0, max = Infinity, outcome }: Bounds): Fault | undefined {
  const number = parseInteger(value) ?? min;
  if (number < min) return { outcome, message: `The number must be at least ${min}.` };
  return number > max ? { outcome, message: `The number must be at most ${max}.` } : undefined;
}

const SCALES: Readonly<Record<string, readonly (readonly [RegExp, number])[]>> = {
  megabytes: [
    [/^m(i?b)?$/i, 1],
    [/^g(i?b)?$/i, 1024],
    [/^t(i?b)?$/i, 1024 ** 2],
  ],
  seconds: [
    [/^s(ec(ond)?s?)?$/i, 1],
    [/^m(in(ute)?s?)?$/i, 60],
    [/^h(ours?)?$/i, 3600],
  ],
  minutes: [
    [/^m(in(ute)?s?)?$/i, 1],
    [/^h(ours?)?$/i, 60],
  ],
};

/** What `64G`, `30s`, `1,000` or `yes` should have been. */
function plainNumber(value: string, unit: string | undefined): string | undefined {
  if (/^\d{1,3}([,_]\d{3})+$|^0\d+$/.test(value)) return String(Number(value.replace(/\D/g, '')));
  if (!unit && /^(yes|true|no|false)$/i.test(value)) return /^[yt]/i.test(value) ? '1' : '0';
  const [, amount, suffix = ''] = /^(\d+(?:\.\d+)?)([a-z]+)$/i.exec(value) ?? [];
  const scale = SCALES[unit ?? '']?.find(([pattern]) => pattern.test(suffix))?.[1];
  return scale === undefined ? undefined : String(Math.round(Number(amount) * scale));
}

/** `1.5G` as `1536M`. */
function withSmallerUnit(value: string): string | undefined {
  const [, amount, unit] = /^(\d+\.\d+)([kmgtp])$/i.exec(value) ?? [];
  const scaled = Number(amount) * 1024;
  if (unit === undefined || !Number.isInteger(scaled)) return undefined;
  return `${scaled}${UNITS.charAt(UNITS.indexOf(unit.toLowerCase()) - 1).toUpperCase()}`;
}
