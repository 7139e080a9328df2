import { compare, comparisonTable, type Comparison } from '../../core/analysis/comparison';
import { titleWithUnit } from '../../core/analysis/numbers';
import { describeGain } from '../../core/analysis/verdict';
import { button } from '../shared/controls';
import { h } from '../shared/dom';
import { gainTable } from './gain-table';
import { fillKeyed } from './keyed';
import { chosenMeasure, measureTools } from './measure';
import { RegressionsPart } from './regressions';
import { state } from './state';
import type { Actions, View } from './view';
import { chooser, menu, nameChoices, SPACER, tableExports } from './widgets';

/** Sentences about more programs than this would only push the table out of sight. */
const MOST_IN_WORDS = 6;
const ALONE =
  'This experiment has one program. Its settings are ranked in the Overview, and it can be compared with another experiment.';

export function compareView(actions: Actions): View {
  const [toolbar, programs] = [h('div', { class: 'toolbar' }), h('div')];
  const regressions = new RegressionsPart(actions);
  const body = h('div', { class: 'document' }, programs, regressions.element);
  let comparison: Comparison;
  return {
    element: h('div', { class: 'pane' }, toolbar, body),
    draw(scene) {
      const { results, runs, reference } = scene;
      const by = chosenMeasure(results);
      const hasRivals = results.contenders.length > 1;
      const baseline = results.contenders.find((name) => name === state.value.baseline);
      comparison = compare(results, hasRivals ? runs : [], by, baseline);
      fillKeyed(toolbar, [
        ...measureTools(results, actions),
        hasRivals &&
          chooser('Baseline', nameChoices(results.contenders), comparison.baseline, (name) =>
            actions.change({ baseline: name }),
          ),
        SPACER,
        [
          'reference',
          () => button('Compare With Experiment…', () => actions.send({ type: 'pickReference' })),
        ],
        hasRivals && [
          'export',
          () => menu('Export', () => tableExports(actions, 'comparison', () => comparisonTable(comparison))),
        ],
      ]);
      const table = comparisonTable(comparison);
      const section = () =>
        h(
          'section',
          {},
          h('h2', {}, `Programs by ${titleWithUnit(by.metric)}`),
          ...(comparison.standings.length <= MOST_IN_WORDS ? findings(comparison) : []),
          gainTable(
            table,
            comparison.standings.map(({ gain }) => gain),
            by,
          ),
        );
      fillKeyed(programs, [
        hasRivals ? [table, section] : !reference && [ALONE, () => h('p', { class: 'muted' }, ALONE)],
      ]);
      regressions.draw(scene, by);
    },
  };
}

/** The table's answer in a sentence for each program. */
function findings(comparison: Comparison): HTMLElement[] {
  const { baseline, standings } = comparison;
  const baselineFailed = standings.find(({ name }) => name === baseline)?.failed ?? 0;
  return standings.flatMap(({ name, failed, gain }) => {
    if (name === baseline || !(gain.common > 0)) return [];
    const more = failed - baselineFailed;
    const failures = more === 0 ? '' : ` It fails on ${Math.abs(more)} ${more > 0 ? 'more' : 'fewer'}.`;
    const sentence = describeGain('', baseline, gain, comparison) + failures;
    return [h('p', { class: 'finding' }, h('strong', {}, name), sentence)];
  });
}
