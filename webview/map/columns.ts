import type { MapView, Sort } from '../../core/slurm/map/view';
import type { TableColumn } from '../shared/virtual-table';

const LETTER_COLUMN: TableColumn = { title: '', width: 35, tooltip: 'The letter and colour on the grid' };
/** So many rows, spread over the table, decide how wide a column is. */
const SAMPLE_SIZE = 60;
const PADDING = 20;
const MAX_WIDTH = 170;
const MAX_GROWING_WIDTH = 90;

const ruler = new OffscreenCanvas(1, 1).getContext('2d');

/** The table's columns, each as wide as its text. */
export function columnsOf(view: MapView, sort: Sort | undefined): TableColumn[] {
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
  const columns = view.columns.flatMap(({ title, numeric, grow, minor, ticks }, column): TableColumn[] => {
    if (minor) return [];
    const sorted = title !== sort?.by ? undefined : sort.descending ? 'descending' : 'ascending';
    const texts = [...sample.map((row) => view.textOf(row, column, Date.now())), ticks ? '0:00:00' : ''];
    const content = Math.min(widthOf(texts, 'normal'), grow ? MAX_GROWING_WIDTH : MAX_WIDTH);
    const width = Math.ceil(Math.max(content, widthOf([sorted ? `${title} ↓` : title], '600'))) + PADDING;
    return [{ title, numeric, grow, sorted, width }];
  });
  return view.mode === 'gres' ? columns : [LETTER_COLUMN, ...columns];
}
