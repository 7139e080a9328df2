import type { Measure } from '../../core/analysis/gain';
import { formatMeasure, titleWithUnit, type Unit } from '../../core/analysis/numbers';
import {
  changeTable,
  findRegressions,
  regressionTable,
  type Regressions,
} from '../../core/analysis/regressions';
import type { Table } from '../../core/analysis/table';
import { button } from '../shared/controls';
import { h, type Child } from '../shared/dom';
import { VirtualTable } from '../shared/virtual-table';
import { gainTable } from './gain-table';
import { fillKeyed } from './keyed';
import type { Actions, Scene } from './view';
import { link, menu, stateBadge, tableExports } from './widgets';

/** In pixels, by key. An input's file and values stand in for its name, so they have no column. */
const COLUMN_WIDTHS = { program: 120, input: 160, change: 110, before: 140, now: 140, ratio: 110 };
const DIFF_COLUMN = { title: '', width: 90 };
const MOST_ROWS_IN_VIEW = 16;

/** The part of the comparison that sets this experiment against another. */
export class RegressionsPart {
  private readonly summary = h('div');
  private readonly list = new VirtualTable({
    label: 'Inputs that changed',
    row: (index) => ({ cells: this.cells(index) }),
    onActivate: (index) => this.showRuns(index),
  });
  private readonly changed = h(
    'div',
    { class: 'changes' },
    h('h3', {}, 'Inputs that changed, the worst first'),
    this.list.element,
  );
  readonly element = h('section', { class: 'regressions' }, this.summary, this.changed);
  private found!: Regressions;
  private changes!: Table;

  constructor(private readonly actions: Actions) {}

  draw({ results, runs, reference }: Scene, by: Measure): void {
    this.element.hidden = reference === null;
    if (!reference) return;
    this.found = findRegressions(results, runs, reference, by);
    this.changes = changeTable(this.found);
    const table = regressionTable(this.found);
    const title = `Against experiment ${reference.info.number} (${reference.info.name})`;
    const gains = this.found.programs.map(({ gain }) => gain);
    fillKeyed(this.summary, [
      [title, () => this.heading(title)],
      [table, () => gainTable(table, gains, by)],
    ]);
    const columns = Object.entries(COLUMN_WIDTHS).flatMap(([key, width]) =>
      this.changes.headings
        .filter((heading) => heading.key === key)
        .map((heading) => ({
          title: titleWithUnit(heading),
          width,
          grow: !heading.numeric && key !== 'change',
          numeric: heading.numeric,
        })),
    );
    const count = this.changes.rows.length;
    this.changed.hidden = count === 0;
    this.changed.style.setProperty('--rows', String(Math.min(count, MOST_ROWS_IN_VIEW)));
    this.list.show([...columns, DIFF_COLUMN], count);
  }

  private heading(title: string): HTMLElement {
    const { actions } = this;
    const exports = () => [
      ...tableExports(actions, 'regressions', () => regressionTable(this.found), 'Programs as '),
      ...tableExports(actions, 'changes', () => this.changes, 'Inputs as '),
    ];
    return h(
      'div',
      { class: 'row' },
      h('h2', {}, title),
      h('span', { class: 'spacer' }),
      button('Stop Comparing', () => actions.change({ reference: null })),
      menu('Export', exports),
    );
  }

  private cells(index: number): Child[] {
    const change = this.found.changes[index];
    if (!change) return [];
    const { program, verdict, input, given, before, now, gain } = change;
    const figure = (value: number, unit: Unit) => (Number.isNaN(value) ? '–' : formatMeasure(value, unit));
    const cells = [
      program,
      link(given || input, () => this.showRuns(index), `Show the runs on ${input}`),
      stateBadge(/better|solved/.test(verdict) ? 'succeeded' : 'failed', verdict),
      ...[before, now].map(({ value }) => figure(value, this.found.metric.unit)),
      figure(gain, 'ratio'),
    ];
    const diff = () =>
      this.actions.send({ type: 'diff', left: before.runs[0], leftRole: 'reference', right: now.runs[0] });
    return [...cells, link('Diff output', diff)];
  }

  private showRuns(index: number): void {
    const change = this.found.changes[index];
    if (change) this.actions.showRuns(change.now.runs, `${change.program} on ${change.input}`);
  }
}
