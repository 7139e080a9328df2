/** A figure, with its 95% confidence interval where there are enough values for one. */
export interface Estimate {
  readonly value: number;
  readonly interval: readonly [low: number, high: number] | null;
}

const CONFIDENCE = 0.95;
const NORMAL_CRITICAL = 1.959963984540054;

/** NaN for no values, as is every statistic here that lacks the values it needs. */
export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Of a sample: divided by n − 1. */
export function standardDeviation(values: readonly number[]): number {
  if (values.length < 2) return NaN;
  const centre = mean(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (values.length - 1));
}

export function median(values: readonly number[]): number {
  return quantile(ascending(values), 0.5);
}

export function ascending(values: readonly number[]): Float64Array {
  return new Float64Array(values).sort();
}

/** Interpolates between the two nearest values, as R and NumPy do by default. */
export function quantile(sorted: ArrayLike<number>, fraction: number): number {
  const position = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(position)] ?? NaN;
  const above = sorted[Math.ceil(position)] ?? NaN;
  return below + (above - below) * (position % 1);
}

/** The least and the greatest; `Math.min(...values)` overflows the stack on a large experiment. */
export function extent(values: Iterable<number>): [least: number, greatest: number] {
  let [least, greatest] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}

/** The mean, with Student's interval. */
export function meanEstimate(values: readonly number[]): Estimate {
  return around(mean(values), standardDeviation(values) / Math.sqrt(values.length), values.length - 1);
}

/** The geometric mean of positive ratios, with Student's interval on their logarithms. */
export function geometricMean(ratios: readonly number[]): Estimate {
  return exponential(meanEstimate(ratios.map(Math.log)));
}

/** The first sample's mean less the second's, with Welch's interval. */
export function differenceOfMeans(first: readonly number[], second: readonly number[]): Estimate {
  const variance = (sample: readonly number[]) => standardDeviation(sample) ** 2 / sample.length;
  const [a, b] = [variance(first), variance(second)];
  const freedom = (a + b) ** 2 / (a ** 2 / (first.length - 1) + b ** 2 / (second.length - 1));
  // The nudge keeps rounding from turning 4 degrees of freedom into 3.
  return around(mean(first) - mean(second), Math.sqrt(a + b), Math.floor(freedom + 1e-9) || 1);
}

/**
 * The ratio of two samples' positive means. The interval is Welch's on the logarithm of the ratio, whose
 * variance is taken to first order.
 */
export function ratioOfMeans(above: readonly number[], below: readonly number[]): Estimate {
  const [top, bottom] = [mean(above), mean(below)];
  const { value, interval } = differenceOfMeans(
    above.map((one) => one / top),
    below.map((one) => one / bottom),
  );
  const [ratio, factor] = [top / bottom, Math.exp((interval?.[1] ?? NaN) - value)];
  return { value: ratio, interval: interval && [ratio / factor, ratio * factor] };
}

const criticalValues = new Map<number, number>();

/** The t that 95% of Student's distribution lies within, for a whole number of degrees of freedom. */
export function studentCritical(freedom: number): number {
  if (freedom > 1000) {
    // The first terms of the Cornish–Fisher expansion, good to 8 digits from here on.
    const z = NORMAL_CRITICAL;
    return z + (z ** 3 + z) / (4 * freedom) + (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * freedom ** 2);
  }
  const known = criticalValues.get(freedom);
  if (known !== undefined) return known;
  let [low, high] = [NORMAL_CRITICAL, 13];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (studentWithin(middle, freedom) < CONFIDENCE) low = middle;
    else high = middle;
  }
  criticalValues.set(freedom, low);
  return low;
}

/** P(|T| < t), by the finite series that whole degrees of freedom allow. */
function studentWithin(t: number, freedom: number): number {
  const angle = Math.atan(t / Math.sqrt(freedom));
  const odd = freedom % 2;
  let term = odd ? Math.cos(angle) : 1;
  let sum = 0;
  for (let power = odd; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

function around(value: number, standardError: number, freedom: number): Estimate {
  if (Number.isNaN(standardError)) return { value, interval: null };
  const reach = studentCritical(freedom) * standardError;
  return { value, interval: [value - reach, value + reach] };
}

function exponential({ value, interval }: Estimate): Estimate {
  return { value: Math.exp(value), interval: interval && [Math.exp(interval[0]), Math.exp(interval[1])] };
}
