import { formatValue } from '../../core/analysis/columns';
import { Outcome } from '../../core/analysis/fields';
import { titleWithUnit } from '../../core/analysis/numbers';
import type { Results } from '../../core/analysis/results';
import { byContender } from '../../core/analysis/trials';
import { button } from '../shared/controls';
import { h } from '../shared/dom';
import type { Keyed } from './keyed';
import { tailBox } from './tails';
import type { Actions } from './view';
import { link, menu, runBadge, type MenuItem } from './widgets';

/** The heading says these. */
const IN_HEADING = new Set([
  'id',
  'program',
  'pipeline',
  'fs-status',
  'outdated',
  'cpu-bound',
  'memory-bound',
]);

/** Everything known of one run, and what can be done with it. */
export function runDetail(
  results: Results,
  run: number,
  actions: Actions,
  close: () => void,
): (Keyed | false)[] {
  const read = (key: string) => String(results.column(key).value(run));
  const [state, outcome] = [read('fs-status'), results.outcome(run)];
  const facts = results.columns
    .filter((column) => !IN_HEADING.has(column.key) && (column.value(run) ?? '') !== '')
    // Linux leaves most of the kernel's counters at zero.
    .filter(
      (column) =>
        column.source !== 'built-in' || !column.metric || column.unit !== null || column.value(run) !== 0,
    )
    .map((column) => [titleWithUnit(column), formatValue(column, run)] as const);
  const heading = () =>
    h(
      'div',
      { class: 'row' },
      h('h3', {}, `Run ${run}: ${read('pipeline')}`),
      runBadge(results, run),
      h('span', { class: 'spacer' }),
      link('Close', close),
    );
  const buttons = () =>
    h(
      'div',
      { class: 'row' },
      button('Open Output', () => actions.send({ type: 'open', run, file: 'stdout' }), { primary: true }),
      button('Stderr', () => actions.send({ type: 'open', run, file: 'stderr' })),
      diffMenu(results, run, actions),
      outcome !== Outcome.unfinished && button('Rerun', () => actions.send({ type: 'rerun', runs: [run] })),
    );
  return [
    [['heading', run, state, outcome, read('outdated')], heading],
    [['buttons', run, state], buttons],
    outcome === Outcome.failed && [['tail', run], () => tailBox(run, actions)],
    [facts, () => h('dl', {}, ...facts.flatMap(([title, text]) => [h('dt', {}, title), h('dd', {}, text)]))],
  ];
}

/** Offers each other contender's run on the same input: the same repeat where there is one. */
function diffMenu(results: Results, run: number, actions: Actions): HTMLElement | false {
  const [input, repeat] = [results.column('input'), results.column('repeat')];
  const sameInput = results.runs.filter((other) => input.value(other) === input.value(run));
  const items = byContender(results, sameInput)
    .filter(([, runs]) => !runs.includes(run))
    .map(([label, runs]): MenuItem => {
      const left = runs.find((other) => repeat.value(other) === repeat.value(run)) ?? runs[0];
      return { label, run: () => actions.send({ type: 'diff', left, leftRole: 'shown', right: run }) };
    });
  return items.length > 0 && menu('Diff With…', () => items);
}
