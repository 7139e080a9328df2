import type { ExperimentInfo } from '../experiment/model';
import { isNotFinite } from './custom-metrics';
import { CUSTOM_PREFIX, FIELDS, PARAMETER_PREFIX, type Bound, type Field } from './fields';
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
  /** Whether the run's value, or the last of its curve, is `nan` or `inf`. */
  readonly isNotFinite?: (run: number) => boolean;
  /** The key of the column that says which figures are only bounds, and what it says of a run. */
  readonly bounds?: { readonly key: string; readonly of: (run: number) => Bound | null };
}

/** The built-in columns, with the parameters before the state and the custom metrics last. */
export function columnsOf(store: RunStore, { parameters }: ExperimentInfo): Column[] {
  const keys = [...new Set([...store.numbers.keys(), ...store.texts.keys()])];
  const named = (prefix: string) => keys.filter((key) => key.startsWith(prefix));
  const builtIn = FIELDS.map((field) => builtInColumn(store, field));
  const state = builtIn.findIndex((column) => column.key === 'repeat');
  return [
    ...builtIn.slice(0, state),
    ...named(PARAMETER_PREFIX).map((key) => parameterColumn(store, key, parameters)),
    ...builtIn.slice(state),
    ...named(CUSTOM_PREFIX).map((key) => customColumn(store, key)),
  ];
}

const BOUND_SIGNS: Readonly<Record<Bound, string>> = { lower: '≥ ', upper: '< ', rough: '~ ' };

/** A cell as people are shown it. */
export function formatCell(cell: Cell, { metric, unit }: Heading, bound?: Bound | null): string {
  if (typeof cell !== 'number' || !metric) return String(cell ?? '');
  return (bound ? BOUND_SIGNS[bound] : '') + formatMeasure(cell, unit);
}

export function formatValue(column: Column, run: number): string {
  return formatCell(column.value(run), column, column.bounds?.of(run));
}

/** What a mean of the runs' figures is, if any of them is only a bound. */
export function boundOfAll({ bounds }: Column, runs: readonly number[]): Bound | null {
  const [first = null, ...others] = new Set(bounds && runs.map(bounds.of).filter((bound) => bound !== null));
  return others.length > 0 ? 'rough' : first;
}

/** For a field that is stored beside the columns. */
export function hiddenColumn(store: RunStore, key: string, kind: 'text' | 'number'): Column {
  return builtInColumn(store, { key, title: key, kind, unit: null });
}

type Access = Pick<Column, 'numeric' | 'filled' | 'texts' | 'value' | 'number' | 'sortKey'>;

function builtInColumn(
  store: RunStore,
  { key, title, kind, unit, varied, boundKey }: Omit<Field, 'read'>,
): Column {
  const marks = store.texts.get(boundKey ?? '');
  const access = kind === 'text' ? textAccess(store.texts.get(key)) : numberAccess(store.numbers.get(key));
  return {
    key,
    title,
    unit,
    metric: kind === 'metric',
    source: 'built-in',
    ...access,
    ...(marks &&
      boundKey !== undefined && {
        bounds: { key: boundKey, of: (run: number) => marks.at(run) as Bound | null },
      }),
    ...(varied && { texts: undefined }),
  };
}

/** Values that the config writes as text sort and plot as numbers when they all are, but `"3.10"` is still shown so. */
function parameterColumn(store: RunStore, key: string, traits: ExperimentInfo['parameters']): Column {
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
    ...((exact || traits[title]?.numeric) && { value: (run) => orNull(number(run)) }),
  };
}

/** A metric that is a number in some runs and text, such as `n/a`, in others keeps both. */
function customColumn(store: RunStore, key: string): Column {
  const base = { key, title: key.slice(CUSTOM_PREFIX.length), unit: null, source: 'custom' } as const;
  const [numbers, texts] = [store.numbers.get(key), store.texts.get(key)];
  const notFinite = texts?.values.map(isNotFinite) ?? [];
  if (!numbers && !notFinite.includes(true)) return { ...base, metric: false, ...textAccess(texts) };
  const access = numberAccess(numbers);
  return {
    ...base,
    ...access,
    metric: true,
    filled: true,
    value: (run) => access.value(run) ?? texts?.at(run) ?? null,
    ...(notFinite.includes(true) && {
      isNotFinite: (run: number) => notFinite[texts?.codes[run] ?? 0] ?? false,
    }),
  };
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
