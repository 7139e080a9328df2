// Which columns the table of runs shows, and how wide.
import { formatCell, type Column } from '../../core/experiment/analysis/columns';
import { titleWithUnit } from '../../core/experiment/analysis/numbers';
import type { Results } from '../../core/experiment/analysis/results';
import { stepOf } from '../../core/experiment/analysis/trials';
import { checkbox } from '../shared/controls';
import { h, type Child } from '../shared/dom';
import { state } from './state';
import type { Actions } from './view';
import { link } from './widgets';

const MOST_CUSTOM_BY_DEFAULT = 6;
const WIDTH = { character: 7.4, padding: 20, sign: 16, most: 340, samples: 200 };

export function shownColumns(results: Results): Column[] {
  const keys = new Set(['id', ...(state.value.columns ?? defaultKeys(results))]);
  return results.columns.filter((column) => keys.has(column.key));
}

/** `pipeline` says all that `program` does, and more only when some program follows another. */
export function programKey(results: Results): string {
  return results.contenders.some((name) => stepOf(name) > 0) ? 'pipeline' : 'program';
}

/** In pixels, from a sample of the runs. */
export function widthOf(column: Column, { runs }: Results): number {
  let characters = 0;
  for (let index = runs.length - 1; index >= 0; index -= Math.ceil(runs.length / WIDTH.samples)) {
    characters = Math.max(characters, formatCell(column.value(runs[index] ?? 0), column).length);
  }
  const content = characters * WIDTH.character + (column.key === 'fs-status' ? WIDTH.sign * 2 : 0);
  const title = titleWithUnit(column).length * WIDTH.character + WIDTH.sign;
  // In steps, so that columns do not creep as results arrive.
  return Math.min(WIDTH.most, Math.ceil((Math.max(content, title) + WIDTH.padding) / 10) * 10);
}

export function columnPicker(results: Results, actions: Actions, close: () => void): Child[] {
  const keys = new Set(shownColumns(results).map((column) => column.key));
  const section = (title: string, belongs: (column: Column) => boolean) => {
    const boxes = results.columns
      .filter((column) => column.key !== 'id' && belongs(column))
      .map((column) => {
        const box = checkbox(column.title, keys.has(column.key), (checked) => {
          if (checked) keys.add(column.key);
          else keys.delete(column.key);
          actions.change({ columns: [...keys] });
        });
        box.title = column.key;
        return box;
      });
    return boxes.length > 0 && h('fieldset', {}, h('legend', {}, title), ...boxes);
  };
  return [
    section('Run', (column) => column.source === 'built-in' && !column.metric),
    section('Parameters', (column) => column.source === 'parameter'),
    section('From afterscripts', (column) => column.source === 'custom'),
    section('Measured', (column) => column.source === 'built-in' && column.metric),
    link('Reset columns', () => {
      close();
      actions.change({ columns: null });
    }),
  ];
}

function defaultKeys(results: Results): string[] {
  const repeat = results.column('repeat');
  const custom = results.columns
    .filter((column) => column.source === 'custom')
    .slice(0, MOST_CUSTOM_BY_DEFAULT);
  return [
    ...[programKey(results), 'input', 'fs-status', 'wall-time'],
    ...['group', 'label', 'max-rss'].filter((key) => results.column(key).filled),
    ...(results.runs.some((run) => repeat.number(run) > 0) ? ['repeat'] : []),
    ...[...results.parameters, ...custom].map((column) => column.key),
  ];
}
