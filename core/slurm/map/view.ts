import { groupBy } from '../../group-by';
import type { Atlas, Spot } from './atlas';
import { applyFilters, membership, type Filtered, type Filters } from './filters';
import { compareNaturally } from './groups';
import type { Letters } from './letters';
import { GRES, JOBS, PARTITIONS, RESERVATIONS, type ColumnHead, type Mode, type ModeSpec } from './modes';

export interface Sort {
  /** A column's title. */
  readonly by: string;
  readonly descending: boolean;
}

export interface ViewOptions {
  readonly mode: Mode;
  readonly filters: Filters;
  readonly sort?: Sort;
}

/** The nodes and the rows that one mode shows. Rows are named by their place, to spare 50,000 objects. */
export interface MapView {
  readonly atlas: Atlas;
  readonly mode: Mode;
  readonly entity: ModeSpec<unknown>['entity'];
  readonly filtered: Filtered;
  /** The nodes on the grid. */
  readonly spots: readonly Spot[];
  readonly isOnGrid: (spot: Spot) => boolean;
  readonly columns: readonly ColumnHead[];
  readonly rowCount: number;
  keyOf(row: number): string;
  nameOf(row: number): string;
  spotsOf(row: number): readonly Spot[];
  /** An index into `LETTERS`; undefined for a row that holds no node now. */
  letterOf(row: number): number | undefined;
  textOf(row: number, column: number, now: number): string;
  /** The row whose letter a node bears: of several, the one with fewest nodes, which would else be hidden. */
  ownerOf(spot: Spot): number | undefined;
  /** How many lettered rows share a node. */
  ownerCount(spot: Spot): number;
  /** All rows that name a node, lettered or not, in order. */
  rowsOn(spot: Spot): readonly number[];
  rowOf(key: string): number | undefined;
}

/** Throws a HostlistError if the filter's hostlist is malformed. */
export function viewOf(atlas: Atlas, options: ViewOptions, letters: Letters): MapView {
  switch (options.mode) {
    case 'jobs':
      return build(JOBS, atlas, options, letters);
    case 'partitions':
      return build(PARTITIONS, atlas, options, letters);
    case 'reservations':
      return build(RESERVATIONS, atlas, options, letters);
    case 'gres':
      return build(GRES, atlas, options, letters);
  }
}

function build<Item>(spec: ModeSpec<Item>, atlas: Atlas, options: ViewOptions, letters: Letters): MapView {
  const { mode, filters, sort } = options;
  const filtered = applyFilters(atlas, filters);
  const items = sorted(spec.items(atlas, filtered), spec, sort);
  const spots = mode === 'gres' ? filtered.spots.filter(({ node }) => node.gres.length > 0) : filtered.spots;
  const keyOf = spec.key ?? spec.name;
  const letterOf = letters.deal(items.filter(spec.occupies), keyOf, spec.number ?? ((_, place) => place));
  const { owners, counts } = findOwners(items, spec, atlas.spots.length);
  let rowsOn: number[][] | undefined;
  // A key is nearly always one that was just given out, which spares a search through all rows.
  const keyed = new Map<string, number>();
  const at = (row: number) => items[row] as Item;
  const sincePoll = (now: number) => Math.max(0, (now - atlas.data.polledAt) / 1000);
  return {
    atlas,
    mode,
    entity: spec.entity,
    filtered,
    spots,
    isOnGrid: membership(atlas, spots),
    columns: spec.columns,
    rowCount: items.length,
    keyOf(row) {
      const key = keyOf(at(row));
      keyed.set(key, row);
      return key;
    },
    nameOf: (row) => spec.name(at(row)),
    spotsOf: (row) => spec.spots(at(row)),
    letterOf: (row) => (spec.occupies(at(row)) ? letterOf(at(row), row) : undefined),
    textOf: (row, column, now) => spec.columns[column]?.text(at(row), sincePoll(now)) ?? '',
    ownerOf: ({ index }) => (counts[index] ? owners[index] : undefined),
    ownerCount: ({ index }) => counts[index] ?? 0,
    rowsOn: ({ index }) => (rowsOn ??= rowsBySpot(items, spec, atlas.spots.length))[index] ?? [],
    rowOf(key) {
      if (!keyed.has(key) && keyed.size < items.length)
        items.forEach((item, row) => keyed.set(keyOf(item), row));
      return keyed.get(key);
    },
  };
}

function findOwners<Item>(items: readonly Item[], spec: ModeSpec<Item>, nodeCount: number) {
  const owners = new Uint32Array(nodeCount);
  const counts = new Uint32Array(nodeCount);
  const sizes = new Uint32Array(nodeCount);
  items.forEach((item, row) => {
    if (!spec.occupies(item)) return;
    const spots = spec.spots(item);
    const size = spots.length + (spec.givesWay?.(item) ? nodeCount : 0);
    for (const { index } of spots) {
      const count = counts[index] ?? 0;
      counts[index] = count + 1;
      if (count > 0 && (sizes[index] ?? 0) <= size) continue;
      owners[index] = row;
      sizes[index] = size;
    }
  });
  return { owners, counts };
}

function rowsBySpot<Item>(items: readonly Item[], spec: ModeSpec<Item>, nodeCount: number): number[][] {
  const rows = Array.from({ length: nodeCount }, (): number[] => []);
  items.forEach((item, row) => {
    for (const { index } of spec.spots(item)) rows[index]?.push(row);
  });
  return rows;
}

function sorted<Item>(items: readonly Item[], { columns }: ModeSpec<Item>, sort?: Sort): readonly Item[] {
  const column = columns.find(({ title }) => title === sort?.by);
  if (!column) return items;
  // Sorting the distinct values is far quicker than comparing the rows.
  const buckets = groupBy(items, (item) => column.value?.(item) ?? column.text(item, 0));
  const values = [...buckets.keys()].sort((a, b) =>
    typeof a === 'number' && typeof b === 'number' ? a - b : compareNaturally(String(a), String(b)),
  );
  if (sort?.descending) values.reverse();
  const ordered: Item[] = [];
  for (const value of values) for (const item of buckets.get(value) ?? []) ordered.push(item);
  return ordered;
}
