import { GRAMMAR } from './grammar';

/** From the start of a line, in bytes. */
export type Span = readonly [start: number, end: number];

/** Where a line has its names and numbers. It holds for every line that differs only in its digits. */
export interface Layout {
  readonly json: boolean;
  readonly pairs: readonly { readonly name: Span; readonly value: Span }[];
  readonly step: Span | undefined;
  readonly epoch: Span | undefined;
  readonly bar: readonly [done: Span, all: Span] | undefined;
}

const PAIR = new RegExp(GRAMMAR.pair, 'dg');
const [STEP, EPOCH, BAR] = [GRAMMAR.step, GRAMMAR.epoch, GRAMMAR.bar].map(
  (source) => new RegExp(source, 'd'),
);
const JSON_START = new RegExp(GRAMMAR.json);
const NUMBER = new RegExp(GRAMMAR.number);

/** `line` is bytes read as Latin-1. */
export function layoutOf(line: string): Layout {
  const spans = (pattern?: RegExp) => pattern?.exec(line)?.indices?.slice(1) ?? [];
  const [done, all] = spans(BAR);
  const pairs = [...(/[=:]/.test(line) ? line.matchAll(PAIR) : [])].flatMap(({ indices }) => {
    const [, name, value] = indices ?? [];
    return name && value ? { name, value } : [];
  });
  return {
    json: JSON_START.test(line),
    pairs,
    step: spans(STEP)[0],
    epoch: spans(EPOCH)[0],
    bar: done && all && [done, all],
  };
}

/** Undefined unless the whole text is a number, `nan` or `inf`. */
export function numberOf(text: string): number | undefined {
  if (!NUMBER.test(text)) return undefined;
  return /inf/i.test(text) ? (text.startsWith('-') ? -Infinity : Infinity) : Number(text);
}

const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const [ZERO, POINT] = [48, 46];

/** The number that a layout points at. Up to 15 plain digits are exact without making a string. */
export function numberAt(data: Buffer, line: number, span: Span): number {
  const start = line + span[0];
  const end = line + span[1];
  let digits = 0;
  let point = end - 1;
  let plain = end - start < POWERS.length;
  for (let at = start; plain && at < end; at++) {
    const digit = (data[at] ?? 0) - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO) point = at;
    else plain = false;
  }
  if (plain) return digits / (POWERS[end - 1 - point] ?? 1);
  const text = data.toString('latin1', start, end);
  const number = Number(text);
  return Number.isNaN(number) ? (numberOf(text) ?? NaN) : number;
}
