import {
  boxOf,
  eachCellIn,
  type Block,
  type Box,
  type Cell,
  type Layout,
  type Size,
} from '../../core/slurm/map/layout';
import { h } from '../shared/dom';
import { lineWidth, outline } from './paint';
import { device, pictureOf, type TileScale } from './pictures';
import { isFaded, type Scene } from './scene';
import { stamp, type Picture, type Sprite, type Sprites } from './sprites';

/** More lit nodes than this stand out without a ring round each. */
const MAX_RINGS = 64;

/** The nodes as small tiles, on a canvas that covers the part of the grid in view. */
export class Tiles {
  readonly element = h('canvas', { class: 'tiles' });
  private readonly pen = this.element.getContext('2d', { alpha: false });
  /** A layout's blocks are new whenever the data, the zoom or the theme is. */
  private readonly pictures = new WeakMap<Block, (Picture | undefined)[]>();
  private image = new ImageData(1, 1);

  draw(scene: Scene, layout: Layout, area: Box, scale: TileScale, sprites: Sprites): void {
    const { pen } = this;
    const screen = this.clear(area, sprites.blank);
    const ringed: Box[] = [];
    const { highlight } = scene;
    const hasRings = highlight.of === 'nodes' || highlight.spots.length <= MAX_RINGS;
    const ratio = devicePixelRatio;
    eachCellIn(layout, area, (cell) => {
      const picture = this.pictureOf(scene, cell, scale, sprites);
      const sprite = isFaded(scene, cell.spot) ? sprites.faded(picture) : picture.plain;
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

  private pictureOf(scene: Scene, cell: Cell, scale: TileScale, sprites: Sprites): Picture {
    // A lit node may bear the chosen row's letter, and only for as long as that is chosen.
    if (scene.highlight.isLit(cell.spot)) return pictureOf(scene, cell, scale, sprites);
    let pictures = this.pictures.get(cell.block);
    if (!pictures)
      this.pictures.set(cell.block, (pictures = new Array<undefined>(cell.block.group.slots.length)));
    return (pictures[cell.slot] ??= pictureOf(scene, cell, scale, sprites));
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
