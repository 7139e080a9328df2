import type { MapView, Sort } from '../../core/slurm/map/view';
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

const ruler = new OffscreenCanvas(1, 1).getContext('2d');

/** The table's columns, each as wide as its text. */
export function columnsOf(view: MapView, sort: Sort | undefined): ListedColumn[] {
  const size = Math.min(view.rowCount, SAMPLE_SIZE);
  const sample = Array.from({ length: size }, (_, place) =>
    Math.round((place * (view.rowCount - 1)) / Math.max(1, size - 1)),
  );
  const { fontSize, fontFamily } = getComputedStyle(document.body);
  const widthOf = (texts: readonly string[], weight: string) => {
    if (ruler) ruler.font = `${weight} ${fontSize} ${fontFamily}`;
    const longest = texts.toSorted((a, b) => b.length - a.length).slice(0, 3);
    return Math.max(0, ...longest.map((text) => ruler?.measureText(text.slice(0, 40)).width ?? 0));
  };
  const columns = view.columns.map(({ title, numeric, grow, spare, ticks }, source): ListedColumn => {
    const sorted = title !== sort?.by ? undefined : sort.descending ? 'descending' : 'ascending';
    const texts = [...sample.map((row) => view.textOf(row, source, Date.now())), ticks ? '0:00:00' : ''];
    const [content, head] = [widthOf(texts, 'normal'), widthOf([sorted ? `${title} ↓` : title], '600')];
    const upTo = (most: number) => Math.ceil(Math.max(Math.min(content, most), head)) + PADDING;
    const [width, wanted] = grow
      ? [upTo(GROWING_WIDTH.least), upTo(GROWING_WIDTH.wanted)]
      : [upTo(MAX_WIDTH), upTo(MAX_WIDTH)];
    return { title, numeric, grow, sorted, width, wanted, source, spare: sorted ? undefined : spare };
  });
  return view.mode === 'gres' ? columns : [LETTER_COLUMN, ...columns];
}

/** Leaves out spare columns until the rest fit, so that none is cut off at the edge. */
export function fitted(columns: readonly ListedColumn[], room: number): readonly ListedColumn[] {
  const sparest = Math.max(...columns.map(({ spare = 0 }) => spare));
  if (sparest === 0 || columns.reduce((sum, { wanted }) => sum + wanted, 0) <= room) return columns;
  return fitted(
    columns.filter(({ spare }) => spare !== sparest),
    room,
  );
}
