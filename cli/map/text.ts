import type { GpuHolder } from '../../core/slurm/cluster/model';
import { gresLabel, type Gpu } from '../../core/slurm/gres';
import { compressHostlist } from '../../core/slurm/hostlist';
import { gpuStateOf, type Spot } from '../../core/slurm/map/atlas';
import { groupSpots } from '../../core/slurm/map/groups';
import { LETTERS } from '../../core/slurm/map/letters';
import { tallyGpus } from '../../core/slurm/map/tally';
import type { MapView } from '../../core/slurm/map/view';
import { formatMoment } from '../../core/slurm/time';
import { formatTable, printable } from '../output';

type Holders = ReadonlyMap<string, readonly GpuHolder[]>;

export interface TextOptions {
  readonly header: boolean;
  /** Of the terminal, in characters. */
  readonly width: number;
  readonly holders: Holders;
}

const FREE = '.';
const OUT_OF_SERVICE = '#';
/** In use by jobs that are not listed, as where a site keeps other people's jobs private. */
const TAKEN = '*';
const MAX_LABEL_LENGTH = 24;

/** The grid of nodes, then the table whose letters it uses. */
export function formatMap(view: MapView, { header, width, holders }: TextOptions): string {
  const { info, polledAt, withheld } = view.atlas.data;
  const table = (titles: readonly string[], rows: readonly string[][]) =>
    formatTable(header ? [titles.map((title) => title.toUpperCase().replaceAll(' ', '_')), ...rows] : rows);
  const titles = view.columns.map(({ title }) => title);
  const parts =
    view.mode === 'gres'
      ? [
          gpuGrid(view),
          table(['ID', 'GPU', 'Total', 'Used', 'Free'], gpuTypeRows(view)),
          table(titles, rowsOf(view)),
          holders.size > 0 ? table(['Node', 'GPU', 'As', 'Job', 'User', 'Name'], holderRows(holders)) : '',
        ]
      : [
          nodeGrid(view, width),
          table(
            ['ID', ...titles],
            rowsOf(view).map((cells, row) => [letterOf(view, row) ?? '-', ...cells]),
          ),
        ];
  if (header) parts.unshift(printable(`${info.name}, ${formatMoment(polledAt)}`));
  if (header && withheld.length > 0) parts.push(`This site does not show you its ${withheld.join(' or ')}.`);
  return parts.filter((part) => part !== '').join('\n\n');
}

/** The same for scripts: each node's symbol and GPUs, and each row's letter and nodes. */
export function mapAsJson(view: MapView, holders: Holders): object {
  const nodes = view.spots.map((spot) => ({
    name: spot.node.name,
    state: spot.node.state,
    symbol: symbolOf(view, spot),
    gpus: spot.gpus.map((gpu) => ({
      index: gpu.index,
      type: gpu.type,
      state: gpuStateOf(gpu, spot),
      shards: gpu.shards,
      jobs: holders.get(spot.node.name)?.flatMap(({ index, jobId }) => (index === gpu.index ? jobId : [])),
    })),
  }));
  const rows = Array.from({ length: view.mode === 'gres' ? 0 : view.rowCount }, (_, row) => ({
    letter: letterOf(view, row) ?? null,
    name: view.nameOf(row),
    nodes: view.spotsOf(row).map(({ node }) => node.name),
  }));
  return { mode: view.mode, nodes, rows };
}

function rowsOf(view: MapView): string[][] {
  const { polledAt } = view.atlas.data;
  return Array.from({ length: view.rowCount }, (_, row) =>
    view.columns.map((_head, column) => view.textOf(row, column, polledAt) || '-'),
  );
}

function letterOf(view: MapView, row: number | undefined): string | undefined {
  const letter = row === undefined ? undefined : view.letterOf(row);
  return letter === undefined ? undefined : LETTERS[letter];
}

function symbolOf(view: MapView, spot: Spot): string {
  if (spot.condition === 'down' || spot.condition === 'drained') return OUT_OF_SERVICE;
  const letter = letterOf(view, view.ownerOf(spot));
  if (letter !== undefined) return letter;
  if (view.mode !== 'reservations' && spot.node.usedCpus > 0) return TAKEN;
  return spot.condition === 'maintenance' ? OUT_OF_SERVICE : FREE;
}

/** A line for each rack or family of names, wrapped at a multiple of ten and headed by its hostlist. */
function nodeGrid(view: MapView, width: number): string {
  const perLine = Math.max(10, Math.floor((width - MAX_LABEL_LENGTH - 2) / 10) * 10);
  const lines: string[][] = [];
  for (const { slots } of groupSpots(view.atlas, view.spots, 'name', true)) {
    const spots = slots.filter((spot) => spot !== undefined);
    for (let start = 0; start < spots.length; start += perLine) {
      const line = spots.slice(start, start + perLine);
      lines.push([labelOf(line), line.map((spot) => symbolOf(view, spot)).join('')]);
    }
  }
  return formatTable(lines);
}

function labelOf(spots: readonly Spot[]): string {
  const names = spots.map(({ node }) => node.name);
  const hostlist = compressHostlist(names);
  return hostlist.length <= MAX_LABEL_LENGTH || names.length === 1 ? hostlist : `${names[0] ?? ''},...`;
}

/** A line for each node, and a character for each of its GPUs by index: its type's letter while in use. */
function gpuGrid(view: MapView): string {
  const types = tallyGpus(view.spots).map(({ type }) => type);
  const symbol = (gpu: Gpu, spot: Spot) => {
    if (gpu.use !== 'free') return typeLetter(types.indexOf(gpu.type));
    return gpuStateOf(gpu, spot) === 'free' ? FREE : OUT_OF_SERVICE;
  };
  const spots = view.spots.filter(({ gpus }) => gpus.length > 0);
  return formatTable(
    spots.map((spot) => [spot.node.name, spot.gpus.map((gpu) => symbol(gpu, spot)).join('')]),
  );
}

function gpuTypeRows(view: MapView): string[][] {
  return tallyGpus(view.spots).map(({ type, total, used, shared, free }, place) => [
    typeLetter(place),
    gresLabel({ name: 'gpu', type }),
    ...[total, used + shared, free].map(String),
  ]);
}

function typeLetter(place: number): string {
  return LETTERS.charAt(place % LETTERS.length);
}

function holderRows(holders: Holders): string[][] {
  return [...holders].flatMap(([node, list]) =>
    list.map(({ index, gres, jobId, user, jobName }) => [node, String(index), gres, jobId, user, jobName]),
  );
}
