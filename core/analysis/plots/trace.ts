// From the buckets of a run's series to the places of a curve.
import { BUCKET, bucketWidth, type Series } from '../../metrics/model';

/** One stretch of a curve. `mean` is NaN if a value in it is not finite, and `low` and `high` if none is. */
export interface Stretch {
  x: number;
  mean: number;
  low: number;
  high: number;
  /** Where the lowest and the highest value lie. */
  lowX: number;
  highX: number;
}

/** Whether the series' own axis begins again and again, as a step does that counts within each epoch. */
export function startsOver(series: Series): boolean {
  const { buckets } = series;
  let [fallen, first, most] = [0, Infinity, -Infinity];
  for (let at = 0, before = -Infinity; at < buckets.length; at += BUCKET.size) {
    if (!Number.isFinite(buckets[at + BUCKET.low])) continue;
    const x = buckets[at + BUCKET.lowX] ?? 0;
    fallen += Math.max(0, before - x);
    [before, first, most] = [x, Math.min(first, x), Math.max(most, x)];
  }
  return fallen > 0 && fallen >= (most - first) * 0.9;
}

/** At most `most` stretches, in order. With `counted`, x is the number of the value. */
export function traceOf({ buckets, count }: Series, most: number, counted: boolean): Stretch[] {
  const [width, length] = [bucketWidth(count), buckets.length / BUCKET.size];
  const joined = Math.ceil(length / most);
  const stretches: Stretch[] = [];
  for (let first = 0; first < length; first += joined) {
    const size = Math.min(count, (first + joined) * width) - first * width;
    const one = { x: 0, mean: 0, low: Infinity, high: -Infinity, lowX: 0, highX: 0 };
    for (
      let at = first * BUCKET.size;
      at < Math.min(length, first + joined) * BUCKET.size;
      at += BUCKET.size
    ) {
      const [low = NaN, high = NaN] = [buckets[at + BUCKET.low], buckets[at + BUCKET.high]];
      one.x += buckets[at + BUCKET.sumX] ?? NaN;
      one.mean += buckets[at + BUCKET.sum] ?? NaN;
      if (low < one.low) [one.low, one.lowX] = [low, buckets[at + BUCKET.lowX] ?? NaN];
      if (high > one.high) [one.high, one.highX] = [high, buckets[at + BUCKET.highX] ?? NaN];
    }
    one.x /= size;
    one.mean = Number.isFinite(one.mean) ? one.mean / size : NaN;
    if (one.low > one.high) [one.low, one.high, one.lowX, one.highX] = [NaN, NaN, one.x, one.x];
    if (counted) moveTo(one, first * width + (size + 1) / 2);
    stretches.push(one);
  }
  return spread(stretches);
}

/** Many values under one number, such as the batches of an epoch, share out the way to it. */
function spread(stretches: Stretch[]): Stretch[] {
  const tied = stretches.filter(({ x }, index) => x === stretches[index - 1]?.x).length;
  if (tied < stretches.length / 4) return stretches;
  // A stretch that lies across two epochs has an x between them.
  const isWhole = stretches.every(({ lowX }) => Number.isInteger(lowX));
  const xs = stretches.map(({ x }) => (isWhole ? Math.round(x) : x));
  const fromZero = xs[0] === 0;
  for (let start = 0, end = 0; start < xs.length; start = end) {
    const x = xs[start] ?? 0;
    while (xs[end] === x || end === start) end++;
    const gap = Math.min(1, Math.abs((xs[fromZero ? end : start - 1] ?? Infinity) - x));
    stretches.slice(start, end).forEach((stretch, place) => {
      moveTo(stretch, x + gap * ((place + 1) / (end - start) - (fromZero ? 0 : 1)));
    });
  }
  return stretches;
}

function moveTo(stretch: Stretch, x: number): void {
  stretch.x = stretch.lowX = stretch.highX = x;
}

/**
 * The repetitions as one curve, at the places of the one that reaches furthest: the mean of those that reach a
 * place, and the lowest and highest value of any near it.
 */
export function combine(traces: readonly (readonly Stretch[])[]): Stretch[] {
  const end = (trace: readonly Stretch[]) => trace.at(-1)?.x ?? -Infinity;
  const longest = traces.reduce((best, trace) => (end(trace) > end(best) ? trace : best));
  const whole = longest.map((stretch) => ({ ...stretch }));
  const counts = whole.map(() => 1);
  for (const trace of traces.filter((other) => other !== longest)) {
    let next = 0;
    whole.forEach((stretch, place) => {
      while ((trace[next]?.x ?? Infinity) < stretch.x) next++;
      const [before, after] = [trace[next - 1], trace[next]];
      if (!after || (!before && after.x > stretch.x)) {
        // One that ended in nan must not leave the mean to the others.
        if (!after && Number.isNaN(before?.mean)) stretch.mean = NaN;
        return;
      }
      const share = before && after.x > stretch.x ? (after.x - stretch.x) / (after.x - before.x) : 0;
      stretch.mean += share > 0 && before ? before.mean * share + after.mean * (1 - share) : after.mean;
      counts[place] = (counts[place] ?? 1) + 1;
    });
    let place = 0;
    for (const { x, low, high } of trace) {
      while (((whole[place]?.x ?? 0) + (whole[place + 1]?.x ?? Infinity)) / 2 < x) place++;
      const near = whole[place];
      if (!near || Number.isNaN(low)) continue;
      if (!(near.low <= low)) near.low = low;
      if (!(near.high >= high)) near.high = high;
    }
  }
  whole.forEach((stretch, place) => (stretch.mean /= counts[place] ?? 1));
  return whole;
}

/** An exponential moving average of the means, corrected for its start. `weight` is that of the past. */
export function smoothed(stretches: readonly Stretch[], weight: number): number[] {
  let [sum, total] = [0, 0];
  return stretches.map(({ mean }) => {
    if (Number.isNaN(mean)) return NaN;
    [sum, total] = [sum * weight + mean, total * weight + 1];
    return sum / total;
  });
}
