import { sortByKey } from '../order';
import { extent } from '../statistics';
import { byContender } from '../trials';
import { canShow, metricAxis } from './axes';
import type { Figure, PlotSource } from './figure';
import { nameWithCount, omissions, shownValue, shownValues } from './source';

/** Each contender's solved runs from the cheapest up: a line that is lower and reaches further is better. */
export function cactus(source: PlotSource): Figure {
  const { results, runs, metric, request } = source;
  const y = metricAxis(metric, shownValues(source, runs), request.scale);
  const value = (run: number) => shownValue(source, run);
  const series = byContender(results, runs).map(([name, own]) => ({
    name: nameWithCount(source, name, own),
    style: results.contenders.indexOf(name),
    joined: true,
    points: sortByKey(own, value)
      .map((run, rank) => ({ x: rank + 1, y: value(run), runs: [run] }))
      .filter((point) => canShow(y, point.y)),
  }));
  const [, most] = extent([1, ...series.map(({ points }) => points.at(-1)?.x ?? 0)]);
  const x = { title: `Runs ${results.solvedWord}`, log: false, min: 0, max: most * 1.03, whole: true };
  return { x, y, series, notes: omissions(source, runs, y) };
}
