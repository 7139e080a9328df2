import { formatCell } from '../../core/analysis/columns';
import { Outcome } from '../../core/analysis/fields';
import { formatCount, significant, titleWithUnit } from '../../core/analysis/numbers';
import type { PlotRequest, Point } from '../../core/analysis/plots/figure';
import type { Results } from '../../core/analysis/results';
import { mean, median } from '../../core/analysis/statistics';
import { byContender } from '../../core/analysis/trials';
import { plural } from '../../core/text/plural';
import { h } from '../shared/dom';

/** What a point's runs have in common, and what each contender among them measured. */
export function describePoint({ runs, x, y }: Point, results: Results, request: PlotRequest): HTMLElement[] {
  const [first = 0] = runs;
  const metric = results.column(request.metric);
  const shared = [results.column('input'), ...results.parameters]
    .filter(
      (column) =>
        column.value(first) !== null && runs.every((run) => column.value(run) === column.value(first)),
    )
    .map((column) => [column.title, String(column.value(first))]);
  const [average, averageName] = request.kind === 'scatter' ? [mean, 'mean'] : [median, 'median'];
  const measured = byContender(results, runs).map(([name, own]) => {
    const values = results.measurements(own, metric);
    const unsolved = own.find((run) => results.outcome(run) !== Outcome.solved);
    const ending = unsolved === undefined ? 'no value' : String(results.column('fs-status').value(unsolved));
    const value =
      values.length > 0 ? formatCell(average(values), metric) : ending.replace('succeeded', 'failed');
    const partly = values.length < own.length ? `, of ${formatCount(own.length)} runs` : '';
    return [
      name,
      values.length > 1 || (values.length > 0 && partly)
        ? `${value} (${averageName} of ${formatCount(values.length)}${partly})`
        : value,
    ];
  });
  const list = (entries: string[][]) =>
    h('dl', {}, ...entries.flatMap(([term, text]) => [h('dt', {}, term), h('dd', {}, text)]));
  return [
    h('strong', {}, runs.length === 1 ? `Run ${first}` : plural(runs.length, 'run')),
    list(shared),
    h('strong', {}, titleWithUnit(metric)),
    list(request.kind === 'curves' ? [[`at ${significant(x, 4)}`, formatCell(y, metric)]] : measured),
  ];
}
