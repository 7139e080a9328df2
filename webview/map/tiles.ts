import type { Gpu } from '../../core/slurm/gres';
import { gpuStateOf, type Spot } from '../../core/slurm/map/atlas';
import type { Group } from '../../core/slurm/map/groups';
import { boxOf, eachCellIn, type Box, type Cell, type Layout, type Size } from '../../core/slurm/map/layout';
import { LETTERS } from '../../core/slurm/map/letters';
import type { Mode } from '../../core/slurm/map/modes';
import { h } from '../shared/dom';
import { lineWidth, outline, paintGpu, paintNode } from './paint';
import { HUE_COUNT } from './palette';
import { isFaded, letterOfCell, type Scene } from './scene';
import { stamp, type Sprite, type Sprites } from './sprites';

/** The sides of a node's tile and of a GPU's, and the gaps between nodes, at each zoom. */
export const TILE_SCALES = [
  { node: 5, gpu: 3, gap: 1, gresGap: 2 },
  { node: 7, gpu: 4, gap: 1, gresGap: 3 },
  { node: 10, gpu: 6, gap: 2, gresGap: 4 },
  { node: 15, gpu: 9, gap: 2, gresGap: 5 },
  { node: 21, gpu: 14, gap: 3, gresGap: 7 },
  { node: 30, gpu: 20, gap: 4, gresGap: 10 },
] as const;

export type TileScale = (typeof TILE_SCALES)[number];

/** The smallest side on which a letter or an index can be read. */
const LEGIBLE = 14;
const LOAD_STEPS = 4;
/** More lit nodes than this stand out without a ring round each. */
const MAX_RINGS = 400;

/** The room that each node of a group gets: in GRES mode, enough for the one with most GPUs. */
export function tileSize(group: Group, mode: Mode, scale: TileScale): Size {
  if (mode !== 'gres') return { width: scale.node, height: scale.node };
  const most =
    mostGpus.get(group) ?? group.slots.reduce((most, spot) => Math.max(most, spot?.gpus.length ?? 0), 0);
  mostGpus.set(group, most);
  return gpuBlock(most, scale.gpu, 1);
}

const mostGpus = new WeakMap<Group, number>();

/** The nodes as small tiles, on a canvas that covers the part of the grid in view. */
export class Tiles {
  readonly element = h('canvas', { class: 'tiles' });
  private readonly pen = this.element.getContext('2d', { alpha: false });
  private image = new ImageData(1, 1);

  draw(scene: Scene, layout: Layout, area: Box, scale: TileScale, sprites: Sprites): void {
    const { pen } = this;
    const screen = this.clear(area, sprites.blank);
    const ringed: Box[] = [];
    const { highlight, view } = scene;
    const hasRings = highlight.of === 'nodes' || highlight.spots.length <= MAX_RINGS;
    const ratio = devicePixelRatio;
    eachCellIn(layout, area, (cell) => {
      const faded = isFaded(scene, cell.spot);
      const sprite =
        view.mode === 'gres'
          ? gresSprite(cell.spot, faded, scale, sprites)
          : nodeSprite(scene, cell, faded, scale, sprites);
      const box = boxOf(cell);
      const [x, y] = [Math.round((box.x - area.x) * ratio), Math.round((box.y - area.y) * ratio)];
      stamp(screen, sprite, x, y);
      if (hasRings && highlight.isLit(cell.spot))
        ringed.push({ x, y, width: sprite.width, height: sprite.height });
    });
    if (!pen) return;
    pen.putImageData(this.image, 0, 0);
    const line = lineWidth();
    for (const { x, y, width, height } of ringed) {
      const ring = { x: x - 2 * line, y: y - 2 * line, width: width + 4 * line, height: height + 4 * line };
      outline(pen, sprites.palette.foreground, ring, line);
    }
  }

  private clear(area: Size, blank: number): Sprite {
    const [width, height] = [Math.max(1, device(area.width)), Math.max(1, device(area.height))];
    if (this.image.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      Object.assign(this.element, { width, height });
      this.element.style.width = `${width / devicePixelRatio}px`;
      this.element.style.height = `${height / devicePixelRatio}px`;
    }
    return { width, height, pixels: new Uint32Array(this.image.data.buffer).fill(blank) };
  }
}

function nodeSprite(
  scene: Scene,
  cell: Cell,
  faded: boolean,
  { node: side }: TileScale,
  sprites: Sprites,
): Sprite {
  const { condition, node } = cell.spot;
  const letter = letterOfCell(scene, cell);
  const look = {
    condition,
    load: inSteps(node.usedCpus, node.cpus),
    hue: letter === undefined ? undefined : letter % HUE_COUNT,
    letter: side >= LEGIBLE && letter !== undefined ? LETTERS[letter] : undefined,
    crowded: side >= LEGIBLE && scene.view.ownerCount(cell.spot) > 1,
  };
  return sprites.get(
    `${condition}${side}${look.letter ?? ''}:${(look.hue ?? -1) * 16 + look.load * 2 * LOAD_STEPS + Number(look.crowded)}`,
    faded,
    () => ({ width: device(side), height: device(side) }),
    (pen, box) => paintNode(pen, sprites.palette, look, box, lineWidth()),
  );
}

const patterns = new WeakMap<readonly Gpu[], string>();

/** A square for each GPU, in the order of their indices. A node with other resources only is one square. */
function gresSprite(spot: Spot, faded: boolean, scale: TileScale, sprites: Sprites): Sprite {
  const { gpus, condition, obstacle, node } = spot;
  const [side, line, { palette }] = [device(scale.gpu), lineWidth(), sprites];
  const size = () => gpuBlock(gpus.length, side, line);
  if (gpus.length === 0) {
    const look = { condition, load: inSteps(node.gres[0]?.used ?? 0, node.gres[0]?.total ?? 0) };
    const key = `other ${side} ${condition} ${look.load}`;
    return sprites.get(key, faded, size, (pen, box) => paintNode(pen, palette, look, box, line));
  }
  const pattern = patterns.get(gpus) ?? gpus.map(({ index, use }) => `${index}${use.charAt(0)}`).join('');
  patterns.set(gpus, pattern);
  const key = `${side} ${obstacle === undefined ? '' : condition}${pattern}`;
  return sprites.get(key, faded, size, (pen) => {
    const columns = gpuColumns(gpus.length);
    gpus.forEach((gpu, place) => {
      const [x, y] = [(place % columns) * (side + line), Math.floor(place / columns) * (side + line)];
      const label = scale.gpu >= LEGIBLE ? gpu.index : undefined;
      paintGpu(pen, palette, gpuStateOf(gpu, spot), { x, y, width: side, height: side }, line, label);
    });
  });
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

function device(cssPixels: number): number {
  return Math.floor(cssPixels * devicePixelRatio);
}
