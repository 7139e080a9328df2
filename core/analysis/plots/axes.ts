import type { Column } from '../columns';
import type { Scale } from '../formats';
import { titleWithUnit } from '../numbers';
import { extent } from '../statistics';
import type { Axis, Tick } from './figure';

/** Values further apart than this factor get a logarithmic axis. */
const LOG_SPAN = 30;
const MARGIN = 0.04;
export const MOST_TICKS = 8;
const NAMES_FOR_A_NUMBER = 3;

/** The ticks of each power of ten, for less and less room. */
const MULTIPLES = [
  [1, 1.5, 2, 3, 5, 7],
  [1, 2, 5],
  [1, 3],
];

/** An axis for a metric's values, which are in the unit that people are shown. */
export function metricAxis(metric: Column, values: readonly number[], scale: Scale): Axis {
  return numberAxis(titleWithUnit(metric), values, scale);
}

export function numberAxis(title: string, values: readonly number[], scale: Scale): Axis {
  const [least, greatest] = extent(values);
  const log = scale === 'auto' ? least > 0 && greatest / least > LOG_SPAN : scale === 'log' && greatest > 0;
  if (values.length === 0) return { title, log: false, min: 0, max: 1 };
  if (log) {
    const [low] = extent(values.filter((value) => value > 0));
    const room = greatest > low ? (greatest / low) ** MARGIN : 2;
    return { title, log, min: low / room, max: greatest * room };
  }
  const room = (greatest - least) * MARGIN || Math.abs(greatest) / 2 || 1;
  // Zero is shown when it is near, so that differences look their size.
  const min = least > 0 && least < greatest / 2 ? 0 : least - room;
  return { title, log, min, max: greatest + room };
}

/** An axis with the names at 0, 1, 2 and so on. */
export function namedAxis(title: string, names: readonly string[]): Axis {
  const ticks = names.map((label, value) => ({ value, label }));
  return { title, log: false, min: -0.5, max: names.length - 0.5, ticks };
}

/** Whether a value has a place on the axis at all. */
export function canShow({ log }: Axis, value: number): boolean {
  return log ? value > 0 : !Number.isNaN(value);
}

/** How far along the axis a value lies, from 0 to 1. */
export function fractionAlong({ log, min, max }: Axis, value: number): number {
  return log ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
}

export function valueAt({ log, min, max }: Axis, fraction: number): number {
  return log ? min * (max / min) ** fraction : min + (max - min) * fraction;
}

/** About `most` numbers, or every so many of the names. */
export function ticksOf(axis: Axis, most = MOST_TICKS): Tick[] {
  const within = ({ value }: Tick) => value >= axis.min && value <= axis.max;
  if (axis.ticks) {
    const named = axis.ticks.filter(within);
    return named.filter((_, index) => index % Math.ceil(named.length / (most * NAMES_FOR_A_NUMBER)) === 0);
  }
  const edges = axis.edges ?? [];
  const clear = ({ value }: Tick) =>
    edges.every((edge) => fractionAlong(axis, edge.value) - fractionAlong(axis, value) > 0.64 / most);
  const values = axis.log ? logTicks(axis, most) : linearTicks(axis, most);
  return [...values.map((value) => ({ value, label: tickLabel(value) })).filter(clear), ...edges].filter(
    within,
  );
}

function tickLabel(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size >= 1e7 || size < 1e-4)) return value.toExponential().replace('e+', 'e');
  return value.toLocaleString('en-US', { maximumSignificantDigits: 12 });
}

function linearTicks({ min, max, whole }: Axis, most: number): number[] {
  const rough = Math.max((max - min) / most, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10) * power;
  return range(Math.ceil(min / step), Math.floor(max / step)).map((count) => tidy(count * step));
}

function logTicks(axis: Axis, most: number): number[] {
  const decades = Math.log10(axis.max / axis.min);
  if (decades < 0.6) return linearTicks(axis, most);
  const multiples = MULTIPLES.find(({ length }) => length * decades < most) ?? [1];
  return range(Math.floor(Math.log10(axis.min)), Math.floor(Math.log10(axis.max)))
    .filter((power) => power % Math.ceil(decades / (most + 1)) === 0)
    .flatMap((power) => multiples.map((multiple) => tidy(multiple * 10 ** power)));
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Makes 0.30000000000000004 into 0.3, and -0 into 0. */
function tidy(value: number): number {
  return Number(value.toPrecision(14)) + 0;
}
