import { expect, test } from 'vitest';
import { PLOT_KINDS } from '../../../core/analysis/formats';
import { ticksOf } from '../../../core/analysis/plots/axes';
import type { PlotRequest } from '../../../core/analysis/plots/figure';
import { plot } from '../../../core/analysis/plots/plot';
import { frameOf } from '../../../core/analysis/plots/layout';
import { PAPER } from '../../../core/analysis/plots/palette';
import { paperSize, renderSvg } from '../../../core/analysis/plots/svg';
import { Results } from '../../../core/analysis/results';
import { largeStatus, resultsOf, type RunSketch } from './statuses';

const cell = (n: number, mode: string) => ({ name: `${mode}${n}`, parameters: { n: String(n), mode } });
const GRID: RunSketch[] = [
  { program: 'a', input: cell(10, 'x'), seconds: 4, usage: { maxRssKb: 2048 } },
  { program: 'a', input: cell(10, 'y'), seconds: 2, usage: { maxRssKb: 0 } },
  { program: 'a', input: cell(20, 'x'), seconds: 9 },
  { program: 'a', input: cell(20, 'y'), seconds: 100, state: 'timeout' },
  { program: 'b', input: cell(10, 'x'), seconds: 1 },
  { program: 'b', input: cell(10, 'y'), seconds: 0.1, state: 'failed' },
  { program: 'b', input: cell(20, 'x'), state: 'running' },
  { program: 'b', input: cell(20, 'y'), seconds: 50 },
];

function figureOf(request: Partial<PlotRequest>, results = resultsOf(GRID)) {
  return plot(results, results.runs, { kind: 'cactus', metric: 'wall-time', scale: 'auto', ...request });
}

/** Curves have tests of their own. */
const OF_RUNS = PLOT_KINDS.filter((kind) => kind !== 'curves');

test('the cactus plot ranks the solved runs, and accounts for the others', () => {
  const { series, notes } = figureOf({});
  expect(series.map(({ name, points }) => [name, points.map(({ x, y, runs }) => [x, y, ...runs])])).toEqual([
    [
      'a (3 of 4 solved)',
      [
        [1, 2, 1],
        [2, 4, 0],
        [3, 9, 2],
      ],
    ],
    [
      'b (2 of 4 solved)',
      [
        [1, 1, 4],
        [2, 50, 7],
      ],
    ],
  ]);
  expect(notes).toEqual(['Left out: 2 runs that failed; 1 run not yet finished.']);
});

test('memory is plotted in MiB, and zero is not dropped from a logarithmic scale unsaid', () => {
  const { series, y, notes } = figureOf({ metric: 'peak-memory', scale: 'log' });
  expect([y.title, series[0]?.points]).toEqual(['Peak memory (MiB)', [{ x: 2, y: 2, runs: [0] }]]);
  expect(notes.join()).toContain('1 run at zero or less');
});

test('the scatter plot is log-log, with time-outs and failures on edges beyond every value', () => {
  const { x, y, series, notes } = figureOf({ kind: 'scatter' });
  const [timeOut = NaN, failed = NaN] = x.edges?.map((edge) => edge.value) ?? [];
  expect([x.log, y.log, 50 < timeOut && timeOut < failed && failed < x.max]).toEqual([true, true, true]);
  expect(series.map((one) => one.points)).toEqual([
    [{ x: 4, y: 1, runs: [0, 4] }],
    [{ x: timeOut, y: 50, runs: [3, 7] }],
    [{ x: 2, y: failed, runs: [1, 5] }],
  ]);
  expect(notes).toEqual(['Left out: 1 input not yet finished.']);
});

test('a scatter plot does not start by setting a program against its own follow-up', () => {
  const results = resultsOf([
    { program: 'a', input: 'x', seconds: 1 },
    { program: 'b', input: 'x', seconds: 2 },
    { program: 'check', input: 'x', parent: 0, seconds: 3 },
  ]);
  expect(figureOf({ kind: 'scatter' }, results).y.title).toBe('b: Wall time (s)');
});

test('a metric against a parameter gives medians and quartiles, and marks what is incomplete', () => {
  const [a] = figureOf({ kind: 'parameter', x: 'n' }).series;
  expect(a?.points).toMatchObject([
    { x: 10, y: 3, partial: false },
    { x: 20, y: 9, partial: true, runs: [2, 3] },
  ]);
  expect(a?.strokes?.[0]?.flat()).toEqual([10, 2.5, 10, 3.5]);
});

test("the heat map has a cell for each pair of one program's parameters", () => {
  const { x, y, series } = figureOf({ kind: 'heatmap', program: 'a' });
  expect([x, y].map((axis) => axis.ticks?.map((tick) => tick.label))).toEqual([
    ['10', '20'],
    ['x', 'y'],
  ]);
  expect(series[0]?.points.map((point) => [point.x, point.y, point.colour])).toEqual([
    [0, 0, 4],
    [0, 1, 2],
    [1, 0, 9],
    [1, 1, NaN],
  ]);
});

test("a box's whiskers stop at 1.5 interquartile ranges", () => {
  const results = resultsOf(
    [1, 2, 3, 4, 90].map((seconds) => ({ program: 'a', input: `i${seconds}`, seconds })),
  );
  const [series] = figureOf({ kind: 'distribution' }, results).series;
  expect(new Set(series?.strokes?.flat().map(([x]) => x))).toEqual(new Set([1, 2, 3, 4]));
  expect(series?.points.at(-1)).toMatchObject({ x: 90, runs: [4] });
});

test.each([
  [{ log: false, min: -0.05, max: 0.65 }, '0 0.1 0.2 0.3 0.4 0.5 0.6'],
  [{ log: true, min: 0.008, max: 20000 }, '0.01 0.1 1 10 100 1,000 10,000'],
  [{ log: true, min: 0.9, max: 30 }, '1 2 5 10 20'],
  [{ log: true, min: 0.25, max: 2.1 }, '0.3 0.5 0.7 1 1.5 2'],
  [{ log: false, min: 0, max: 2.1, whole: true }, '0 1 2'],
])('ticks for %j', (axis, labels) => {
  expect(
    ticksOf({ title: '', ...axis })
      .map((tick) => tick.label)
      .join(' '),
  ).toBe(labels);
});

test.each<[Partial<PlotRequest>, RunSketch[], string]>([
  [{}, [{ program: 'a', input: 'x', state: 'pending' }], 'nothing to plot'],
  [{ kind: 'scatter' }, GRID.slice(0, 4), 'needs two programs'],
  [{ kind: 'scatter', x: 'aa' }, GRID, 'Did you mean "a"?'],
  [{ kind: 'heatmap' }, [{ program: 'a', input: 'x', seconds: 1 }], 'needs a parameter'],
  [{ metric: 'program' }, GRID, 'not a measurement'],
])('explains why %j cannot be drawn', (request, sketches, message) => {
  expect(() => figureOf(request, resultsOf(sketches))).toThrow(message);
});

test.each(OF_RUNS)('many long names make a %s plot taller, and not its data flatter', (kind) => {
  const long = 'a-name-that-goes-on-and-on-';
  const crowd = Array.from({ length: 12 * 12 }, (_, at) => ({
    program: long + String(at % 12),
    input: {
      name: `i${Math.floor(at / 12)}`,
      parameters: { rule: long + String(Math.floor(at / 12)), k: '1' },
    },
    seconds: 1 + at,
  }));
  const figure = figureOf({ kind }, resultsOf(crowd));
  expect(frameOf(figure, PAPER, paperSize(figure)).height).toBeGreaterThanOrEqual(200);
});

test.each(OF_RUNS)('the %s SVG has units, and keeps names as text', async (kind) => {
  const named = GRID.map((run) => ({ ...run, program: run.program.replace('a', '<a>&{x|y}\u0007') }));
  const svg = await renderSvg(figureOf({ kind }, resultsOf(named)));
  expect(svg).toContain('(s)');
  expect(svg).toContain('&lt;a&gt;&amp;{x|y}');
  expect(svg).not.toMatch(/<a>|NaN|\p{Cc}(?<!\n)/u);
});

test.each([
  ['cactus', 100_000],
  ['scatter', 1_000_000],
] as const)('a %s SVG of many runs stays under %i bytes', async (kind, most) => {
  const figure = figureOf({ kind }, Results.of(largeStatus(20_000)));
  expect(figure.series.flatMap((series) => series.points).length).toBeGreaterThanOrEqual(5000);
  expect((await renderSvg(figure)).length).toBeLessThan(most);
});
