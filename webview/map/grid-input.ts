import type { Spot } from '../../core/slurm/map/atlas';
import { nodeFacts } from '../../core/slurm/map/describe';
import { findCell, neighbourOf, type Cell, type Direction } from '../../core/slurm/map/layout';
import { h } from '../shared/dom';
import type { Grid } from './grid';
import { Tooltip } from './tooltip';

export interface GridActions {
  choose(spots: readonly Spot[], toggle: boolean): void;
  /** The user means this node, as by a click, rather than passing over it with the arrow keys. */
  inspect(spot: Spot): void;
  act(): void;
  zoom(step: number): void;
}

const DIRECTIONS: Partial<Record<string, Direction>> = {
  ArrowLeft: 'left',
  ArrowRight: 'right',
  ArrowUp: 'up',
  ArrowDown: 'down',
  Home: 'first',
  End: 'last',
};
const ZOOM_KEYS: Partial<Record<string, number>> = { '+': 1, '=': 1, '-': -1 };

/** The mouse and the keyboard on the grid. As in a list, Shift extends the choice and Ctrl adds to it. */
export class GridInput {
  private readonly tooltip = new Tooltip();
  private readonly announcement = h('div', { class: 'unseen', attributes: { 'aria-live': 'polite' } });
  private cursor: Cell | undefined;
  private anchor: Cell | undefined;

  constructor(
    private readonly grid: Grid,
    private readonly actions: GridActions,
  ) {
    const { element } = grid;
    document.body.append(this.announcement, this.tooltip.element);
    element.addEventListener('click', (event) => this.onClick(event));
    element.addEventListener('contextmenu', (event) => this.onContextMenu(event));
    element.addEventListener('keydown', (event) => this.onKey(event));
    element.addEventListener('mousemove', (event) =>
      this.tooltip.show(grid.scene, grid.cellUnder(event)?.spot, event),
    );
    for (const name of ['mouseleave', 'scroll', 'keydown', 'click']) {
      element.addEventListener(name, () => this.tooltip.hide());
    }
  }

  /** Finds the cursor's node again after the cells have moved. */
  relocate(): void {
    const again = (cell: Cell | undefined) =>
      cell &&
      findCell(
        this.grid.layout,
        ({ node }, { label }) => label === cell.block.group.label && node.name === cell.spot.node.name,
      );
    [this.cursor, this.anchor] = [again(this.cursor), again(this.anchor)];
    this.grid.setCursor(this.cursor);
    this.tooltip.hide();
  }

  private onClick(event: MouseEvent): void {
    const cell = this.grid.cellUnder(event);
    if (!cell) this.actions.choose([], false);
    else if (event.detail === 2) this.actions.act();
    else this.pick(cell, event, true);
  }

  private onContextMenu(event: MouseEvent): void {
    event.preventDefault();
    const cell = this.grid.cellUnder(event);
    const highlight = this.grid.scene?.highlight;
    const isChosen = cell && highlight?.of === 'nodes' && highlight.isLit(cell.spot);
    if (cell && !isChosen) this.actions.choose([cell.spot], false);
    if (cell) this.actions.act();
  }

  private onKey(event: KeyboardEvent): void {
    const [direction, zoom] = [DIRECTIONS[event.key], ZOOM_KEYS[event.key]];
    if (direction) this.move(direction, event);
    else if (zoom && !event.ctrlKey && !event.metaKey) this.actions.zoom(zoom);
    else if (event.key === ' ' && this.cursor) this.pick(this.cursor, event, true);
    else if (event.key === 'Enter') this.actions.act();
    else return;
    event.preventDefault();
  }

  private move(direction: Direction, event: KeyboardEvent): void {
    const { layout, scene } = this.grid;
    const from = this.cursor ?? findCell(layout, (spot) => scene?.highlight.isLit(spot) ?? false);
    const cell = from ? neighbourOf(layout, from, direction) : findCell(layout, () => true);
    if (!cell) return;
    this.grid.reveal(cell);
    if (event.ctrlKey || event.metaKey) this.moveCursor(cell);
    else this.pick(cell, event, false);
  }

  private pick(
    cell: Cell,
    { shiftKey, ctrlKey, metaKey }: MouseEvent | KeyboardEvent,
    inspects: boolean,
  ): void {
    this.moveCursor(cell);
    if (shiftKey && this.anchor) {
      this.actions.choose(this.between(this.anchor, cell), false);
      return;
    }
    this.anchor = cell;
    this.actions.choose([cell.spot], ctrlKey || metaKey);
    if (inspects && !ctrlKey && !metaKey) this.actions.inspect(cell.spot);
  }

  private moveCursor(cell: Cell): void {
    this.grid.setCursor((this.cursor = cell));
    const facts = nodeFacts(cell.spot).map((fact) => fact.join(': '));
    this.announcement.textContent = [cell.spot.node.name, ...facts].join('. ');
  }

  private between(...ends: [Cell, Cell]): Spot[] {
    const { blocks } = this.grid.layout;
    const placeOf = ({ block, slot }: Cell) =>
      blocks.slice(0, blocks.indexOf(block)).reduce((sum, { group }) => sum + group.slots.length, slot);
    const places = ends.map(placeOf);
    const slots = blocks
      .flatMap(({ group }) => group.slots)
      .slice(Math.min(...places), Math.max(...places) + 1);
    return [...new Set(slots)].filter((spot) => spot !== undefined);
  }
}
