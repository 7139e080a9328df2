import { boundOfAll, formatCell, formatValue, orNull, type Column } from '../../core/analysis/columns';
import { Outcome } from '../../core/analysis/fields';
import { titleWithUnit } from '../../core/analysis/numbers';
import { groupName, groupRuns, sortByKey, sortRuns, type Group } from '../../core/analysis/order';
import type { Results, Runs } from '../../core/analysis/results';
import { mean } from '../../core/analysis/statistics';
import { runTable, summaryTable } from '../../core/analysis/table';
import { plural } from '../../core/text/plural';
import { button } from '../shared/controls';
import { h, type Child } from '../shared/dom';
import { VirtualTable, type TableColumn, type TableRow } from '../shared/virtual-table';
import { fillKeyed, type Keyed } from './keyed';
import { columnPicker, programKey, shownColumns, tally, widthOf } from './run-columns';
import { runDetail } from './run-detail';
import { state } from './state';
import type { Actions, Scene, View } from './view';
import { chooser, columnChoices, dimensionsOf, menu, popover, runBadge, tableExports } from './widgets';

/** What the table shows, in order. */
interface Layout {
  readonly results: Results;
  readonly columns: readonly Column[];
  readonly groupedBy: readonly Column[];
  /** One group of all the runs when nothing is grouped by. */
  readonly groups: readonly Group[];
  /** A run's id, or a group for its heading. */
  readonly rows: readonly (number | Group)[];
}

/** In pixels. In a group's row, the first column counts its runs. */
const FIRST_COLUMN = { indent: 8, counting: 140 };

export class RunsView implements View {
  private readonly toolbar = h('div', { class: 'toolbar' });
  private readonly detail = h('aside', { class: 'detail', attributes: { 'aria-label': 'Selected run' } });
  private readonly table = new VirtualTable({
    label: 'Runs',
    row: (index) => this.row(index),
    isSelected: (index) => this.layout.rows[index] === this.selected,
    onSelect: (index, event) => this.select(index, event),
    onActivate: (index) => this.activate(index),
    onSort: (index) => this.sortBy(index),
  });
  readonly element = h(
    'div',
    { class: 'pane' },
    this.toolbar,
    h('div', { class: 'split' }, this.table.element, this.detail),
  );
  private layout!: Layout;
  private pinned: { readonly runs: Runs; readonly description: string } | null = null;
  private selected: number | null = null;
  private lastSort?: { runs: Runs; column: Column; descending: boolean; order: Runs };
  /** The names of the groups that are open. */
  private readonly expanded = new Set<string>();

  constructor(private readonly actions: Actions) {}

  /** Shows only these runs, whatever the filter, until the user lets them go. */
  pin(runs: Runs, description: string): void {
    this.pinned = { runs, description };
    this.selected = runs[0] ?? null;
  }

  unpin(): void {
    this.pinned = null;
  }

  draw({ results, runs }: Scene): void {
    const shown = this.pinned?.runs.filter((run) => results.outcome(run) !== Outcome.replaced) ?? runs;
    this.layout = this.arrange(results, shown);
    fillKeyed(this.toolbar, this.tools(shown));
    this.table.show(this.headings(), this.layout.rows.length);
    this.drawDetail();
  }

  private arrange(results: Results, runs: Runs): Layout {
    const { sort, groupBy } = state.value;
    const sorted = results.find(sort?.key ?? '');
    const groupedBy = this.pinned ? [] : groupBy.flatMap((key) => results.find(key) ?? []);
    let groups = groupRuns(sorted ? this.inOrder(runs, sorted, sort?.descending) : runs, groupedBy);
    if (sorted && groupedBy.length > 0 && (sorted.metric || groupedBy.includes(sorted))) {
      const keyOf = (group: Group) =>
        sorted.metric ? mean(results.measurements(group, sorted)) : sorted.sortKey(group[0]);
      // A mean that leaves out a failure, nan or inf must not come first.
      const isFlawed = (run: number) =>
        results.outcome(run) === Outcome.failed || results.hasDiverged(run, sorted);
      groups = sortByKey(groups, keyOf, sort?.descending);
      if (sorted.metric) groups = sortByKey(groups, (group) => Number(group.some(isFlawed)));
    }
    const rows = groupedBy.length === 0 ? (groups[0] ?? []) : this.groupRows(groups, groupedBy);
    const columns = [...new Set([results.column('id'), ...groupedBy, ...shownColumns(results)])];
    return { results, columns, groupedBy, groups, rows };
  }

  /** A change of grouping or of columns need not sort again. */
  private inOrder(runs: Runs, column: Column, descending = false): Runs {
    const last = this.lastSort;
    if (last?.runs === runs && last.column === column && last.descending === descending) return last.order;
    this.lastSort = { runs, column, descending, order: sortRuns(runs, column, descending) };
    return this.lastSort.order;
  }

  private groupRows(groups: readonly Group[], groupedBy: readonly Column[]): (number | Group)[] {
    if (this.expanded.size === 0) return [...groups];
    return groups.flatMap((group) =>
      this.expanded.has(groupName(group, groupedBy)) ? [group, ...group] : [group],
    );
  }

  private headings(): TableColumn[] {
    const { results, columns, groupedBy } = this.layout;
    const { sort } = state.value;
    const grouped = groupedBy.length > 0;
    const width = (column: Column) => {
      if (column.key !== 'id') return widthOf(column, results, grouped);
      return grouped ? FIRST_COLUMN.counting : widthOf(column, results, false) + FIRST_COLUMN.indent;
    };
    return columns.map((column) => ({
      title: titleWithUnit(column),
      tooltip: `${titleWithUnit(column)}. In a filter: ${column.key}`,
      width: width(column),
      numeric: column.numeric,
      ...(sort?.key === column.key && { sorted: sort.descending ? 'descending' : 'ascending' }),
    }));
  }

  private row(index: number): TableRow {
    const { results, columns } = this.layout;
    const row = this.layout.rows[index] ?? 0;
    if (typeof row !== 'number') return this.groupRow(row);
    const solved = results.outcome(row) === Outcome.solved;
    const cells = columns.map((column): Child => {
      const text = formatValue(column, row);
      if (column.key === 'fs-status') return runBadge(results, row);
      return column.metric && !solved
        ? h('span', { class: 'muted', title: 'Failed or unfinished: in no average' }, text)
        : text;
    });
    return { cells };
  }

  private groupRow(group: Group): TableRow {
    const { results, columns, groupedBy } = this.layout;
    const name = groupName(group, groupedBy);
    const open = this.expanded.has(name);
    const cells = columns.map((column, index): Child => {
      if (index === 0) return h('span', { class: 'twisty', title: name }, plural(group.length, 'run'));
      if (groupedBy.includes(column)) return formatCell(column.value(group[0]), column) || 'none';
      if (column.key === 'fs-status') return tally(results, group);
      if (column.metric) return meanCell(results, group, column);
      const value = column.value(group[0]);
      return group.every((run) => column.value(run) === value) ? formatCell(value, column) : '';
    });
    return { cells, expanded: open };
  }

  private select(index: number, event: MouseEvent | KeyboardEvent): void {
    const row = this.layout.rows[index];
    this.selected = typeof row === 'number' ? row : null;
    this.drawDetail();
    // In a narrow page the details open below the table, and could hide the row.
    this.table.reveal(index);
    if (typeof row === 'object' && (event instanceof MouseEvent || event.key === ' ')) this.activate(index);
  }

  private activate(index: number): void {
    const row = this.layout.rows[index] ?? 0;
    if (typeof row === 'number') {
      this.actions.send({ type: 'open', run: row, file: 'stdout' });
      return;
    }
    const { groups, groupedBy } = this.layout;
    const name = groupName(row, groupedBy);
    if (!this.expanded.delete(name)) this.expanded.add(name);
    this.layout = { ...this.layout, rows: this.groupRows(groups, groupedBy) };
    this.table.show(this.headings(), this.layout.rows.length);
  }

  private sortBy(index: number): void {
    const key = this.layout.columns[index]?.key ?? 'id';
    const { sort } = state.value;
    this.table.element.scrollTop = 0;
    this.actions.change({ sort: { key, descending: sort?.key === key && !sort.descending } });
  }

  private drawDetail(): void {
    const { results } = this.layout;
    const run = this.selected;
    const close = () => {
      this.selected = null;
      this.actions.change({});
    };
    this.detail.hidden = run === null || results.outcome(run) === Outcome.replaced;
    fillKeyed(this.detail, run === null ? [] : runDetail(results, run, this.actions, close));
  }

  private tools(shown: Runs): (Keyed | false)[] {
    const { actions, pinned } = this;
    const { groupedBy, groups } = this.layout;
    const count = plural(shown.length, 'run');
    const status = pinned
      ? `${pinned.description}: ${count}`
      : groupedBy.length > 0
        ? `${plural(groups.length, 'group')}: means of the runs that did not fail`
        : count;
    const showAll = () => {
      this.unpin();
      actions.change({});
    };
    return [
      ...(pinned ? [] : this.groupChoosers()),
      pinned !== null && ['unpin', () => button('Show All', showAll, { primary: true })],
      [
        ['status', status],
        () =>
          h(
            'span',
            { class: pinned ? 'status' : 'status muted', title: status, attributes: { role: 'status' } },
            status,
          ),
      ],
      ['columns', () => popover('Columns', (close) => columnPicker(this.layout.results, actions, close))],
      ['export', () => menu('Export', () => this.exports())],
    ];
  }

  /** One list for each level of grouping, and one more for a further level. */
  private groupChoosers(): Keyed[] {
    const { results, groupedBy } = this.layout;
    const keys = groupedBy.map((column) => column.key);
    const others = ['input', 'group', 'fs-status', 'label', 'host'];
    const dimensions = [results.column(programKey(results)), ...dimensionsOf(results, others)];
    return [...keys, ''].slice(0, 3).map((key, level) => {
      const free = dimensions.filter((column) => !keys.slice(0, level).includes(column.key));
      const choices = [{ value: '', label: 'Nothing' }, ...columnChoices(free)];
      return chooser(['Group by', 'then by', 'and by'][level] ?? '', choices, key, (chosen) => {
        this.expanded.clear();
        this.actions.change({ groupBy: [...keys.slice(0, level), chosen].filter(Boolean) });
      });
    });
  }

  private exports() {
    const { results, columns, groupedBy, groups } = this.layout;
    const runs = () => runTable(groups.flat(), columns);
    if (groupedBy.length === 0) return tableExports(this.actions, 'runs', runs);
    return [
      ...tableExports(
        this.actions,
        'groups',
        () => summaryTable(results, groups, groupedBy, columns),
        'Groups as ',
      ),
      ...tableExports(this.actions, 'runs', runs, 'Runs as '),
    ];
  }
}

function meanCell(results: Results, group: Group, metric: Column): string {
  const bound = metric.bounds && boundOfAll(metric, results.solved(group));
  const text = formatCell(orNull(mean(results.measurements(group, metric))), metric, bound);
  return metric.isNotFinite && group.some((run) => results.hasDiverged(run, metric))
    ? `${text} +nan`.trim()
    : text;
}
