import { ascending, quantile } from '../statistics';
import { byContender } from '../trials';
import { canShow, fractionAlong, metricAxis, namedAxis } from './axes';
import type { Axis, Figure, PlotSource, Stroke } from './figure';
import { nameWithCount, omissions, shownValue, shownValues } from './source';

/** A contender's row is 1 high: its box lies above the middle, and its runs below. */
const BOX = { centre: 0.22, half: 0.1 };
const CLOUD = { centre: -0.16, half: 0.22 };
/** Density is counted in this many bins along the axis, each run also counting a little in those nearby. */
const DENSITY = { bins: 200, reach: 8 };
const GOLDEN_RATIO = 0.618033988749895;

/** A box plot for each contender, over a cloud of its runs that is as thick as they are dense. */
export function distribution(source: PlotSource): Figure {
  const { results, runs, metric, request } = source;
  const x = metricAxis(metric, shownValues(source, runs), request.scale);
  const contenders = byContender(results, runs);
  const series = contenders.map(([name, own], index) => {
    const row = contenders.length - 1 - index;
    const values = own
      .map((run) => ({ x: shownValue(source, run), runs: [run] }))
      .filter((point) => canShow(x, point.x));
    const density = densityOf(values.map((point) => fractionAlong(x, point.x)));
    // Multiples of the golden ratio spread evenly, and give the same picture every time.
    const offset = (order: number) => ((order * GOLDEN_RATIO) % 1) * 2 - 1;
    const points = values
      .map((point, order) => ({
        x: point.x,
        y: row + CLOUD.centre + CLOUD.half * (density[order] ?? 0) * offset(order),
        runs: point.runs,
      }))
      .sort((a, b) => a.x - b.x);
    return {
      name: nameWithCount(source, name, own),
      style: results.contenders.indexOf(name),
      joined: false,
      points,
      strokes: box(ascending(shownValues(source, own)), row + BOX.centre, x),
    };
  });
  return {
    x,
    y: namedAxis('Program', contenders.map(([name]) => name).reverse()),
    series,
    caption:
      'Boxes: quartiles and median of the runs that did not fail. Whiskers: up to 1.5 times the interquartile range.',
    notes: omissions(source, runs, x),
  };
}

/** For each place from 0 to 1, how crowded it is there, where 1 is the most crowded. */
function densityOf(places: readonly number[]): number[] {
  const { bins, reach } = DENSITY;
  const binOf = (place: number) => Math.round(place * bins) + reach;
  const counts = new Float64Array(bins + 2 * reach + 1);
  for (const place of places) {
    for (let apart = -reach; apart <= reach; apart++) {
      const bin = binOf(place) + apart;
      counts[bin] = (counts[bin] ?? 0) + reach - Math.abs(apart);
    }
  }
  const most = Math.max(...counts);
  return places.map((place) => (counts[binOf(place)] ?? 0) / most);
}

function box(sorted: Float64Array, y: number, { min: floor, log }: Axis): Stroke[] {
  if (sorted.length === 0) return [];
  const [low, middle, high] = [quantile(sorted, 0.25), quantile(sorted, 0.5), quantile(sorted, 0.75)];
  // The whiskers' reach is measured on the scale that they are drawn on.
  const [factor, reach] = [(high / low) ** 1.5, 1.5 * (high - low)];
  const [from, to] = log && low > 0 ? [low / factor, high * factor] : [low - reach, high + reach];
  const least = sorted.find((value) => value >= from) ?? low;
  const greatest = sorted.findLast((value) => value <= to) ?? high;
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
