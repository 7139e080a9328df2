import type { Values } from './config';
import { textAt } from './toml/syntax';
import { nodeAt, numberOf, stringOf, type TomlNode } from './toml/tree';

export interface Range {
  readonly from: number;
  readonly to: number;
  readonly step?: number;
  readonly count?: number;
  readonly isLog: boolean;
}

/** Enough to tell the values of any practical range apart, and too few for the noise of floating point. */
const DIGITS = 12;

const NO_VALUES: Values = { length: 0, numeric: true, at: () => undefined };

/** The values of a parameter or subparameter, however it is written. A range that is malformed has none. */
export function readValues(node: TomlNode, text: string): Values {
  const items = listOfValues(node)?.items;
  if (!items) {
    const range = readRange(node);
    return range ? valuesOf(range) : NO_VALUES;
  }
  const values = items.flatMap((item) => spellingOf(item, text) ?? []);
  const numeric = items.every(({ value }) => typeof value === 'number' || typeof value === 'bigint');
  return { length: values.length, numeric, at: (index) => values[index] };
}

/** `lr = [...]` is short for a table with `values`. */
export function listOfValues(node: TomlNode): TomlNode | undefined {
  return node.items ? node : nodeAt(node, 'values');
}

/** A string's text, or a number or boolean as the file spells it. */
export function spellingOf(node: TomlNode, text: string): string | undefined {
  return stringOf(node) ?? (node.value === undefined ? undefined : textAt(text, node.span));
}

export function readRange(node: TomlNode): Range | undefined {
  const [from, to, step, count] = ['from', 'to', 'step', 'count'].map((key) => numberOf(nodeAt(node, key)));
  if (from === undefined || to === undefined) return undefined;
  return { from, to, step, count, isLog: stringOf(nodeAt(node, 'scale')) === 'log' };
}

function valuesOf({ from, to, step = 1, count, isLog }: Range): Values {
  if (![from, to, step].every(Number.isFinite) || step === 0) return NO_VALUES;
  // Whole numbers of the smallest decimal place, in which sums are exact.
  const exponent = Math.min(...[from, to, step].map((number) => decimalOf(number).exponent));
  const [first = 0n, last = 0n, stride = 1n] = [from, to, step]
    .map(decimalOf)
    .map((number) => number.digits * 10n ** BigInt(number.exponent - exponent));
  const unscaled = (digits: bigint) => Number(`${digits}e${exponent}`);
  if (count === undefined) {
    const length = (last - first) * stride < 0n ? 0 : Number((last - first) / stride) + 1;
    return sequence(length, (index) => unscaled(first + BigInt(index) * stride));
  }
  if (!Number.isSafeInteger(count) || count < 1 || (isLog && from * to <= 0)) return NO_VALUES;
  return sequence(count, (index) => {
    if (index === 0 || index === count - 1) return index === 0 ? from : to;
    const value = isLog
      ? from * (to / from) ** (index / (count - 1))
      : unscaled(first * BigInt(count - 1 - index) + last * BigInt(index)) / (count - 1);
    return Number.isSafeInteger(value) ? value : Number(value.toPrecision(DIGITS));
  });
}

function sequence(length: number, valueAt: (index: number) => number): Values {
  return { length, numeric: true, at: (index) => (index < length ? String(valueAt(index)) : undefined) };
}

function decimalOf(number: number): { digits: bigint; exponent: number } {
  const [mantissa = '', power = '0'] = String(number).split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}
