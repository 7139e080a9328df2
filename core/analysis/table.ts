import { orNull, type Cell, type Column, type Heading } from './columns';
import { Outcome } from './fields';
import type { Unit } from './numbers';
import type { Group } from './order';
import type { Results, Runs } from './results';
import { mean, median, standardDeviation, type Ratio } from './statistics';

/** Anything that can be exported as a table. */
export interface Table {
  readonly headings: readonly TableHeading[];
  readonly rows: readonly (readonly Cell[])[];
  /** How the figures came about, and what they leave out. */
  readonly notes: readonly string[];
}

export interface TableHeading extends Heading {
  /** People are not shown it when it is empty, or counts nothing. Programs always get it. */
  readonly optional?: boolean;
}

export const UNSOLVED_HEADINGS: readonly TableHeading[] = [
  { ...heading('failed', 'Failed', true), optional: true },
  { ...heading('unfinished', 'Unfinished', true), optional: true },
];

export function runTable(runs: Runs, columns: readonly Column[]): Table {
  return {
    headings: columns,
    rows: runs.map((run) => columns.map((column) => column.value(run))),
    notes: [],
  };
}

/** A row for each group: how its runs ended, and the statistics of each metric among `columns`. */
export function summaryTable(
  results: Results,
  groups: readonly Group[],
  groupedBy: readonly Column[],
  columns: readonly Column[],
): Table {
  const metrics = columns.filter((column) => column.metric);
  const headings = [
    ...groupedBy,
    heading('runs', 'Runs', true),
    heading('solved', 'Solved', true),
    ...UNSOLVED_HEADINGS,
    ...metrics.flatMap(({ key, title, unit }) => [
      measure(`${key}-mean`, `${title}, mean`, unit),
      measure(`${key}-median`, `${title}, median`, unit),
      measure(`${key}-sd`, `${title}, SD`, unit),
    ]),
  ];
  const rows = groups.map((group) => [
    ...groupedBy.map((column) => column.value(group[0])),
    group.length,
    ...[Outcome.solved, Outcome.failed, Outcome.unfinished].map(
      (outcome) => group.filter((run) => results.outcome(run) === outcome).length,
    ),
    ...metrics.flatMap((metric) => {
      const values = results.measurements(group, metric);
      return [mean(values), median(values), standardDeviation(values)].map(orNull);
    }),
  ]);
  return { headings, rows, notes: ['Statistics are over the solved runs that have a value.'] };
}

/** The table as people are shown it. */
export function withoutEmptyColumns({ headings, rows, notes }: Table): Table {
  const kept = headings.map(
    ({ optional, metric }, index) =>
      !optional || rows.some((row) => row[index] !== null && (metric || row[index] !== 0)),
  );
  const keep = <T>(items: readonly T[]) => items.filter((_, index) => kept[index]);
  return { headings: keep(headings), rows: rows.map(keep), notes };
}

export function heading(key: string, title: string, numeric = false): Heading {
  return { key, title, unit: null, numeric, metric: false };
}

export function measure(key: string, title: string, unit: Unit): Heading {
  return { key, title, unit, numeric: true, metric: true };
}

export function ratioHeadings(title: string): Heading[] {
  return [
    measure('ratio', title, 'ratio'),
    measure('ratio-low', '95% from', 'ratio'),
    measure('ratio-high', '95% to', 'ratio'),
  ];
}

export function ratioCells(ratio: Ratio | null): Cell[] {
  return [ratio?.value, ratio?.interval?.[0], ratio?.interval?.[1]].map((value) => orNull(value ?? NaN));
}
