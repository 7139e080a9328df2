// The metric that the tabs are about, and which way is better.
import type { Column } from '../../core/analysis/columns';
import type { Measure } from '../../core/analysis/gain';
import { declaredGoal, leadMetric, measureOf } from '../../core/analysis/lead';
import type { Results } from '../../core/analysis/results';
import { checkbox } from '../shared/controls';
import type { Keyed } from './keyed';
import { state } from './state';
import type { Actions } from './view';
import { chooser, columnChoices } from './widgets';

export function chosenMetric(results: Results): Column {
  const column = results.find(state.value.metric);
  return column?.metric ? column : leadMetric(results);
}

export function chosenMeasure(results: Results): Measure {
  const by = measureOf(results, chosenMetric(results));
  if (declaredGoal(results, by.metric)) return by;
  const { higherIsBetter, lowerIsBetter } = state.value;
  const { key } = by.metric;
  return {
    ...by,
    higherIsBetter: higherIsBetter.includes(key) || (by.higherIsBetter && !lowerIsBetter.includes(key)),
  };
}

/** The user's own metrics come first, and the kernel's counters last. */
export function metricChooser(
  results: Results,
  actions: Actions,
  chosen: Column,
  among = results.columns,
): Keyed {
  const rank = ({ unit, source }: Column) => (source === 'custom' ? 0 : unit ? 1 : 2);
  // Linux leaves most of the kernel's counters at zero.
  const tells = (column: Column) => rank(column) < 2 || results.runs.some((run) => column.number(run) > 0);
  const metrics = among.filter(
    (column) => column === chosen || (column.metric && column.filled && tells(column)),
  );
  metrics.sort((a, b) => rank(a) - rank(b));
  return chooser('Metric', columnChoices(metrics), chosen.key, (metric) => actions.change({ metric }));
}

/** The list of metrics, and for one of the user's that has no goal, its direction. */
export function measureTools(results: Results, actions: Actions): (Keyed | false)[] {
  const { metric, higherIsBetter } = chosenMeasure(results);
  const onChange = (checked: boolean) => {
    const listed = (keys: readonly string[], holds: boolean) => [
      ...keys.filter((key) => key !== metric.key),
      ...(holds ? [metric.key] : []),
    ];
    actions.change({
      higherIsBetter: listed(state.value.higherIsBetter, checked),
      lowerIsBetter: listed(state.value.lowerIsBetter, !checked),
    });
  };
  return [
    metricChooser(results, actions, metric),
    metric.source === 'custom' &&
      !declaredGoal(results, metric) && [
        ['direction', metric.key],
        () => checkbox('Higher is better', higherIsBetter, onChange),
      ],
  ];
}
