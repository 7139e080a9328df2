import { fill, h, type Child } from './dom';
import './virtual-table.css';

export interface TableColumn {
  readonly title: string;
  /** In pixels. */
  readonly width: number;
  /** Whether it takes a share of the room that is left over. */
  readonly grow?: boolean;
  readonly numeric?: boolean;
  readonly tooltip?: string;
  readonly sorted?: 'ascending' | 'descending';
}

export interface TableRow {
  readonly cells: readonly Child[];
  /** Given for a row that heads a group. */
  readonly expanded?: boolean;
}

export interface TableOptions {
  readonly label: string;
  /** Called only for the rows in view. */
  readonly row: (index: number) => TableRow;
  readonly isSelected?: (index: number) => boolean;
  /** A click, or a move by keyboard. The caller keeps the selection, which is marked again afterwards. */
  readonly onSelect?: (index: number, event: MouseEvent | KeyboardEvent) => void;
  /** Enter, or a double click. */
  readonly onActivate?: (index: number) => void;
  readonly onSort?: (column: number) => void;
}

const ROW_HEIGHT = 24;
/** Rows drawn beyond each edge, so that quick scrolling shows no gap. */
const OVERSCAN = 3;

let tables = 0;

/** A table that holds only the rows in view. It fills a flex container, and works by keyboard. */
export class VirtualTable {
  readonly element: HTMLElement;
  private readonly id = `table-${tables++}`;
  private readonly header = h('div', { class: 'header', attributes: { role: 'row', 'aria-rowindex': '1' } });
  private readonly body = h('div', { attributes: { role: 'rowgroup' } });
  private readonly drawn = new Map<number, HTMLElement>();
  private columns: readonly TableColumn[] = [];
  private rowCount = 0;
  private current = -1;

  constructor(private readonly options: TableOptions) {
    this.element = h(
      'div',
      {
        class: 'virtual-table',
        attributes: { role: 'grid', tabindex: '0', 'aria-label': options.label },
        style: { '--row-height': `${ROW_HEIGHT}px` },
        on: { scroll: () => this.drawMissing(), keydown: (event) => this.onKey(event) },
      },
      this.header,
      this.body,
    );
    this.body.addEventListener('click', (event) => this.onClick(event));
    new ResizeObserver(() => this.drawMissing()).observe(this.element);
  }

  /** Call when the columns, the number of rows or what is in them has changed. The scroll position stays. */
  show(columns: readonly TableColumn[], rowCount: number): void {
    if (JSON.stringify(columns) !== JSON.stringify(this.columns)) this.drawHeader(columns);
    this.rowCount = rowCount;
    this.current = Math.min(this.current, rowCount - 1);
    this.element.setAttribute('aria-rowcount', String(rowCount + 1));
    this.body.style.height = `${rowCount * ROW_HEIGHT}px`;
    this.drawn.clear();
    this.drawMissing();
  }

  /** Shows a changed selection, without drawing any row again. */
  markSelection(): void {
    for (const [index, row] of this.drawn) this.mark(row, index);
  }

  /** Scrolls a row into view, and makes it the one from which the arrow keys move. */
  reveal(index: number): void {
    this.moveTo(index);
    this.drawMissing();
    this.markSelection();
  }

  private moveTo(index: number): void {
    const { scrollTop, clientHeight } = this.element;
    // The header covers one row's height at the top.
    const lowest = (index + 2) * ROW_HEIGHT - clientHeight;
    this.element.scrollTop = Math.min(index * ROW_HEIGHT, Math.max(scrollTop, lowest));
    this.current = index;
    this.element.setAttribute('aria-activedescendant', `${this.id}-${index}`);
  }

  private drawHeader(columns: readonly TableColumn[]): void {
    const focused = [...this.header.children].findIndex((cell) => cell === document.activeElement);
    const tracks = columns.map(({ width, grow }) => (grow ? `minmax(${width}px, 1fr)` : `${width}px`));
    const width = columns.reduce((sum, column) => sum + column.width, 0);
    this.columns = columns;
    this.element.style.setProperty('--table-columns', tracks.join(' '));
    this.element.style.setProperty('--table-width', `${width}px`);
    const cells = columns.map((column, index) => this.headerCell(column, index));
    fill(this.header, ...cells);
    this.body.replaceChildren();
    cells[focused]?.focus();
  }

  private headerCell({ title, tooltip, numeric, sorted }: TableColumn, index: number): HTMLElement {
    const attributes = { role: 'columnheader', ...(sorted && { 'aria-sort': sorted }) };
    const cell = h('div', { class: numeric ? 'numeric' : '', title: tooltip ?? title, attributes }, title);
    const { onSort } = this.options;
    if (!onSort) return cell;
    cell.tabIndex = 0;
    cell.addEventListener('click', () => onSort(index));
    cell.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      onSort(index);
    });
    return cell;
  }

  private drawMissing(): void {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - OVERSCAN);
    const end = Math.min(this.rowCount, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + OVERSCAN);
    const leaving = [...this.drawn.keys()].filter((index) => index < first || index >= end);
    // After a jump, the rows are filled again where they stand, which spares the browser most of its work.
    const spare = leaving.length === this.drawn.size ? ([...this.body.children] as HTMLElement[]) : [];
    for (const index of leaving) {
      if (spare.length === 0) this.drawn.get(index)?.remove();
      this.drawn.delete(index);
    }
    // Backwards, so that each row goes before its successor and the document stays in reading order.
    for (let index = end - 1; index >= first; index--) {
      if (this.drawn.has(index)) continue;
      const row = spare.pop() ?? this.body.insertBefore(this.blankRow(), this.drawn.get(index + 1) ?? null);
      this.drawn.set(index, row);
      this.fillRow(row, index);
    }
    for (const row of spare) row.remove();
  }

  private blankRow(): HTMLElement {
    const cells = this.columns.map(({ numeric }) =>
      h('div', { class: numeric ? 'numeric' : '', attributes: { role: 'gridcell' } }),
    );
    return h('div', { attributes: { role: 'row' } }, ...cells);
  }

  private fillRow(row: HTMLElement, index: number): void {
    const { cells, expanded } = this.options.row(index);
    row.id = `${this.id}-${index}`;
    row.dataset.row = String(index);
    row.ariaRowIndex = String(index + 2);
    row.ariaExpanded = expanded === undefined ? null : String(expanded);
    row.style.top = `${index * ROW_HEIGHT}px`;
    [...row.children].forEach((cell, column) => fillCell(cell as HTMLElement, cells[column]));
    this.mark(row, index);
  }

  private mark(row: HTMLElement, index: number): void {
    row.setAttribute('aria-selected', String(this.options.isSelected?.(index) ?? false));
    row.classList.toggle('current', index === this.current);
  }

  private onClick(event: MouseEvent): void {
    const index = Math.floor((event.clientY - this.body.getBoundingClientRect().top) / ROW_HEIGHT);
    if (index < 0 || index >= this.rowCount) return;
    // Rows may be drawn again between the two clicks, and then the browser sends no `dblclick`.
    if (event.detail === 2 && index === this.current) this.options.onActivate?.(index);
    else this.select(index, event);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.target !== this.element || this.rowCount === 0) return;
    if (event.key === 'Enter' && this.current >= 0) return this.options.onActivate?.(this.current);
    const page = Math.max(1, Math.floor(this.element.clientHeight / ROW_HEIGHT) - 2);
    const steps: Partial<Record<string, number>> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
      ' ': 0,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    this.select(Math.max(0, Math.min(this.rowCount - 1, this.current + step)), event);
  }

  private select(index: number, event: MouseEvent | KeyboardEvent): void {
    this.moveTo(index);
    this.options.onSelect?.(index, event);
    this.drawMissing();
    this.markSelection();
  }
}

function fillCell(cell: HTMLElement, content: Child): void {
  const isText = typeof content === 'string';
  // The tooltip is for text that is cut short, which a number never is.
  if (!cell.className) cell.title = isText ? content : '';
  if (!isText || !(cell.firstChild instanceof Text)) fill(cell, content);
  else if (cell.firstChild.data !== content) cell.firstChild.data = content;
}
