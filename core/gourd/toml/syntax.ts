import type { Span } from '../../text/problem';

/** What a TOML text says and where, kept even when it is half typed. */
export type Statement = Header | Pair;

export interface Header {
  readonly kind: 'header';
  readonly span: Span;
  readonly keys: readonly Key[];
  /** `[[name]]`, which adds a table to a list. */
  readonly isList: boolean;
}

export interface Pair {
  readonly kind: 'pair';
  readonly span: Span;
  readonly keys: readonly Key[];
  /** The offset of the equals sign, once it is typed. */
  readonly equals?: number;
  readonly value?: Value;
}

/** One part of a dotted key. Its span is empty where the part is still to be typed. */
export interface Key {
  readonly name: string;
  readonly span: Span;
}

export type Value = Scalar | List | InlineTable;

export type ScalarValue = string | number | bigint | boolean | Date;

export interface Scalar {
  readonly kind: 'scalar';
  readonly span: Span;
  /** Undefined when the text is no TOML value. */
  readonly value: ScalarValue | undefined;
}

export interface List {
  readonly kind: 'list';
  readonly span: Span;
  readonly items: readonly Value[];
  readonly closed: boolean;
}

export interface InlineTable {
  readonly kind: 'inline';
  readonly span: Span;
  readonly pairs: readonly Pair[];
  readonly closed: boolean;
}

/** A value and every value within it, outermost first. */
export function* valuesIn(value: Value | undefined): Generator<Value> {
  if (!value) return;
  yield value;
  if (value.kind === 'list') for (const item of value.items) yield* valuesIn(item);
  if (value.kind === 'inline') for (const pair of value.pairs) yield* valuesIn(pair.value);
}

/** Whether a cursor at `offset` touches the span. */
export function touches(span: Span, offset: number): boolean {
  return span.start <= offset && offset <= span.end;
}

export function textAt(text: string, span: Span): string {
  return text.slice(span.start, span.end);
}
