// What each of the map's four modes lists, and in which columns.
import type { Partition, Reservation, Selection } from '../cluster/model';
import { formatCount, formatGres, gresLabel, type NodeGres } from '../gres';
import { explainReason } from '../reasons';
import { formatSlurmDuration } from '../time';
import { gpuStateOf, type Atlas, type PlacedJob, type Spot } from './atlas';
import { isGres, type Filtered } from './filters';

export type Mode = 'jobs' | 'partitions' | 'reservations' | 'gres';

export interface ColumnHead {
  readonly title: string;
  readonly numeric?: boolean;
  /** It takes the room that is left over, and is cut short when there is none. */
  readonly grow?: boolean;
  /** Its text changes with the clock. */
  readonly ticks?: boolean;
  /** The page leaves it out of a table that is short of room, the highest first. The details still have it. */
  readonly spare?: number;
}

export interface Column<Item> extends ColumnHead {
  /** `sincePoll` is in seconds. */
  readonly text: (item: Item, sincePoll: number) => string;
  /** What to sort by, if not the text. */
  readonly value?: (item: Item) => number;
}

export interface ModeSpec<Item> {
  /** What an action on a row applies to. */
  readonly entity: Exclude<Selection['entity'], 'step'>;
  readonly items: (atlas: Atlas, filtered: Filtered) => readonly Item[];
  readonly name: (item: Item) => string;
  /** Unique and lasting; the name unless given. */
  readonly key?: (item: Item) => string;
  readonly spots: (item: Item) => readonly Spot[];
  /** Whether it takes a letter and shows on the grid without being selected. */
  readonly occupies: (item: Item) => boolean;
  /** Whether it leaves a node that they share to the others, however large those are. */
  readonly givesWay?: (item: Item) => boolean;
  readonly number?: (item: Item) => number;
  readonly columns: readonly Column<Item>[];
}

export const JOBS: ModeSpec<PlacedJob> = {
  entity: 'job',
  items: (_atlas, { jobs }) => jobs,
  name: ({ job }) => job.id,
  spots: ({ spots }) => spots,
  occupies: ({ phase }) => phase !== 'pending',
  number: ({ job }) => job.rawId,
  columns: [
    { title: 'Job', text: ({ job }) => job.id, value: ({ job }) => job.rawId },
    { title: 'Partition', spare: 3, text: ({ job }) => job.partition },
    { title: 'User', text: ({ job }) => job.user },
    { title: 'Name', grow: true, text: ({ job }) => job.name },
    { title: 'State', spare: 2, text: ({ job }) => job.state },
    {
      title: 'Time',
      numeric: true,
      ticks: true,
      text: ({ job }, since) => formatSlurmDuration(job.usedSeconds + (job.state === 'RUNNING' ? since : 0)),
      value: ({ job }) => job.usedSeconds,
    },
    {
      title: 'Limit',
      numeric: true,
      spare: 4,
      text: ({ job }) => formatLimit(job.limitSeconds),
      value: ({ job }) => job.limitSeconds ?? Number.MAX_VALUE,
    },
    { title: 'Account', spare: 7, text: ({ job }) => job.account ?? '' },
    { ...count('CPUs', ({ job }) => job.cpus), spare: 6 },
    { title: 'GRES', spare: 1, text: ({ job }) => formatGres(job.gres) },
    { ...count('Nodes', ({ job }) => job.nodeCount), spare: 5 },
    {
      title: 'Where',
      grow: true,
      text: ({ job, phase }) => (phase === 'pending' ? whyPending(job.reason) : job.nodes),
    },
  ],
};

type WithSpots<Item> = Item & { readonly spots: readonly Spot[] };

export const PARTITIONS: ModeSpec<WithSpots<Partition>> = {
  entity: 'partition',
  items: (atlas, { filters, isNarrowed, matches }) =>
    withSpots(atlas, atlas.data.partitions).filter(
      ({ hidden, spots }) => (filters.showHidden || !hidden) && (!isNarrowed || spots.some(matches)),
    ),
  name: ({ name }) => name,
  spots: ({ spots }) => spots,
  occupies: () => true,
  columns: [
    { title: 'Partition', text: ({ name, isDefault }) => (isDefault ? `${name}*` : name) },
    { title: 'State', text: ({ state, hidden }) => state + (hidden ? ', hidden' : '') },
    {
      title: 'Limit',
      numeric: true,
      spare: 1,
      text: ({ maxSeconds }) => formatLimit(maxSeconds),
      value: ({ maxSeconds }) => maxSeconds ?? Number.MAX_VALUE,
    },
    count('Nodes', ({ spots }) => spots.length),
    count('Idle', ({ spots }) => spots.filter(({ condition }) => condition === 'idle').length),
    count('Free GPUs', ({ spots }) => spots.reduce((sum, spot) => sum + freeIndices(spot).length, 0)),
    { title: 'Where', grow: true, spare: 2, text: ({ nodes }) => nodes },
  ],
};

export const RESERVATIONS: ModeSpec<WithSpots<Reservation>> = {
  entity: 'reservation',
  items: (atlas, { filters, isNarrowed, matches }) =>
    withSpots(atlas, atlas.data.reservations).filter(
      ({ users, spots }) => !isNarrowed || users.includes(filters.user) || spots.some(matches),
    ),
  name: ({ name }) => name,
  spots: ({ spots }) => spots,
  occupies: () => true,
  givesWay: ({ state }) => state !== 'ACTIVE',
  columns: [
    { title: 'Reservation', text: ({ name }) => name },
    { title: 'State', spare: 4, text: ({ state }) => state },
    { title: 'Start', text: ({ startTime }) => formatMinute(startTime) },
    { title: 'End', text: ({ endTime }) => formatMinute(endTime) },
    { ...count('Nodes', ({ nodeCount }) => nodeCount), spare: 3 },
    {
      title: 'Access',
      spare: 2,
      grow: true,
      text: ({ users, accounts }) =>
        [...users.map((user) => `U:${user}`), ...accounts.map((account) => `A:${account}`)].join(','),
    },
    { title: 'Flags', spare: 5, text: ({ flags }) => flags.join(',') },
    { title: 'Where', grow: true, spare: 1, text: ({ nodes }) => nodes },
  ],
};

interface Resource {
  readonly spot: Spot;
  readonly gres: NodeGres;
}

export const GRES: ModeSpec<Resource> = {
  entity: 'node',
  items(_atlas, { filters, spots, matches }) {
    const resources: Resource[] = [];
    for (const spot of spots.filter(matches)) {
      for (const gres of spot.node.gres) if (isGres(filters.gres, gres)) resources.push({ spot, gres });
    }
    return resources;
  },
  name: ({ spot }) => spot.node.name,
  key: ({ spot, gres }) => `${spot.node.name} ${gresLabel(gres)}`,
  spots: ({ spot }) => [spot],
  occupies: () => false,
  columns: [
    { title: 'Node', text: ({ spot }) => spot.node.name, value: ({ spot }) => spot.index },
    { title: 'GRES', text: ({ gres }) => gresLabel(gres) },
    {
      title: 'Used',
      numeric: true,
      text: describeUse,
      value: ({ gres }) => gres.used ?? 0,
    },
    {
      ...count('Free GPUs', (resource) => freeOf(resource).length),
      text: (resource) => (resource.gres.name === 'gpu' ? String(freeOf(resource).length) : ''),
    },
    { title: 'Free indices', grow: true, spare: 1, text: (resource) => freeOf(resource).join(',') },
    { title: 'State', spare: 2, text: ({ spot }) => spot.condition },
  ],
};

/** In brackets, as squeue has it, and with the telling words first, since the column is narrow. */
function whyPending(reason: string | null): string {
  return `(${explainReason(reason ?? 'None').replace(/^waiting for (the |its |an? )?/, '')})`;
}

/** Slurm does not count a GPU as used when jobs hold shards of it, yet it is not free. */
function describeUse({ spot, gres }: Resource): string {
  const shared = spot.gpus.filter(({ index, use }) => use === 'shared' && gres.indices.includes(index));
  return formatUse(gres) + (gres.name === 'gpu' && shared.length > 0 ? `, ${shared.length} shared` : '');
}

/** `3 of 4`. Older releases say that shards are in use, but not how many. */
export function formatUse({ used, total, consumable }: NodeGres): string {
  if (!consumable) return 'never used up';
  return `${used === null ? 'some' : formatCount(used)} of ${formatCount(total)}`;
}

function freeOf({ spot, gres }: Resource): number[] {
  return gres.name === 'gpu' ? freeIndices(spot).filter((index) => gres.indices.includes(index)) : [];
}

function freeIndices(spot: Spot): number[] {
  return spot.gpus.filter((gpu) => gpuStateOf(gpu, spot) === 'free').map(({ index }) => index);
}

function count<Item>(title: string, value: (item: Item) => number): Column<Item> {
  return { title, numeric: true, text: (item) => String(value(item)), value };
}

function withSpots<Item extends { nodes: string }>(atlas: Atlas, items: readonly Item[]): WithSpots<Item>[] {
  return items.map((item) => ({ ...item, spots: atlas.spotsOf(item.nodes) }));
}

function formatLimit(seconds: number | null): string {
  return seconds === null ? 'infinite' : formatSlurmDuration(seconds);
}

/** `2026-03-01 08:00` in local time, which sorts as text. */
function formatMinute(moment: number | null): string {
  if (moment === null) return '';
  const local = new Date(moment - new Date(moment).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 16).replace('T', ' ');
}
