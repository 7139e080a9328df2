import { ascending, quantile } from '../statistics';
import { byContender } from '../trials';
import { canShow, metricAxis, namedAxis } from './axes';
import type { Figure, PlotSource, Stroke } from './figure';
import { nameWithCount, omissions, shownValue, shownValues } from './source';

/** A contender's row is 1 high: its box lies above the middle, and its runs below. */
const BOX = { centre: 0.17, half: 0.13 };
const CLOUD = { top: -0.06, height: 0.28 };
const GOLDEN_RATIO = 0.618033988749895;

/** A box plot for each contender, over a cloud of its runs. */
export function distribution(source: PlotSource): Figure {
  const { results, runs, metric, request } = source;
  const x = metricAxis(metric, shownValues(source, runs), request.scale);
  const contenders = byContender(results, runs);
  const series = contenders.map(([name, own], index) => {
    const row = contenders.length - 1 - index;
    // Multiples of the golden ratio spread evenly, and give the same picture every time.
    const points = own
      .map((run, order) => ({
        x: shownValue(source, run),
        y: row + CLOUD.top - CLOUD.height * ((order * GOLDEN_RATIO) % 1),
        runs: [run],
      }))
      .filter((point) => canShow(x, point.x))
      .sort((a, b) => a.x - b.x);
    return {
      name: nameWithCount(results, name, own),
      style: results.contenders.indexOf(name),
      joined: false,
      points,
      strokes: box(ascending(shownValues(source, own)), row + BOX.centre, x.min),
    };
  });
  return {
    x,
    y: namedAxis('Program', contenders.map(([name]) => name).reverse()),
    series,
    caption: 'Boxes: quartiles and median of solved runs. Whiskers: up to 1.5 times the interquartile range.',
    notes: omissions(source, runs, x),
  };
}

function box(sorted: Float64Array, y: number, floor: number): Stroke[] {
  if (sorted.length === 0) return [];
  const [low, middle, high] = [quantile(sorted, 0.25), quantile(sorted, 0.5), quantile(sorted, 0.75)];
  const reach = 1.5 * (high - low);
  const least = sorted.find((value) => value >= low - reach) ?? low;
  const greatest = sorted.findLast((value) => value <= high + reach) ?? high;
  const at = (x: number, height: number) => [Math.max(x, floor), y + height * BOX.half] as const;
  return [
    [at(low, -1), at(low, 1), at(high, 1), at(high, -1), at(low, -1)],
    [at(middle, -1), at(middle, 1)],
    [at(least, 0), at(low, 0)],
    [at(high, 0), at(greatest, 0)],
    [at(least, -0.5), at(least, 0.5)],
    [at(greatest, -0.5), at(greatest, 0.5)],
  ];
}
