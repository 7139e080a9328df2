import { UserError } from '../errors';
import { plural } from '../text/plural';
import { boundOfAll, orNull, type Cell, type Column, type Heading } from './columns';
import { Outcome, type Bound } from './fields';
import type { Unit } from './numbers';
import type { Group } from './order';
import type { Results, Runs } from './results';
import { mean, median, standardDeviation } from './statistics';

/** Anything that can be exported as a table. */
export interface Table {
  readonly headings: readonly TableHeading[];
  readonly rows: readonly (readonly Cell[])[];
  /** How the figures came about, and what they leave out. */
  readonly notes: readonly string[];
  /** What sets a cell apart when people are shown it. */
  readonly mark?: (row: number, heading: Heading) => Bound | 'best' | null;
}

export interface TableHeading extends Heading {
  /** People are not shown it when it is empty, or counts nothing. Programs always get it. */
  readonly optional?: boolean;
}

const BOUND_NOTES: Readonly<Record<Bound, string>> = {
  lower: 'only a lower bound (≥), as a part of the work was not seen',
  upper: 'only an upper bound (<), as less cannot be measured',
  rough: 'rough (~), as an earlier release did not measure all processes',
};

export function outcomeHeadings(solved: string): TableHeading[] {
  return [
    heading('solved', solved.charAt(0).toUpperCase() + solved.slice(1), true),
    { ...heading('failed', 'Failed', true), optional: true },
    { ...heading('unfinished', 'Unfinished', true), optional: true },
  ];
}

export function runTable(runs: Runs, columns: readonly Column[]): Table {
  return {
    headings: columns,
    rows: runs.map((run) => columns.map((column) => column.value(run))),
    notes: boundNotes(runs, columns),
    mark: (row, { key }) => columns.find((column) => column.key === key)?.bounds?.of(runs[row] ?? -1) ?? null,
  };
}

/** Says which figures are no measurements. */
export function boundNotes(runs: Runs, columns: readonly Column[]): string[] {
  return columns.flatMap(({ title, bounds }) =>
    Object.entries(bounds ? BOUND_NOTES : {}).flatMap(([bound, what]) => {
      const count = runs.filter((run) => bounds?.of(run) === bound).length;
      return count > 0
        ? `In ${plural(count, 'run')}, ${title} is ${what}. The column ${bounds?.key ?? ''} says which.`
        : [];
    }),
  );
}

/** Says so if a filter has taken a failed repetition from among those that it keeps. */
export function filterNotes(results: Results, runs: Runs, metric: Column): string[] {
  if (runs.length === results.runs.length) return [];
  const pipeline = results.column('pipeline');
  const trialOf = (run: number) =>
    `${pipeline.texts?.codes[run] ?? 0} ${results.cases.texts?.codes[run] ?? 0}`;
  const [kept, trials] = [new Set(runs), new Set(runs.map(trialOf))];
  const isBad = (run: number) => results.outcome(run) === Outcome.failed || results.hasDiverged(run, metric);
  const { length } = results.runs.filter((run) => isBad(run) && !kept.has(run) && trials.has(trialOf(run)));
  return length > 0
    ? [`The filter hides ${plural(length, 'failed repetition')}, which flatters those that are left.`]
    : [];
}

/** Says which metrics have values that no mean can take in. */
export function divergenceNotes(results: Results, runs: Runs, columns: readonly Column[]): string[] {
  return columns.flatMap((metric) => {
    const count = metric.isNotFinite ? runs.filter((run) => results.hasDiverged(run, metric)).length : 0;
    return count > 0
      ? `In ${plural(count, 'run')}, ${metric.title} ends as nan or inf, which its mean leaves out.`
      : [];
  });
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
    ...outcomeHeadings(results.solvedWord),
    ...metrics.flatMap(({ key, title, unit, isNotFinite }) => [
      measure(`${key}-mean`, `${title}, mean`, unit),
      measure(`${key}-median`, `${title}, median`, unit),
      measure(`${key}-sd`, `${title}, SD`, unit),
      ...(isNotFinite ? [heading(`${key}-not-finite`, `${title}, nan or inf`, true)] : []),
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
      const diverged = metric.isNotFinite
        ? [group.filter((run) => results.hasDiverged(run, metric)).length]
        : [];
      return [mean(values), median(values), standardDeviation(values), ...diverged].map(orNull);
    }),
  ]);
  const runs = groups.flat();
  return {
    headings,
    rows,
    notes: [
      'Statistics are over the runs that have a value and did not fail.',
      ...divergenceNotes(results, runs, metrics),
      ...boundNotes(runs, metrics),
    ],
    mark(row, { key }) {
      const metric = metrics.find((one) => key === `${one.key}-mean` || key === `${one.key}-median`);
      return metric ? boundOfAll(metric, results.solved(groups[row] ?? [])) : null;
    },
  };
}

/** The table as people are shown it. */
export function withoutEmptyColumns(table: Table): Table {
  const { headings, rows } = table;
  const kept = headings.map(
    ({ optional, metric }, index) =>
      !optional || rows.some((row) => row[index] !== null && (metric || row[index] !== 0)),
  );
  const keep = <T>(items: readonly T[]) => items.filter((_, index) => kept[index]);
  return { ...table, headings: keep(headings), rows: rows.map(keep) };
}

/** Only the columns with these keys, in their order. */
export function withColumns(table: Table, keys: readonly string[]): Table {
  const known = table.headings.map(({ key }) => key);
  const stray = keys.find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new UserError(`This table has no column "${stray}".`, `Choose from ${known.join(', ')}.`);
  const pick = <T>(items: readonly T[]) =>
    keys.flatMap((key) => items.filter((_, index) => known[index] === key));
  return { ...table, headings: pick(table.headings), rows: table.rows.map(pick) };
}

export function heading(key: string, title: string, numeric = false): Heading {
  return { key, title, unit: null, numeric, metric: false };
}

export function measure(key: string, title: string, unit: Unit): Heading {
  return { key, title, unit, numeric: true, metric: true };
}
