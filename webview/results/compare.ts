import {
  compare,
  comparisonTable,
  gainTitle,
  type Comparison,
  type Measure,
} from '../../core/analysis/comparison';
import { formatMeasure, titleWithUnit } from '../../core/analysis/numbers';
import { withoutEmptyColumns } from '../../core/analysis/table';
import { plural } from '../../core/text/plural';
import { button, checkbox } from '../shared/controls';
import { h } from '../shared/dom';
import { fillKeyed, type Keyed } from './keyed';
import { ratioTable } from './ratio-table';
import { RegressionsPart } from './regressions';
import { state } from './state';
import type { Actions, View } from './view';
import { chooser, chosenMetric, menu, metricChooser, nameChoices, SPACER, tableExports } from './widgets';

/** Sentences about more programs than this would only push the table out of sight. */
const MOST_IN_WORDS = 6;

export function compareView(actions: Actions): View {
  const [toolbar, programs] = [h('div', { class: 'toolbar' }), h('div')];
  const regressions = new RegressionsPart(actions);
  const body = h('div', { class: 'document' }, programs, regressions.element);
  let comparison: Comparison;
  return {
    element: h('div', { class: 'pane' }, toolbar, body),
    draw({ results, runs, reference }) {
      const metric = chosenMetric(results);
      const by = { metric, higherIsBetter: state.value.higherIsBetter.includes(metric.key) };
      comparison = compare(
        results,
        runs,
        by,
        results.contenders.find((name) => name === state.value.baseline),
      );
      fillKeyed(toolbar, [
        metricChooser(results, actions),
        metric.source === 'custom' && directionSwitch(by, actions),
        chooser('Baseline', nameChoices(results.contenders), comparison.baseline, (baseline) =>
          actions.change({ baseline }),
        ),
        SPACER,
        [
          'reference',
          () => button('Compare With Experiment…', () => actions.send({ type: 'pickReference' })),
        ],
        [
          'export',
          () => menu('Export', () => tableExports(actions, 'comparison', () => comparisonTable(comparison))),
        ],
      ]);
      const table = withoutEmptyColumns(comparisonTable(comparison));
      fillKeyed(programs, [
        [
          table,
          () =>
            h(
              'section',
              {},
              h('h2', {}, `Programs by ${titleWithUnit(metric)}`),
              ...(comparison.standings.length <= MOST_IN_WORDS ? findings(comparison) : []),
              ratioTable(
                table,
                comparison.standings.map((standing) => standing.gain.ratio),
              ),
            ),
        ],
      ]);
      regressions.draw({ results, runs, reference }, by);
    },
  };
}

function directionSwitch({ metric, higherIsBetter }: Measure, actions: Actions): Keyed {
  const onChange = (checked: boolean) => {
    const others = state.value.higherIsBetter.filter((key) => key !== metric.key);
    actions.change({ higherIsBetter: checked ? [...others, metric.key] : others });
  };
  return [['direction', metric.key], () => checkbox('Higher is better', higherIsBetter, onChange)];
}

/** The table's answer in a sentence for each program, claiming no more than its interval allows. */
function findings(comparison: Comparison): HTMLElement[] {
  const { baseline, standings } = comparison;
  const [better, worse] = gainTitle(comparison) === 'Speed-up' ? ['faster', 'slower'] : ['better', 'worse'];
  const soFar = standings.some(({ unfinished }) => unfinished > 0) ? ' so far' : '';
  const baselineSolved = standings.find(({ name }) => name === baseline)?.solved ?? 0;
  return standings.flatMap(({ name, solved, gain: { ratio, common } }) => {
    if (name === baseline || !ratio) return [];
    const size = `${formatMeasure(Math.max(ratio.value, 1 / ratio.value), 'ratio')} ${ratio.value > 1 ? better : worse}`;
    const clear = ratio.interval && (ratio.interval[0] > 1 || ratio.interval[1] < 1);
    const claim = clear
      ? `is ${size} than`
      : ratio.interval
        ? 'shows no clear difference from'
        : `was ${size} than`;
    const lead = solved - baselineSolved;
    const count = lead === 0 ? '' : `, and solved ${Math.abs(lead)} ${lead > 0 ? 'more' : 'fewer'}`;
    const sentence = ` ${claim} ${baseline} on the ${plural(common, 'input')} that both solved${count}${soFar}.`;
    return [h('p', { class: 'finding' }, h('strong', {}, name), sentence)];
  });
}
