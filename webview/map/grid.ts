import type { Group } from '../../core/slurm/map/groups';
import {
  BLOCK_GAP,
  blocksIn,
  boxOf,
  cellAt,
  eachCellIn,
  LABEL_HEIGHT,
  layOut,
  type Block,
  type Box,
  type Cell,
  type Layout,
} from '../../core/slurm/map/layout';
import { plural } from '../../core/text/plural';
import { fill, h } from '../shared/dom';
import { card, CARD_GAP, cardSize } from './cards';
import type { Palette } from './palette';
import { TILE_SCALES, tileSize } from './pictures';
import { isFaded, type Scene } from './scene';
import { Sprites } from './sprites';
import { Tiles } from './tiles';

/** The zoom after the largest tiles. */
export const CARD_ZOOM: number = TILE_SCALES.length;
/** So few nodes are shown as cards even if that takes scrolling. */
const ALWAYS_CARDS = 16;
/** More cards than this fit on no screen, so their layout is not tried. */
const MAX_FITTED_CARDS = 300;
/** A block at least this wide has room for its size beside its name. */
const COUNTED_BLOCK_WIDTH = 240;

/** Draws the nodes in view. See `GridInput` for the mouse and the keyboard. */
export class Grid {
  readonly element: HTMLElement;
  /** The zoom in effect, also when it is chosen automatically. */
  zoom = CARD_ZOOM;
  layout: Layout = { blocks: [], width: 0, height: 0 };
  scene: Scene | undefined;

  private readonly tiles = new Tiles();
  private readonly labels = h('div');
  private readonly cardLayer = h('div');
  private readonly cursor = h('div', { class: 'cursor' });
  private readonly content = h(
    'div',
    { class: 'content', attributes: { 'aria-hidden': 'true' } },
    this.tiles.element,
    this.labels,
    this.cardLayer,
    this.cursor,
  );
  private cards = new Map<string, HTMLElement>();
  private labelled: readonly Block[] = [];
  private sprites: Sprites;
  private wantedZoom: number | null = null;
  /** Kept, since asking the element would make the browser lay out the page in the middle of a redraw. */
  private area: Box = { x: 0, y: 0, width: 0, height: 0 };

  constructor(
    palette: Palette,
    private readonly onLayout: () => void,
  ) {
    this.sprites = new Sprites(palette);
    const label = 'Nodes. Arrow keys select, Enter offers actions, plus and minus zoom.';
    const attributes = { role: 'application', tabindex: '0', 'aria-label': label };
    this.element = h('div', { class: 'grid', attributes }, this.content);
    this.element.addEventListener('scroll', () => {
      this.area = { ...this.area, x: this.element.scrollLeft, y: this.element.scrollTop };
      this.draw();
    });
    // A frame later, since a new zoom can change the legend's height, and with it the grid's.
    new ResizeObserver(() => requestAnimationFrame(() => this.onResize())).observe(this.element);
  }

  show(scene: Scene, zoom: number | null): void {
    const before = this.scene;
    const isRearranged = scene.groups !== before?.groups || zoom !== this.wantedZoom;
    if (scene.view !== before?.view || scene.holdersOf !== before.holdersOf) this.cards.clear();
    [this.scene, this.wantedZoom] = [scene, zoom];
    if (this.area.width === 0) this.measure();
    if (isRearranged) this.arrange();
    else this.draw();
  }

  setPalette(palette: Palette): void {
    this.sprites = new Sprites(palette);
    this.arrange();
  }

  cellUnder({ clientX, clientY }: MouseEvent): Cell | undefined {
    const { left, top } = this.content.getBoundingClientRect();
    return cellAt(this.layout, clientX - left, clientY - top);
  }

  /** Marks the cell from which the arrow keys move. */
  setCursor(cell: Cell | undefined): void {
    this.cursor.hidden = !cell;
    if (cell) Object.assign(this.cursor.style, inPixels(boxOf(cell)));
  }

  reveal(cell: Cell): void {
    const { x, y, width, height } = boxOf(cell);
    const { area } = this;
    const left = Math.min(x - BLOCK_GAP, Math.max(area.x, x + width + BLOCK_GAP - area.width));
    const top = Math.min(y - LABEL_HEIGHT, Math.max(area.y, y + height + BLOCK_GAP - area.height));
    if (left !== area.x || top !== area.y) this.element.scrollTo(left, top);
  }

  private onResize(): void {
    const before = this.area;
    this.measure();
    if (this.area.width !== before.width || this.area.height !== before.height) this.arrange();
  }

  private measure(): void {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    this.area = { x: scrollLeft, y: scrollTop, width: clientWidth, height: clientHeight };
  }

  private arrange(): void {
    if (!this.scene || this.area.width === 0) return;
    this.zoom = this.wantedZoom ?? this.fittingZoom(this.scene);
    this.layout = this.layOutAt(this.scene, this.zoom);
    this.content.style.width = `${this.layout.width}px`;
    this.content.style.height = `${this.layout.height}px`;
    this.cards.clear();
    this.draw();
    this.onLayout();
  }

  private fittingZoom(scene: Scene): number {
    const count = scene.groups.reduce((sum, { slots }) => sum + slots.length, 0);
    if (count <= ALWAYS_CARDS) return CARD_ZOOM;
    for (let zoom = CARD_ZOOM - Number(count > MAX_FITTED_CARDS); zoom > 0; zoom--) {
      const { width, height } = this.layOutAt(scene, zoom);
      if (width <= this.area.width && height <= this.area.height) return zoom;
    }
    return 0;
  }

  private layOutAt({ groups, view: { mode } }: Scene, zoom: number): Layout {
    const scale = TILE_SCALES[zoom];
    const sizeOf = (group: Group) => (scale ? tileSize(group, mode, scale) : cardSize(group, mode));
    const gap = !scale ? CARD_GAP : mode === 'gres' ? scale.gresGap : scale.gap;
    return layOut(groups, this.area.width, sizeOf, gap);
  }

  private draw(): void {
    const { scene, layout, area } = this;
    if (!scene) return;
    const scale = TILE_SCALES[this.zoom];
    this.tiles.element.hidden = !scale;
    if (scale) this.tiles.draw(scene, layout, area, scale, this.sprites);
    this.drawCards(scale ? undefined : scene);
    const blocks = blocksIn(layout, area);
    if (blocks.length !== this.labelled.length || blocks[0] !== this.labelled[0]) {
      fill(this.labels, ...blocks.map(labelOf));
    }
    this.labelled = blocks;
  }

  /** Keeps the cards that are still in view, so that a selection or a scroll builds few. */
  private drawCards(scene: Scene | undefined): void {
    const cards = new Map<string, HTMLElement>();
    if (scene) {
      eachCellIn(this.layout, this.area, (cell) => {
        const key = `${cell.block.x} ${cell.block.y} ${cell.slot}`;
        const element =
          this.cards.get(key) ?? this.cardLayer.appendChild(card(scene, cell, this.sprites.palette));
        element.classList.toggle('faded', isFaded(scene, cell.spot));
        element.classList.toggle('lit', scene.highlight.isLit(cell.spot));
        cards.set(key, element);
      });
    }
    const kept = new Set<Element>(cards.values());
    for (const element of [...this.cardLayer.children]) if (!kept.has(element)) element.remove();
    this.cards = cards;
  }
}

function labelOf({ group, x, y, width }: Block): HTMLElement {
  const style = inPixels({ x, y: y - LABEL_HEIGHT, width: width + BLOCK_GAP, height: LABEL_HEIGHT });
  const count = width >= COUNTED_BLOCK_WIDTH && plural(group.slots.filter(Boolean).length, 'node');
  return h(
    'div',
    { class: 'group-label', style },
    group.label,
    count && h('span', { class: 'muted' }, count),
  );
}

function inPixels({ x, y, width, height }: Box): Record<string, string> {
  return { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` };
}
