import { CUSTOM_PREFIX, FIELDS, PARAMETER_PREFIX, type Field } from './fields';
import { formatMeasure, parseNumber, type Unit } from './numbers';
import { TextField, type RunStore } from './store';

export type Cell = string | number | null;

export interface Heading {
  readonly key: string;
  readonly title: string;
  readonly unit: Unit;
  readonly numeric: boolean;
  /** Whether its numbers are measurements, which are rounded for people and can be averaged. */
  readonly metric: boolean;
}

export interface Column extends Heading {
  readonly source: 'built-in' | 'parameter' | 'custom';
  /** Whether any run has a value. */
  readonly filled: boolean;
  /** Present when every value is stored as text, and equal texts have equal codes. */
  readonly texts?: TextField;
  value(run: number): Cell;
  /** NaN where the run has no number. */
  number(run: number): number;
  /** Orders the runs as their values do, and is equal only for equal values. NaN for no value. */
  sortKey(run: number): number;
}

/** The built-in columns, with the parameters before the state and the custom metrics last. */
export function columnsOf(store: RunStore): Column[] {
  const keys = [...new Set([...store.numbers.keys(), ...store.texts.keys()])];
  const named = (prefix: string) => keys.filter((key) => key.startsWith(prefix));
  const builtIn = FIELDS.map((field) => builtInColumn(store, field));
  const state = builtIn.findIndex((column) => column.key === 'repeat');
  return [
    ...builtIn.slice(0, state),
    ...named(PARAMETER_PREFIX).map((key) => parameterColumn(store, key)),
    ...builtIn.slice(state),
    ...named(CUSTOM_PREFIX).map((key) => customColumn(store, key)),
  ];
}

/** A cell as people are shown it. */
export function formatCell(cell: Cell, { metric, unit }: Heading): string {
  return typeof cell === 'number' && metric ? formatMeasure(cell, unit) : String(cell ?? '');
}

type Access = Pick<Column, 'numeric' | 'filled' | 'texts' | 'value' | 'number' | 'sortKey'>;

function builtInColumn(store: RunStore, { key, title, kind, unit, varied }: Field): Column {
  const access = kind === 'text' ? textAccess(store.texts.get(key)) : numberAccess(store.numbers.get(key));
  return {
    key,
    title,
    unit,
    metric: kind === 'metric',
    source: 'built-in',
    ...access,
    ...(varied && { texts: undefined }),
  };
}

/** Parameters are text, but sort and plot as numbers when they all are. `3.10` is still shown as written. */
function parameterColumn(store: RunStore, key: string): Column {
  const texts = store.texts.get(key) ?? new TextField();
  const title = key.slice(PARAMETER_PREFIX.length);
  const column: Column = { key, title, unit: null, metric: false, source: 'parameter', ...textAccess(texts) };
  const numbers = texts.values.map((value) => parseNumber(value ?? ''));
  // Code 0 is NaN, so a text that is no number shows as a duplicate, as do `3.1` and `3.10`.
  if (new Set(numbers).size < numbers.length) return column;
  const number = (run: number) => numbers[texts.codes[run] ?? 0] ?? NaN;
  const exact = texts.values.every((value, code) => value === null || value === String(numbers[code]));
  return {
    ...column,
    numeric: true,
    number,
    sortKey: number,
    ...(exact && { value: (run) => orNull(number(run)) }),
  };
}

/** A metric that is a number in some runs and text, such as `n/a`, in others keeps both. */
function customColumn(store: RunStore, key: string): Column {
  const base = { key, title: key.slice(CUSTOM_PREFIX.length), unit: null, source: 'custom' } as const;
  const [numbers, texts] = [store.numbers.get(key), store.texts.get(key)];
  if (!numbers) return { ...base, metric: false, ...textAccess(texts) };
  const access = numberAccess(numbers);
  return { ...base, metric: true, ...access, value: (run) => access.value(run) ?? texts?.at(run) ?? null };
}

function numberAccess(numbers: Float64Array | undefined): Access {
  const number = (run: number) => numbers?.[run] ?? NaN;
  return { numeric: true, filled: !!numbers, number, sortKey: number, value: (run) => orNull(number(run)) };
}

function textAccess(texts = new TextField()): Access {
  return {
    numeric: false,
    filled: texts.values.length > 1,
    texts,
    value: (run) => texts.at(run),
    number: () => NaN,
    sortKey(run) {
      const code = texts.codes[run];
      return code ? (texts.ranks()[code] ?? NaN) : NaN;
    },
  };
}

export function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
