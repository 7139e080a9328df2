import { expect, test } from 'vitest';
import type { PlotRequest } from '../../../core/analysis/plots/figure';
import { plot } from '../../../core/analysis/plots/plot';
import { thin } from '../../../core/analysis/plots/thin';
import { Results } from '../../../core/analysis/results';
import { seriesOf, type CurveAxis } from '../../../core/metrics/model';
import { SeriesBuilder } from '../../../core/metrics/series';
import { statusOf } from './statuses';

interface Curve {
  readonly lr?: string;
  readonly ys: readonly number[];
  readonly xs?: readonly number[];
}

function figureOf(curves: readonly Curve[], request: Partial<PlotRequest> = {}, axis: CurveAxis = 'step') {
  const status = statusOf(
    curves.map(({ lr = '1' }, seed) => ({
      program: 'train',
      input: { name: `default_lr_${lr}_seed_${seed}`, parameters: { lr, seed: String(seed) } },
    })),
  );
  const readings = new Map(
    curves.map(({ xs, ys }, run) => {
      const builder = new SeriesBuilder(axis);
      ys.forEach((y, place) => builder.add(xs?.[place] ?? place, y));
      return [run, new Map([['loss', { value: ys.at(-1)!, series: builder.finish() }]])];
    }),
  );
  const results = Results.of(status, readings);
  return plot(
    results,
    results.runs,
    { kind: 'curves', metric: 'loss', scale: 'linear', ...request },
    seriesOf(readings, 'loss'),
  );
}

const ysOf = (figure: ReturnType<typeof figureOf>) =>
  figure.series.map(({ points }) => points.map(({ y }) => y));

test('repetitions are one line in a band, and settings have a colour each', () => {
  const figure = figureOf([{ ys: [4, 2, 1] }, { ys: [6, 4] }, { lr: '2', ys: [9, 8] }]);
  expect(figure.series.map(({ name }) => name)).toEqual(['lr=1', 'lr=2']);
  expect(ysOf(figure)).toEqual([
    [5, 3, 1],
    [9, 8],
  ]);
  expect(figure.series[0]?.band?.flat()).toEqual([0, 4, 6, 1, 2, 4, 2, 1, 1]);
});

test('a repetition that diverges ends the mean, under a hollow mark', () => {
  const figure = figureOf([{ ys: [4, 2, 1, 0] }, { ys: [6, 4, NaN] }]);
  expect(ysOf(figure)).toEqual([[5, 3, NaN, NaN]]);
  expect(figure.series[0]?.points[1]?.partial).toBe(true);
});

test('smoothing is an average that is corrected for its start', () => {
  expect(ysOf(figureOf([{ ys: [3, 0] }], { smoothing: 0.5 }))).toEqual([[3, 1]]);
});

test('a spike outlasts thinning, in a line and in a band', () => {
  const spiked = { ys: Array.from({ length: 100_000 }, (_, step) => (step === 54_321 ? 50 : 1)) };
  const alone = figureOf([spiked]);
  expect(thin(alone.series[0]!, alone, { width: 300, height: 200 })).toContainEqual(
    expect.objectContaining({ x: 54_321, y: 50 }),
  );
  const { band = [] } = figureOf([{ ys: spiked.ys.map(() => 1) }, spiked], { smoothing: 0.9 }).series[0]!;
  expect(band.filter(([, , high]) => high === 50)).toHaveLength(1);
});

test("an epoch's batches share out the way to it, and a step that starts over is not the axis", () => {
  const ys = [4, 3, 2, 1];
  const xsOf = (figure: ReturnType<typeof figureOf>) => figure.series[0]?.points.map(({ x }) => x);
  expect(xsOf(figureOf([{ xs: [1, 1, 2, 2], ys }], {}, 'epoch'))).toEqual([0.5, 1, 1.5, 2]);
  expect(xsOf(figureOf([{ xs: [0, 10, 0, 10], ys }]))).toEqual([1, 2, 3, 4]);
});

test('titles, ranges and the caption can be set', () => {
  const figure = figureOf([{ ys: [4, 2] }], { xTitle: 'Updates', yRange: [undefined, 10], caption: 'Mine' });
  expect(figure).toMatchObject({ x: { title: 'Updates' }, y: { max: 10 }, caption: 'Mine' });
  expect(() => figureOf([{ ys: [4, 2] }], { scale: 'log', yRange: [0, 1] })).toThrow('cannot begin at 0');
});
