import { matrixOf, matrixTable, totalsTable, type Matrix } from '../../core/analysis/by-input';
import { shownCells } from '../../core/analysis/export';
import { titleWithUnit } from '../../core/analysis/numbers';
import { withColumns, type Table } from '../../core/analysis/table';
import { h, type Child } from '../shared/dom';
import { ruler } from '../shared/ruler';
import { VirtualTable } from '../shared/virtual-table';
import { fillKeyed } from './keyed';
import { chosenMeasure, measureTools } from './measure';
import type { Actions, Scene, View } from './view';
import { cellsOf, markedCell, menu, noteList, plainTable, SPACER, tableExports } from './widgets';

/** In pixels. */
const WIDTH = { padding: 28, least: 90, most: 320 };
const MOST_ROWS_IN_VIEW = 24;
const SAMPLES = 200;

/** Inputs by programs, under their totals. */
export class InputsView implements View {
  private readonly toolbar = h('div', { class: 'toolbar' });
  private readonly totals = h('div');
  private readonly notes = h('div');
  private readonly list = new VirtualTable({
    label: 'Inputs by programs',
    row: (index) => ({ cells: this.cells(index) }),
    onActivate: (index) => this.showRuns(index),
  });
  private readonly listed = h('div', { class: 'changes' }, h('h3', {}, 'Each input'), this.list.element);
  readonly element = h(
    'div',
    { class: 'pane' },
    this.toolbar,
    h('div', { class: 'document' }, this.totals, this.listed, this.notes),
  );
  private matrix!: Matrix;
  private tables!: { readonly inputs: Table; readonly totals: Table };

  constructor(private readonly actions: Actions) {}

  draw({ results, runs }: Scene): void {
    const { actions } = this;
    this.matrix = matrixOf(results, runs, chosenMeasure(results));
    const { inputs, totals } = (this.tables = {
      inputs: matrixTable(results, this.matrix),
      totals: totalsTable(results, this.matrix),
    });
    const exports = () => [
      ...tableExports(actions, 'inputs', () => this.tables.inputs, 'Inputs as '),
      ...tableExports(actions, 'totals', () => this.tables.totals, 'Totals as '),
    ];
    fillKeyed(this.toolbar, [
      ...measureTools(results, actions),
      SPACER,
      ['export', () => menu('Export', exports)],
    ]);
    const anyUnsolved = this.matrix.rows.some(({ trials }) => trials.some((trial) => !trial?.values.length));
    fillKeyed(this.totals, [
      anyUnsolved && [
        ['solved', totals],
        () => totalsPart(`Inputs ${results.solvedWord}`, totals, 'inputs', '-solved'),
      ],
      [['mean', totals, this.matrix.higherIsBetter], () => totalsPart('Mean', totals, 'common', '-mean')],
      [totals.notes, () => noteList(totals.notes)],
    ]);
    fillKeyed(this.notes, [
      [
        inputs.notes,
        () => noteList([...inputs.notes, 'The best is in bold. Enter or a double click shows the runs.']),
      ],
    ]);
    const measure = ruler();
    const names = inputs.rows
      .filter((_, index) => index % Math.ceil(inputs.rows.length / SAMPLES) === 0)
      .map(([name]) => String(name));
    const columns = inputs.headings.map((heading) => {
      const title = titleWithUnit(heading);
      const width = measure(heading.numeric ? [title] : names, heading.numeric) + WIDTH.padding;
      return {
        title,
        numeric: heading.numeric,
        width: Math.min(WIDTH.most, Math.max(WIDTH.least, Math.ceil(width))),
      };
    });
    this.listed.style.setProperty('--rows', String(Math.min(inputs.rows.length, MOST_ROWS_IN_VIEW)));
    this.list.show(columns, inputs.rows.length);
  }

  private cells(index: number): Child[] {
    const { inputs } = this.tables;
    const mark: Table['mark'] = (_, heading) => inputs.mark?.(index, heading) ?? null;
    return shownCells({ ...inputs, rows: inputs.rows.slice(index, index + 1), mark })
      .flat()
      .map(markedCell);
  }

  private showRuns(index: number): void {
    const row = this.matrix.rows[index];
    if (row) this.actions.showRuns(row.runs, String(this.tables.inputs.rows[index]?.[0]));
  }
}

/** One kind of total, with a column for each program, since both side by side would not fit half a window. */
function totalsPart(title: string, totals: Table, count: string, ending: string): HTMLElement {
  const keys = totals.headings.map(({ key }) => key).filter((key) => key.endsWith(ending));
  const { titles, rows, numeric } = cellsOf(withColumns(totals, ['part', count, ...keys]));
  const short = titles.map((text) => text.replace(/, (solved|succeeded|mean)( \(\w+\))?$/, '$2'));
  return h('div', { class: 'changes' }, h('h3', {}, title), plainTable(short, rows, numeric));
}
