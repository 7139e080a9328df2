// Which picture each node gets as a tile, and how much room it takes.
import type { Gpu } from '../../core/slurm/gres';
import type { Spot } from '../../core/slurm/map/atlas';
import type { Group } from '../../core/slurm/map/groups';
import type { Cell, Size } from '../../core/slurm/map/layout';
import { LETTERS } from '../../core/slurm/map/letters';
import type { Mode } from '../../core/slurm/map/modes';
import type { MapView } from '../../core/slurm/map/view';
import { gpuLookOf, lineWidth, paintGpu, paintNode } from './paint';
import type { Palette } from './palette';
import { letterOfCell, type Scene } from './scene';
import type { Picture, Sprites } from './sprites';

/** The sides of a node's tile and of a GPU's, and the gaps between nodes, at each zoom. */
export const TILE_SCALES = [
  { node: 4, gpu: 2, gap: 1, gresGap: 1 },
  { node: 5, gpu: 3, gap: 1, gresGap: 2 },
  { node: 7, gpu: 4, gap: 1, gresGap: 3 },
  { node: 9, gpu: 5, gap: 1, gresGap: 3 },
  { node: 11, gpu: 7, gap: 2, gresGap: 4 },
  { node: 15, gpu: 9, gap: 2, gresGap: 5 },
  { node: 21, gpu: 14, gap: 3, gresGap: 7 },
  { node: 30, gpu: 20, gap: 4, gresGap: 10 },
] as const;

export type TileScale = (typeof TILE_SCALES)[number];

/** The smallest side on which a letter or an index can be read. */
const LEGIBLE = 14;
/** A smaller GPU cannot show a cross, a slash or a dot, so its node gets one for all. */
const SHAPELY = 7;
const LOAD_STEPS = 4;

/** The room that each node of a group gets: in GRES mode, enough for the one with most GPUs. */
export function tileSize(group: Group, mode: Mode, scale: TileScale): Size {
  if (mode !== 'gres') return { width: scale.node, height: scale.node };
  const most =
    mostGpus.get(group) ?? group.slots.reduce((most, spot) => Math.max(most, spot?.gpus.length ?? 0), 0);
  mostGpus.set(group, most);
  return gpuBlock(most, scale.gpu, gpuGap(scale));
}

const mostGpus = new WeakMap<Group, number>();

export function pictureOf(scene: Scene, cell: Cell, scale: TileScale, sprites: Sprites): Picture {
  return scene.view.mode === 'gres'
    ? gresPicture(cell.spot, scale, sprites)
    : nodePicture(scene, cell, scale, sprites);
}

/** Thousands of tiny jobs in eight colours are noise, so then colour only tells the user's own from the rest. */
export function isCrowd({ mode, rowCount }: MapView, scale: TileScale | undefined): boolean {
  return mode === 'jobs' && rowCount > LETTERS.length && scale !== undefined && scale.node < LEGIBLE;
}

function nodePicture(scene: Scene, cell: Cell, scale: TileScale, sprites: Sprites): Picture {
  const { spot } = cell;
  const letter = letterOfCell(scene, cell);
  const isLettered = scale.node >= LEGIBLE && letter !== undefined;
  const side = device(scale.node);
  const look = {
    condition: spot.condition,
    load: inSteps(spot.node.usedCpus, spot.node.cpus),
    hue: letter === undefined ? undefined : hueOf(scene.view, spot, letter, scale, sprites.palette),
    letter: isLettered ? LETTERS[letter] : undefined,
    crowded: isLettered && scene.view.ownerCount(spot) > 1,
  };
  return sprites.get(
    `${look.condition}${side}${look.hue ?? ''}:${look.letter ?? ''}:${look.load * LOAD_STEPS}${look.crowded ? '+' : ''}`,
    () => ({ width: side, height: side }),
    (pen, box) => paintNode(pen, sprites.palette, look, box, lineWidth()),
  );
}

function hueOf(view: MapView, spot: Spot, letter: number, scale: TileScale, { hues, crowd, own }: Palette) {
  if (!isCrowd(view, scale)) return hues[letter % hues.length];
  return spot.isOwn ? own : crowd[letter % crowd.length];
}

const patterns = new WeakMap<readonly Gpu[], string>();

/** A square for each GPU, in the order of their indices. A node with other resources only is one square. */
function gresPicture(spot: Spot, scale: TileScale, sprites: Sprites): Picture {
  const { gpus, condition, obstacle, node } = spot;
  const [side, line, { palette }] = [device(scale.gpu), lineWidth(), sprites];
  const gap = gpuGap(scale) * line;
  const size = () => gpuBlock(gpus.length, side, gap);
  if (gpus.length === 0) {
    const look = { condition, load: inSteps(node.gres[0]?.used ?? 0, node.gres[0]?.total ?? 0) };
    const key = `other ${side} ${condition} ${look.load}`;
    return sprites.get(key, size, (pen, box) => paintNode(pen, palette, look, box, line));
  }
  const pattern = patterns.get(gpus) ?? gpus.map(({ index, use }) => `${index}${use.charAt(0)}`).join('');
  patterns.set(gpus, pattern);
  const key = `${side} ${condition} ${String(obstacle === undefined)} ${pattern}`;
  return sprites.get(key, size, (pen, whole) => {
    const [look = 'free', other] = new Set(gpus.map((gpu) => gpuLookOf(gpu, spot)));
    if (scale.gpu < SHAPELY && !other && ['down', 'unavailable', 'asleep'].includes(look)) {
      paintGpu(pen, palette, look, whole, line);
      return;
    }
    const columns = gpuColumns(gpus.length);
    gpus.forEach((gpu, place) => {
      const [x, y] = [(place % columns) * (side + gap), Math.floor(place / columns) * (side + gap)];
      const label = scale.gpu >= LEGIBLE ? gpu.index : undefined;
      paintGpu(pen, palette, gpuLookOf(gpu, spot), { x, y, width: side, height: side }, line, label);
    });
  });
}

function gpuGap({ gpu }: TileScale): number {
  return gpu > 2 ? 1 : 0;
}

/** Two rows up to sixteen GPUs, then rows of eight. */
function gpuColumns(count: number): number {
  return count <= 2 ? Math.max(1, count) : Math.min(8, Math.ceil(count / 2));
}

function gpuBlock(count: number, side: number, gap: number): Size {
  const columns = gpuColumns(count);
  const rows = Math.max(1, Math.ceil(count / columns));
  return { width: columns * (side + gap) - gap, height: rows * (side + gap) - gap };
}

/** Only an empty node looks empty, and only a full one full. */
function inSteps(used: number, total: number): number {
  if (used <= 0 || used >= total) return Number(used > 0);
  return Math.min(LOAD_STEPS - 1, Math.max(1, Math.round((used / total) * LOAD_STEPS))) / LOAD_STEPS;
}

export function device(cssPixels: number): number {
  return Math.floor(cssPixels * devicePixelRatio);
}
