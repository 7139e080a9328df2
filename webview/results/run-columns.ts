// Which columns the table of runs shows, and how wide.
import { formatValue, type Column } from '../../core/analysis/columns';
import { areInputsTheirParameters } from '../../core/analysis/inputs';
import { leadMetric } from '../../core/analysis/lead';
import { formatCount, titleWithUnit } from '../../core/analysis/numbers';
import { split } from '../../core/analysis/order';
import type { Results, Runs } from '../../core/analysis/results';
import { stepOf } from '../../core/analysis/trials';
import { AXIS_NAME } from '../../core/metrics/grammar';
import { checkbox } from '../shared/controls';
import { h, type Child } from '../shared/dom';
import { ruler } from '../shared/ruler';
import { state } from './state';
import type { Actions } from './view';
import { link } from './widgets';

const MOST_CUSTOM_BY_DEFAULT = 6;
const WIDTH = { padding: 18, sign: 16, most: 340, samples: 200 };

const defaults = new WeakMap<Results, readonly string[]>();

export function shownColumns(results: Results): Column[] {
  if (!defaults.has(results)) defaults.set(results, defaultKeys(results));
  const keys = new Set(['id', ...(state.value.columns ?? defaults.get(results) ?? [])]);
  // The user's own metrics come before what every run measures, so that they are in sight in a narrow page.
  const isLate = (column: Column) => Number(column.source === 'built-in' && column.metric);
  return results.columns.filter((column) => keys.has(column.key)).sort((a, b) => isLate(a) - isLate(b));
}

/** `pipeline` says all that `program` does, and more only when some program follows another. */
export function programKey(results: Results): string {
  return results.contenders.some((name) => stepOf(name) > 0) ? 'pipeline' : 'program';
}

/** In pixels, from a sample of the runs. A group's row is bold, and has its tally under the state. */
export function widthOf(column: Column, results: Results, grouped: boolean): number {
  const { runs } = results;
  const texts: string[] = [];
  for (let index = runs.length - 1; index >= 0; index -= Math.ceil(runs.length / WIDTH.samples)) {
    texts.push(formatValue(column, runs[index] ?? 0));
  }
  if (column.key === 'fs-status') texts.push(grouped ? tally(results, runs) : 'succeeded');
  const measure = ruler();
  const sign = column.key === 'fs-status' && !grouped ? WIDTH.sign : 0;
  const widest = Math.max(measure(texts, grouped) + sign, measure([`${titleWithUnit(column)} ↓`], true));
  // In steps, so that columns do not creep as results arrive.
  return Math.min(WIDTH.most, Math.ceil((widest + WIDTH.padding) / 10) * 10);
}

export function tally(results: Results, runs: Runs): string {
  return `${formatCount(results.solved(runs).length)}/${formatCount(runs.length)} ${results.solvedWord}`;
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
    section('Printed', (column) => column.source === 'custom'),
    section('Measured', (column) => column.source === 'built-in' && column.metric),
    link('Reset columns', () => {
      close();
      actions.change({ columns: null });
    }),
  ];
}

/** Those that tell the runs apart, and then the measurements, which should be in sight without scrolling. */
function defaultKeys(results: Results): string[] {
  const repeat = results.column('repeat');
  const custom = results.columns
    .filter((column) => column.source === 'custom' && !AXIS_NAME.test(column.title))
    .slice(0, MOST_CUSTOM_BY_DEFAULT);
  return [
    ...(results.contenders.length > 1 ? [programKey(results)] : []),
    ...['fs-status', 'wall-time'],
    ...(areInputsTheirParameters(results) ? [] : ['input']),
    ...(split(results.runs, results.column('group')).length > 1 ? ['group'] : []),
    ...['label', 'peak-memory'].filter((key) => results.column(key).filled),
    ...(results.runs.some((run) => repeat.number(run) > 0) ? ['repeat'] : []),
    ...(results.info.revision > 1 ? ['revision'] : []),
    ...[...results.parameters, leadMetric(results), ...custom].map((column) => column.key),
  ];
}
