// Small parts that several tabs use.
import type { Column } from '../../core/analysis/columns';
import { exportTable, shownCells } from '../../core/analysis/export';
import { Outcome } from '../../core/analysis/fields';
import { FILE_TYPES, TABLE_FORMATS } from '../../core/analysis/formats';
import { titleWithUnit } from '../../core/analysis/numbers';
import type { Results } from '../../core/analysis/results';
import type { Table } from '../../core/analysis/table';
import { button, dropdown, type Choice } from '../shared/controls';
import { fill, h, type Child } from '../shared/dom';
import type { Keyed } from './keyed';
import type { Actions } from './view';

export interface MenuItem {
  readonly label: string;
  readonly run: () => unknown;
}

/** A button that opens a box below itself. Escape or a click elsewhere closes it. */
export function popover(label: string, content: (close: () => void) => Child[]): HTMLElement {
  const box = h('div', {
    class: 'popover',
    attributes: { popover: 'auto', role: 'dialog', 'aria-label': label },
  });
  const opener = button(label, () => {
    fill(box, ...content(() => box.hidePopover()));
    box.showPopover();
    const { right, bottom } = opener.getBoundingClientRect();
    box.style.left = `${Math.max(8, right - box.offsetWidth)}px`;
    box.style.top = `${Math.max(8, Math.min(bottom + 4, innerHeight - box.offsetHeight - 8))}px`;
    box.querySelector<HTMLElement>('button, [tabindex]')?.focus();
  });
  opener.setAttribute('aria-haspopup', 'dialog');
  return h('span', {}, opener, box);
}

export function menu(label: string, items: () => readonly MenuItem[]): HTMLElement {
  return popover(label, (close) =>
    items().map((item) => {
      const click = () => {
        close();
        item.run();
      };
      return h('button', { class: 'menu-item', on: { click, keydown: moveInMenu } }, item.label);
    }),
  );
}

function moveInMenu(event: KeyboardEvent): void {
  const items = [...((event.target as Element).parentElement?.querySelectorAll('button') ?? [])];
  const here = items.findIndex((item) => item === event.target);
  const places: Partial<Record<string, number>> = {
    ArrowDown: here + 1,
    ArrowUp: here - 1,
    Home: 0,
    End: -1,
  };
  const place = places[event.key];
  if (place === undefined) return;
  event.preventDefault();
  items.at(place % items.length)?.focus();
}

/** Menu items that save a table, which is made only when one is chosen. */
export function tableExports(actions: Actions, subject: string, table: () => Table, prefix = ''): MenuItem[] {
  return TABLE_FORMATS.map((format) => ({
    label: prefix + FILE_TYPES[format].title,
    run() {
      const data = new TextEncoder().encode(exportTable(table(), format));
      actions.send({ type: 'save', subject, format, data });
    },
  }));
}

export function link(content: Child, click: () => void, title?: string): HTMLElement {
  return h('button', { class: 'link', title, on: { click } }, content);
}

/** A state's name after a sign, so that colour is not all that tells states apart. */
export function stateBadge(name: string, text = name): HTMLElement {
  return h('span', { class: 'state', attributes: { 'data-state': name } }, text);
}

/** A run that its label or its afterscript condemns exited well, and still gets the sign of a failure. */
export function runBadge(results: Results, run: number): HTMLElement {
  const state = String(results.column('fs-status').value(run));
  const condemned = state === 'succeeded' && results.outcome(run) === Outcome.failed;
  if (condemned)
    return stateBadge('failed', results.column('label').value(run) === null ? 'unchecked' : 'by label');
  return isOutdated(results, run) ? stateBadge('outdated') : stateBadge(state);
}

export function isOutdated(results: Results, run: number): boolean {
  return results.outcome(run) === Outcome.solved && results.column('outdated').value(run) === 'yes';
}

/** A short table, whole. */
export function plainTable(
  titles: readonly string[],
  rows: readonly Child[][],
  numeric: readonly boolean[] = [],
) {
  const cell = (tag: 'th' | 'td') => (content: Child, index: number) =>
    h(tag, { class: numeric[index] ? 'numeric' : '' }, content);
  const head = h('thead', {}, h('tr', {}, ...titles.map(cell('th'))));
  const body = h('tbody', {}, ...rows.map((row) => h('tr', {}, ...row.map(cell('td')))));
  return h('div', { class: 'scrolls-across' }, h('table', { class: 'plain' }, head, body));
}

export function cellsOf(table: Table): { titles: string[]; rows: Child[][]; numeric: boolean[] } {
  return {
    titles: table.headings.map(titleWithUnit),
    rows: shownCells(table).map((row) => row.map(markedCell)),
    numeric: table.headings.map((heading) => heading.numeric),
  };
}

export function markedCell({ text, bold }: { readonly text: string; readonly bold: boolean }): Child {
  return bold ? h('strong', { class: 'best' }, text) : text;
}

export function noteList(notes: readonly string[]): HTMLElement {
  return h('ul', { class: 'notes muted' }, ...notes.map((note) => h('li', {}, note)));
}

/** A list to choose from. It is rebuilt only when its choices change, or the value changes from elsewhere. */
export function chooser<Value extends string>(
  label: string,
  choices: readonly Choice<Value>[],
  value: Value,
  onChange: (value: Value) => void,
): Keyed {
  return [[label, choices, value], () => dropdown(label, choices, value, onChange)];
}

export function columnChoices(columns: readonly Column[]): Choice[] {
  return columns.map(({ key, title }) => ({ value: key, label: title }));
}

export function nameChoices(names: readonly string[]): Choice[] {
  return names.map((name) => ({ value: name, label: name }));
}

/** What runs can be told apart by: the parameters first. */
export function dimensionsOf(results: Results, keys: readonly string[]): Column[] {
  return [
    ...results.settings,
    ...results.repetitions,
    ...keys.map((key) => results.column(key)).filter((column) => column.filled),
  ];
}

export const SPACER: Keyed = ['spacer', () => h('span', { class: 'spacer' })];
