import { UserError } from '../../errors';
import { Outcome } from '../fields';
import { inShownUnit, titleWithUnit } from '../numbers';
import { extent } from '../statistics';
import { likeliestFirst, trialsOf, type Trial } from '../trials';
import { canShow, numberAxis, valueAt } from './axes';
import type { Axis, Figure, PlotSource, Point, Stroke } from './figure';
import { shorten } from './layout';
import { leftOut } from './source';

type Ending = 'solved' | 'time-out' | 'failed';

const SERIES: readonly (readonly [Ending, name: string, style: number])[] = [
  ['solved', 'Solved by both', 0],
  ['time-out', 'Time-out', 1],
  ['failed', 'Other failure', 3],
];

/** The distance from one edge to the next, as a fraction of the range of the values. */
const EDGE_STEP = 0.13;

/** One contender against another, a point for each input. What one did not solve lies on its edge. */
export function scatter(source: PlotSource): Figure {
  const { metric, request } = source;
  const [xName, yName] = contendersFor(source);
  const { pairs, unpaired } = pairsOf(source, xName, yName);
  const finished = pairs.filter((pair) => pair.every((trial) => trial.outcome !== Outcome.unfinished));
  const shown = (trial: Trial) => inShownUnit(trial.value, metric.unit);
  const endingOf = endings(source);

  const values = finished.flat().map(shown).filter(Number.isFinite);
  const range = numberAxis(
    '',
    values,
    request.scale === 'auto' && extent(values)[0] > 0 ? 'log' : request.scale,
  );
  const axis = withEdges(range, new Set(finished.flat().map(endingOf)));
  const place = (trial: Trial) =>
    axis.edges?.find(({ label }) => label === endingOf(trial))?.value ?? shown(trial);

  const points: Record<Ending, Point[]> = { solved: [], 'time-out': [], failed: [] };
  for (const [a, b] of finished) {
    const point = { x: place(a), y: place(b), runs: [...a.runs, ...b.runs] };
    const both = [endingOf(a), endingOf(b)];
    const worst = both.includes('failed') ? 'failed' : both.includes('time-out') ? 'time-out' : 'solved';
    if (canShow(axis, point.x) && canShow(axis, point.y)) points[worst].push(point);
  }
  const series = SERIES.map(([ending, name, style]) => ({
    name,
    style,
    joined: false,
    points: points[ending],
  }));
  return {
    x: { ...axis, title: `${shorten(xName)}: ${titleWithUnit(metric)}` },
    y: { ...axis, title: `${shorten(yName)}: ${titleWithUnit(metric)}` },
    series: series.filter((one) => one.points.length > 0),
    guides: guidesOf(axis),
    square: true,
    notes: leftOut(
      [
        [pairs.length - finished.length, 'not yet finished'],
        [unpaired, 'that only one of the two has'],
        [finished.length - Object.values(points).flat().length, 'with no value that the scale can show'],
      ],
      'input',
    ),
  };
}

function contendersFor({ results, runs, metric, request }: PlotSource): [string, string] {
  const [x, y] = [request.x, request.y].map((name) => (name === undefined ? name : results.contender(name)));
  const candidates = likeliestFirst(results, runs, metric);
  const first = x ?? candidates.find((name) => name !== y);
  const second = y ?? candidates.find((name) => name !== first);
  if (first !== undefined && second !== undefined) return [first, second];
  throw new UserError(
    'A scatter plot needs two programs, and the experiment has one.',
    'Choose another plot.',
  );
}

function pairsOf({ results, runs, metric }: PlotSource, xName: string, yName: string) {
  const contenders = trialsOf(results, runs, metric);
  const [across, up] = [contenders.get(xName), contenders.get(yName)];
  const pairs: (readonly [Trial, Trial])[] = [];
  for (const [input, trial] of across ?? []) {
    const other = up?.get(input);
    if (other) pairs.push([trial, other]);
  }
  return { pairs, unpaired: (across?.size ?? 0) + (up?.size ?? 0) - 2 * pairs.length };
}

function endings({ results, metric }: PlotSource): (trial: Trial) => Ending {
  const state = results.column('fs-status');
  const failedOtherwise = (run: number) =>
    results.hasDiverged(run, metric) ||
    (results.outcome(run) === Outcome.failed && state.value(run) !== 'timeout');
  return ({ outcome, runs }) => {
    if (outcome === Outcome.solved) return 'solved';
    return runs.some(failedOtherwise) ? 'failed' : 'time-out';
  };
}

function withEdges(range: Axis, present: ReadonlySet<Ending>): Axis {
  const labels = (['time-out', 'failed'] as const).filter((ending) => present.has(ending));
  if (labels.length === 0) return range;
  const edges = labels.map((label, index) => ({ label, value: valueAt(range, 1.04 + index * EDGE_STEP) }));
  return { ...range, edges, max: valueAt(range, 1.08 + (labels.length - 1) * EDGE_STEP) };
}

function guidesOf({ min, max, edges = [] }: Axis): Stroke[] {
  const line = (x1: number, y1: number, x2: number, y2: number): Stroke => [
    [x1, y1],
    [x2, y2],
  ];
  const borders = edges.flatMap(({ value }) => [line(value, min, value, max), line(min, value, max, value)]);
  return [line(min, min, max, max), ...borders];
}
