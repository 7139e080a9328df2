import type { MapView, Sort } from '../../core/slurm/map/view';
import { h, type Child } from '../shared/dom';
import { VirtualTable, type TableRow } from '../shared/virtual-table';
import { columnsOf, fitted, type ListedColumn } from './columns';
import { letterChip } from './parts';
import type { Scene } from './scene';

export interface ListingActions {
  choose(rows: readonly number[], toggle: boolean): void;
  sort(title: string): void;
  act(): void;
}

const NOTHING = {
  jobs: 'No jobs.',
  partitions: 'No partitions.',
  reservations: 'No reservations.',
  gres: 'No node has GPUs or other generic resources.',
};

/** The table beside the grid. */
export class Listing {
  private readonly table = new VirtualTable({
    label: 'Rows',
    row: (row) => this.rowAt(row),
    isSelected: (row) => this.selected.has(row),
    onSelect: (row, event) => this.onSelect(row, event),
    onActivate: () => this.actions.act(),
    onSort: (place) => this.actions.sort(this.columns[place]?.title ?? ''),
  });
  private readonly nothing = h('p', { class: 'empty' });
  readonly element = h('div', { class: 'listing' }, this.table.element, this.nothing);
  private view: MapView | undefined;
  private available: readonly ListedColumn[] = [];
  private columns: readonly ListedColumn[] = [];
  /** Kept, since asking the element would make the browser lay out the page in the middle of a redraw. */
  private room = 0;
  private selected: ReadonlySet<number> = new Set();
  private chosenHere = false;
  private anchor = 0;

  constructor(private readonly actions: ListingActions) {
    this.table.element.addEventListener('contextmenu', (event) => this.onContextMenu(event));
    new ResizeObserver(() => this.onResize()).observe(this.table.element);
  }

  show({ view, highlight }: Scene, sort: Sort | undefined): void {
    const before = this.view;
    [this.view, this.selected, this.chosenHere] = [view, new Set(highlight.rows), highlight.of === 'rows'];
    if (view === before) {
      this.table.markSelection();
      return;
    }
    if (before && view.mode !== before.mode) this.table.element.scrollTop = this.anchor = 0;
    this.available = columnsOf(view, sort);
    this.columns = fitted(this.available, (this.room ||= this.table.element.clientWidth));
    this.nothing.hidden = view.rowCount > 0;
    this.nothing.textContent = view.filtered.isNarrowed ? 'Nothing matches the filters.' : NOTHING[view.mode];
    this.table.show(this.columns, view.rowCount);
  }

  reveal(row: number): void {
    this.table.reveal(row);
  }

  /** Moves the clocks on in place: drawing the rows anew would close a tooltip under the pointer. */
  tick(now: number): void {
    for (const clock of this.element.querySelectorAll<HTMLElement>('time')) {
      clock.textContent =
        this.view?.textOf(Number(clock.dataset.row), Number(clock.dataset.column), now) ?? '';
    }
  }

  private onResize(): void {
    const { clientWidth } = this.table.element;
    if (clientWidth === this.room) return;
    this.room = clientWidth;
    this.columns = fitted(this.available, this.room);
    this.table.show(this.columns, this.view?.rowCount ?? 0);
  }

  private rowAt(row: number): TableRow {
    const { view } = this;
    if (!view) return { cells: [] };
    const now = Date.now();
    const letter = view.letterOf(row);
    const cells = this.columns.map(({ source }): Child => {
      if (source === undefined) return letter !== undefined && letterChip(letter);
      const text = view.textOf(row, source, now);
      const attributes = { 'data-row': `${row}`, 'data-column': `${source}` };
      return view.columns[source]?.ticks ? h('time', { attributes }, text) : text;
    });
    return { cells };
  }

  private onSelect(row: number, event: MouseEvent | KeyboardEvent): void {
    if (event.shiftKey) {
      const first = Math.min(this.anchor, row);
      const last = Math.min(Math.max(this.anchor, row), (this.view?.rowCount ?? 0) - 1);
      this.actions.choose(
        Array.from({ length: last - first + 1 }, (_, offset) => first + offset),
        false,
      );
      return;
    }
    const toggles = event.ctrlKey || event.metaKey;
    if (toggles && event instanceof KeyboardEvent && event.key !== ' ') return;
    this.anchor = row;
    this.actions.choose([row], toggles);
  }

  private onContextMenu(event: MouseEvent): void {
    event.preventDefault();
    const element = event.target instanceof Element ? event.target.closest<HTMLElement>('[data-row]') : null;
    if (!element) return;
    const row = Number(element.dataset.row);
    if (!this.chosenHere || !this.selected.has(row)) this.actions.choose([row], false);
    this.actions.act();
  }
}
