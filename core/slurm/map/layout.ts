// Where each node goes on the grid, in CSS pixels. Groups are blocks that flow like words on a page.
import type { Spot } from './atlas';
import type { Group } from './groups';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

/** A group in its place. The box holds the cells; the label goes above it. */
export interface Block extends Box {
  readonly group: Group;
  readonly columns: number;
  readonly cell: Size;
  readonly gap: number;
}

export interface Layout extends Size {
  readonly blocks: readonly Block[];
}

export interface Cell {
  readonly block: Block;
  readonly slot: number;
  readonly spot: Spot;
}

export type Direction = 'left' | 'right' | 'up' | 'down' | 'first' | 'last';

export const LABEL_HEIGHT = 20;
export const BLOCK_GAP = 12;
const MARGIN = 16;
const LABEL_CHARACTER_WIDTH = 7;
/** Groups up to this size are drawn as compact blocks side by side; larger ones take the whole width. */
const MAX_COMPACT_SLOTS = 256;

export function layOut(
  groups: readonly Group[],
  width: number,
  cellOf: (group: Group) => Size,
  gap: number,
): Layout {
  const room = width - 2 * MARGIN;
  const blocks: Block[] = [];
  let [x, top, bottom, right] = [0, 0, 0, 0];
  for (const group of groups) {
    const cell = cellOf(group);
    const most = Math.max(1, Math.floor((room + gap) / (cell.width + gap)));
    const columns = group.columns ?? Math.min(most, preferredColumns(group.slots.length, groups.length));
    const labelWidth = Math.min(room, group.label.length * LABEL_CHARACTER_WIDTH);
    const blockWidth = Math.max(labelWidth, columns * (cell.width + gap) - gap);
    if (x > 0 && x + blockWidth > room) [x, top] = [0, bottom + BLOCK_GAP / 2];
    const height = Math.ceil(group.slots.length / columns) * (cell.height + gap) - gap;
    blocks.push({
      group,
      columns,
      cell,
      gap,
      x: MARGIN + x,
      y: top + LABEL_HEIGHT,
      width: blockWidth,
      height,
    });
    bottom = Math.max(bottom, top + LABEL_HEIGHT + height);
    right = Math.max(right, x + blockWidth);
    x += blockWidth + BLOCK_GAP + gap;
  }
  return { blocks, width: right + 2 * MARGIN, height: bottom + MARGIN / 2 };
}

export function boxOf({ block, slot }: Pick<Cell, 'block' | 'slot'>): Box {
  const { columns, cell, gap } = block;
  const x = block.x + (slot % columns) * (cell.width + gap);
  const y = block.y + Math.floor(slot / columns) * (cell.height + gap);
  return { x, y, width: cell.width, height: cell.height };
}

/** The blocks of which some part, or the label, lies in the rows of `area`. */
export function blocksIn({ blocks }: Layout, area: Box): Block[] {
  return blocks.filter(({ y, height }) => y + height >= area.y && y - LABEL_HEIGHT <= area.y + area.height);
}

/** Visits the cells in the rows of `area`. */
export function eachCellIn(layout: Layout, area: Box, visit: (cell: Cell) => void): void {
  for (const block of blocksIn(layout, area)) {
    const rowAt = (y: number) => Math.floor((y - block.y) / (block.cell.height + block.gap));
    const { slots } = block.group;
    const end = Math.min(slots.length, (rowAt(area.y + area.height) + 1) * block.columns);
    for (let slot = Math.max(0, rowAt(area.y) * block.columns); slot < end; slot++) {
      const spot = slots[slot];
      if (spot) visit({ block, slot, spot });
    }
  }
}

export function cellAt({ blocks }: Layout, x: number, y: number): Cell | undefined {
  const block = blocks.find(
    (box) => x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height,
  );
  if (!block) return undefined;
  const column = Math.floor((x - block.x) / (block.cell.width + block.gap));
  const row = Math.floor((y - block.y) / (block.cell.height + block.gap));
  return column < block.columns ? cellOf(block, row * block.columns + column) : undefined;
}

export function findCell({ blocks }: Layout, test: (spot: Spot, group: Group) => boolean): Cell | undefined {
  for (const block of blocks) {
    const slot = block.group.slots.findIndex((spot) => spot !== undefined && test(spot, block.group));
    if (slot >= 0) return cellOf(block, slot);
  }
  return undefined;
}

/** Where a key leads: sideways in reading order, up and down to the nearest cell of the next row. */
export function neighbourOf(layout: Layout, from: Cell, direction: Direction): Cell | undefined {
  const cells: Cell[] = [];
  eachCellIn(layout, { ...layout, x: 0, y: 0 }, (cell) => cells.push(cell));
  const place = cells.findIndex(({ block, slot }) => block === from.block && slot === from.slot);
  switch (direction) {
    case 'first':
      return cells[0];
    case 'last':
      return cells.at(-1);
    case 'left':
      return cells[place - 1];
    case 'right':
      return cells[place + 1];
    case 'up':
      return nearest(cells, from, -1);
    case 'down':
      return nearest(cells, from, 1);
  }
}

function nearest(cells: readonly Cell[], from: Cell, sign: number): Cell | undefined {
  const origin = boxOf(from);
  let [best, bestDistance]: [Cell | undefined, number] = [undefined, Infinity];
  for (const cell of cells) {
    const { x, y } = boxOf(cell);
    const ahead = (y - origin.y) * sign;
    // Sideways counts more, so that a key keeps to its column across the gap between two blocks.
    const distance = ahead + 8 * Math.abs(x - origin.x);
    if (ahead > 0 && distance < bestDistance) [best, bestDistance] = [cell, distance];
  }
  return best;
}

function cellOf(block: Block, slot: number): Cell | undefined {
  const spot = block.group.slots[slot];
  return spot && { block, slot, spot };
}

function preferredColumns(slots: number, groups: number): number {
  if (groups <= 8 || slots > MAX_COMPACT_SLOTS) return slots;
  return Math.min(slots, 2 ** Math.ceil(Math.log2(Math.sqrt(slots))));
}
