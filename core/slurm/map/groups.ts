import { groupBy } from '../../group-by';
import type { Atlas, Spot } from './atlas';
import { membership } from './filters';

export type Grouping = 'partition' | 'switch' | 'name' | 'none';

export interface Group {
  readonly label: string;
  /** Row by row. A gap is a coordinate at which there is no node. */
  readonly slots: readonly (Spot | undefined)[];
  /** The length of a row, where names give coordinates. */
  readonly columns?: number;
  /** The partition that the group stands for, if it does. */
  readonly partition?: string;
}

/** A node is in the group of each of its partitions or leaf switches. */
export function groupSpots(
  atlas: Atlas,
  spots: readonly Spot[],
  grouping: Grouping,
  showHidden: boolean,
): Group[] {
  const { partitions, switches } = atlas.data;
  switch (grouping) {
    case 'none':
      return spots.length > 0 ? [{ label: 'All nodes', slots: spots }] : [];
    case 'name':
      return byCoordinates(atlas, spots);
    case 'partition': {
      const shown = partitions.filter(({ hidden }) => showHidden || !hidden);
      return byHostlists(atlas, spots, shown, 'In no partition').map((group) => ({
        ...group,
        partition: group.label,
      }));
    }
    case 'switch': {
      const leaves = switches.filter(({ level }) => level === 0);
      return byHostlists(atlas, spots, leaves, 'On no known switch');
    }
  }
}

const collator = new Intl.Collator('en', { numeric: true });

/** Puts `n2` before `n10`. */
export function compareNaturally(a: string, b: string): number {
  return collator.compare(a, b);
}

function byHostlists(
  atlas: Atlas,
  spots: readonly Spot[],
  sets: readonly { name: string; nodes: string }[],
  restLabel: string,
): Group[] {
  const isShown = membership(atlas, spots);
  const groups = sets.map(({ name, nodes }) => ({
    label: name,
    slots: atlas.spotsOf(nodes).filter(isShown),
  }));
  const isGrouped = membership(atlas, ([] as Spot[]).concat(...groups.map(({ slots }) => slots)));
  groups.push({ label: restLabel, slots: spots.filter((spot) => !isGrouped(spot)) });
  return groups.filter(({ slots }) => slots.length > 0);
}

interface Coordinates {
  readonly block: string;
  readonly row?: string;
  readonly column?: string;
}

/** Past this many slots for each node, a block is too empty to be worth drawing to scale. */
const MAX_SLOTS_PER_NODE = 3;

const coordinatesByAtlas = new WeakMap<Atlas, Coordinates[]>();

/** `r2c5n07` is in block `r2`, row 5, column 7; `r2n07` is in block `r2`; `gpu07` is in block `gpu`. */
function byCoordinates(atlas: Atlas, spots: readonly Spot[]): Group[] {
  const all = coordinatesByAtlas.get(atlas) ?? readCoordinates(atlas.spots.map(({ node }) => node.name));
  coordinatesByAtlas.set(atlas, all);
  return [...groupBy(spots, ({ index }) => all[index]?.block ?? '')].map(([label, members]) => {
    const places = members.map(({ index }) => all[index]);
    const rows = ranks(places.map((place) => place?.row));
    const columns = ranks(places.map((place) => place?.column));
    const size = rows.size * columns.size;
    if (rows.has(undefined) || size > members.length * MAX_SLOTS_PER_NODE) return { label, slots: members };
    const slots = new Array<Spot | undefined>(size).fill(undefined);
    places.forEach((place, member) => {
      slots[(rows.get(place?.row) ?? 0) * columns.size + (columns.get(place?.column) ?? 0)] = members[member];
    });
    return { label, slots, columns: columns.size };
  });
}

function readCoordinates(names: readonly string[]): Coordinates[] {
  const families = groupBy(names, (name) => name.slice(0, -3));
  const tori = new Set([...families].filter(([, family]) => isTorus(family)).map(([prefix]) => prefix));
  return names.map((name) => {
    if (tori.has(name.slice(0, -3))) {
      return { block: name.slice(0, -2), row: name.slice(-2, -1), column: name.slice(-1) };
    }
    const [first = name, second, ...rest] = name.match(/\D*\d+(?:\D+$)?/g) ?? [];
    if (second === undefined) return { block: /^\D*[^\d_-]/.exec(name)?.[0] ?? name };
    return rest.length === 0 ? { block: first } : { block: first, row: second, column: rest.join('') };
  });
}

/** On a torus a name ends in one character for each of three axes, and the names fill a box: `bgl[000x733]`. */
function isTorus(names: readonly string[]): boolean {
  if (names.length < 8 || !names.every((name) => /^\D+[\dA-Z]{3}$/.test(name))) return false;
  const [x = 0, y = 0, z = 0] = [-3, -2, -1].map((axis) => new Set(names.map((name) => name.at(axis))).size);
  // With ten values on the last axis, the names simply count.
  return x * y * z === names.length && y > 1 && z > 1 && z !== 10;
}

function ranks(values: readonly (string | undefined)[]): Map<string | undefined, number> {
  const sorted = [...new Set(values)].sort((a = '', b = '') => compareNaturally(a, b));
  return new Map(sorted.map((value, rank) => [value, rank]));
}
