import type { Column } from './columns';
import type { Runs } from './results';

/** Runs that agree in the columns grouped by, so that the first can speak for all. */
export type Group = readonly [first: number, ...rest: number[]];

/** A stable sort. Runs with no value come last in either direction. */
export function sortRuns(runs: Runs, column: Column, descending = false): number[] {
  return sortByKey(runs, (run) => column.sortKey(run), descending);
}

/** A stable sort that works out each key once, and puts NaN last. */
export function sortByKey<T>(items: readonly T[], keyOf: (item: T) => number, descending = false): T[] {
  const keys = new Float64Array(items.length);
  const order = items.map((item, index) => {
    const key = keyOf(item);
    keys[index] = Number.isNaN(key) ? Number.MAX_VALUE : descending ? -key : key;
    return index;
  });
  order.sort((a, b) => (keys[a] ?? 0) - (keys[b] ?? 0));
  return order.map((index) => items[index] as T);
}

/** The groups in the order of their values. Within each, the runs keep their order. */
export function groupRuns(runs: Runs, columns: readonly Column[]): Group[] {
  const whole = runs.length > 0 ? [runs as Group] : [];
  return columns.reduce<Group[]>(
    (groups, column) =>
      groups.flatMap((group) => sortByKey(split(group, column), ([run]) => column.sortKey(run))),
    whole,
  );
}

/** Groups by one column in the order of first appearance, which spares sorting its texts. */
export function split(runs: Runs, column: Column): Group[] {
  const codes = column.texts?.codes;
  const groups = new Map<unknown, [number, ...number[]]>();
  for (const run of runs) {
    const key = codes ? codes[run] : column.value(run);
    const group = groups.get(key);
    if (group) group.push(run);
    else groups.set(key, [run]);
  }
  return [...groups.values()];
}

/** {@link split} by a column of text, with each group under its text. */
export function splitByName(runs: Runs, column: Column): Map<string, Group> {
  return new Map(split(runs, column).map((group) => [String(column.value(group[0]) ?? ''), group]));
}

/** Such as `Program: quick, size: 500`. */
export function groupName([first]: Group, groupedBy: readonly Column[]): string {
  return groupedBy.map((column) => `${column.title}: ${column.value(first) ?? 'none'}`).join(', ');
}
