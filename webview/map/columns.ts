import type { MapView, Sort } from '../../core/slurm/map/view';
import { ruler } from '../shared/ruler';
import type { TableColumn } from '../shared/virtual-table';

/** A column of the table, and which of the view's it is. The one for the letters is none of them. */
export interface ListedColumn extends TableColumn {
  readonly source?: number;
  /** The width that would cut none of its text short. */
  readonly wanted: number;
  readonly spare?: number;
}

const LETTER_COLUMN: ListedColumn = {
  title: '',
  width: 35,
  wanted: 35,
  tooltip: 'The letter and colour on the grid',
};
/** So many rows, spread over the table, decide how wide a column is. */
const SAMPLE_SIZE = 60;
const PADDING = 18;
const MAX_WIDTH = 170;
/** A growing column asks for up to the first of these, and makes do with the second. */
const GROWING_WIDTH = { wanted: 110, least: 50 };

/** The table's columns, each as wide as its text. */
export function columnsOf(view: MapView, sort: Sort | undefined): ListedColumn[] {
  const size = Math.min(view.rowCount, SAMPLE_SIZE);
  const sample = Array.from({ length: size }, (_, place) =>
    Math.round((place * (view.rowCount - 1)) / Math.max(1, size - 1)),
  );
  const widthOf = ruler();
  const columns = view.columns.map(({ title, numeric, grow, spare, ticks }, source): ListedColumn => {
    const sorted = title !== sort?.by ? undefined : sort.descending ? 'descending' : 'ascending';
    const texts = [...sample.map((row) => view.textOf(row, source, Date.now())), ticks ? '0:00:00' : ''];
    const [content, head] = [widthOf(texts), widthOf([sorted ? `${title} ↓` : title], true)];
    const upTo = (most: number) => Math.max(Math.min(content, most), head) + PADDING;
    const [width, wanted] = grow
      ? [upTo(GROWING_WIDTH.least), upTo(GROWING_WIDTH.wanted)]
      : [upTo(MAX_WIDTH), upTo(MAX_WIDTH)];
    return { title, numeric, grow, sorted, width, wanted, source, spare: sorted ? undefined : spare };
  });
  return view.mode === 'gres' ? columns : [LETTER_COLUMN, ...columns];
}

/** The columns that are always shown, and those of the spare ones that fit beside them. */
export function fitted(columns: readonly ListedColumn[], room: number): readonly ListedColumn[] {
  const shown = new Set<ListedColumn>();
  let left = room;
  for (const column of columns.toSorted((a, b) => (a.spare ?? 0) - (b.spare ?? 0))) {
    if (column.spare !== undefined && column.wanted > left) continue;
    shown.add(column);
    left -= column.wanted;
  }
  return columns.filter((column) => shown.has(column));
}
