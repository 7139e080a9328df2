// The expected values are from SciPy 1.17 and NumPy, by the call named in each test.
import { expect, test } from 'vitest';
import {
  ascending,
  differenceOfMeans,
  geometricMean,
  meanEstimate,
  mean,
  median,
  quantile,
  ratioOfMeans,
  standardDeviation,
  studentCritical,
} from '../../../core/analysis/statistics';

const near = (value: number) => expect.closeTo(value, 6) as number;

test.each([
  [1, 12.706204736174694],
  [2, 4.302652729749462],
  [3, 3.1824463052837078],
  [4, 2.7764451051977934],
  [9, 2.262157162798205],
  [30, 2.0422724563012378],
  [199, 1.9719565442517533],
  [1000, 1.9623390808264083],
  [1001, 1.9623367052808798],
  [50000, 1.9600114310936798],
])('agrees with stats.t.ppf(0.975, %i)', (freedom, expected) => {
  expect(studentCritical(freedom)).toBeCloseTo(expected, 8);
});

test('agrees with np.mean, np.std(ddof=1) and np.quantile', () => {
  const values = [12.5, 3.25, 7, 41, 0.5, 19, 7.75, 2];
  expect(mean(values)).toBe(11.625);
  expect(standardDeviation(values)).toBeCloseTo(13.31486816629118, 12);
  expect(median(values)).toBe(7.375);
  expect([0.25, 0.75].map((fraction) => quantile(ascending(values), fraction))).toEqual([2.9375, 14.125]);
});

test('agrees with stats.gmean, and with exp of the interval of stats.ttest_1samp on the logarithms', () => {
  expect(geometricMean([2, 0.5, 3.5, 1.25, 8])).toEqual({
    value: near(2.036168004640398),
    interval: [near(0.55562836), near(7.4617864)],
  });
});

test("agrees with Welch's interval from stats.sem and the df of stats.ttest_ind, each sample over its mean", () => {
  expect(ratioOfMeans([10.2, 9.8, 10.5, 10.1], [5.1, 4.6, 5.5])).toEqual({
    value: near(2.0032894736842106),
    interval: [near(1.59264467), near(2.51981423)],
  });
});

test('agrees with the intervals of stats.ttest_1samp, and of stats.ttest_ind where its df is whole', () => {
  expect(meanEstimate([-2, 0.5, 3.5, 0, 8])).toEqual({
    value: 2,
    interval: [near(-2.82893968), near(6.82893968)],
  });
  expect(differenceOfMeans([1, 2, 6], [-4, -3, 1])).toEqual({
    value: 5,
    interval: [near(-0.99780693), near(10.99780693)],
  });
});

test('gives no figure where there are too few values for one', () => {
  expect([mean([]), median([]), standardDeviation([3])]).toEqual([NaN, NaN, NaN]);
  expect(geometricMean([3]).interval).toBeNull();
  expect(ratioOfMeans([4], [1, 3])).toEqual({ value: 2, interval: null });
  expect(ratioOfMeans([4, 4], [2, 2])).toEqual({ value: 2, interval: [2, 2] });
});
