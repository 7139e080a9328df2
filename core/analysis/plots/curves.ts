import { UserError } from '../../errors';
import type { CurveAxis } from '../../metrics/model';
import type { Column } from '../columns';
import { Outcome } from '../fields';
import { groupRuns, split } from '../order';
import type { Results, Runs } from '../results';
import { extent } from '../statistics';
import { canShow, metricAxis } from './axes';
import { colourBy, colourColumns } from './colouring';
import type { Axis, Figure, PlotSource, Point, Series } from './figure';
import { COLOUR_COUNT } from './palette';
import { leftOut } from './source';
import { combine, smoothed, startsOver, traceOf, type Stretch } from './trace';

/** More curves get fewer stretches each, down to a least, so that drawing takes about the same time. */
const STRETCHES = { all: 16_000, least: 32 };
/** Beyond this nothing can be told apart, and drawing takes seconds. */
export const MAX_CURVES = 2000;

const AXIS_TITLES: Readonly<Record<CurveAxis, string>> = {
  step: 'Step',
  epoch: 'Epoch',
  count: 'Number of the value',
};

/** How a metric went within each run, also one that failed or still goes. Repetitions are one line in a band. */
export function curves({ results, runs: all, metric, request, series: byRun }: PlotSource): Figure {
  const runs = all.filter((run) => byRun.has(run));
  const columns =
    request.colour === undefined ? defaultColours(results, runs) : colourColumns(results, request.colour);
  const lines = colourBy(results, runs, columns).flatMap((colour) =>
    groupRuns(colour.runs, [results.column('pipeline')])
      .flatMap((own) => split(own, results.cases))
      .map((own) => ({ ...colour, runs: own })),
  );
  refuseIfUnfit(results, metric, runs.length, lines.length);

  const seriesOf = (own: Runs) => own.flatMap((run) => byRun.get(run) ?? []);
  const [first = 'count', ...others] = new Set(
    seriesOf(runs).map((one) => (startsOver(one) ? 'count' : one.axis)),
  );
  const axis = others.length > 0 ? 'count' : first;
  const most = Math.max(STRETCHES.least, STRETCHES.all / lines.length);
  const smoothing = request.smoothing ?? 0;
  const traced = lines.map((line) => {
    const traces = seriesOf(line.runs).map((one) => traceOf(one, most, axis === 'count'));
    const failures = line.runs.flatMap((run, place) =>
      results.outcome(run) === Outcome.failed ? (traces[place]?.at(-1)?.x ?? []) : [],
    );
    return { ...line, trace: combine(traces), failures };
  });
  const stretches = traced.flatMap(({ trace }) => trace);
  const y = metricAxis(
    metric,
    [...stretches.map(({ low }) => low), ...stretches.map(({ high }) => high)].filter(Number.isFinite),
    request.scale,
  );
  const series = traced.map(({ trace, failures, runs: own, ...colour }): Series => {
    const isRaw = own.length === 1 && smoothing === 0;
    const points = isRaw
      ? rawPoints(trace, own)
      : smoothed(trace, smoothing).map((mean, at) => ({ x: trace[at]?.x ?? NaN, y: mean, runs: own }));
    const ends = Number.isNaN(trace.at(-1)?.mean) ? [...failures, Infinity] : failures;
    const hollow = ends.map((end) => points.findLastIndex((point) => point.x <= end && canShow(y, point.y)));
    return {
      ...colour,
      joined: true,
      curve: true,
      points: points.map((point, at) => (hollow.includes(at) ? { ...point, partial: true } : point)),
      ...(!isRaw && { band: bandOf(trace, y) }),
    };
  });
  const [least, greatest] = extent([
    ...stretches.map(({ lowX }) => lowX),
    ...stretches.map(({ highX }) => highX),
  ]);
  const room = (greatest - least) / 50 || 1;
  const caption = [
    lines.some((line) => line.runs.length > 1) &&
      'Lines: mean of the repetitions. Bands: lowest to highest value.',
    smoothing > 0 && `Smoothed by ${smoothing}.`,
    series.some(({ points }) => points.some((point) => point.partial)) &&
      'Hollow: a run failed, or ended in nan or inf.',
  ].filter(Boolean);
  const offScale = stretches.some(({ low }) => low <= 0) && y.log;
  return {
    x: {
      title: AXIS_TITLES[axis],
      log: false,
      min: least - room,
      max: greatest + room,
      whole: greatest - least >= 3,
    },
    y,
    series,
    caption: caption.join(' '),
    notes: [
      ...leftOut([[all.length - runs.length, `with no value of ${metric.title} in their logs`]]),
      ...(offScale ? ['Values of zero or less are off the logarithmic scale.'] : []),
    ],
  };
}

function refuseIfUnfit(results: Results, metric: Column, runs: number, lines: number): void {
  if (lines > MAX_CURVES) {
    throw new UserError(
      `${lines} curves are more than the ${MAX_CURVES} that are drawn.`,
      'Filter the runs.',
    );
  }
  if (runs > 0) return;
  const names = results.curves.map(({ title }) => title);
  throw new UserError(
    `No run has printed a curve of ${metric.title}.`,
    names.length > 0
      ? `Choose from ${names.join(', ')}.`
      : 'A command makes one by printing lines such as "epoch=3 loss=0.25". A binary needs a [metric.loss] table too.',
  );
}

/** The programs if there are several, or else each setting if the colours go round, or else the first parameter. */
function defaultColours(results: Results, runs: Runs): readonly Column[] {
  if (split(runs, results.column('pipeline')).length > 1) return [];
  const varied = results.settings.filter((parameter) => split(runs, parameter).length > 1);
  return groupRuns(runs, varied).length <= COLOUR_COUNT ? varied : varied.slice(0, 1);
}

/** Through the lowest and the highest value of each stretch, so that a spike stays one. */
function rawPoints(trace: readonly Stretch[], runs: Runs): Point[] {
  const points: Point[] = [];
  for (const { x, mean, low, high, lowX, highX } of trace) {
    const [bottom, top] = [
      { x: lowX, y: low, runs },
      { x: highX, y: high, runs },
    ];
    if (low === high) points.push(bottom);
    else if (low < high) points.push(...(lowX < highX ? [bottom, top] : [top, bottom]));
    if (Number.isNaN(mean)) points.push({ x, y: NaN, runs });
  }
  return points;
}

function bandOf(trace: readonly Stretch[], axis: Axis): NonNullable<Series['band']> {
  return trace
    .filter(({ high }) => canShow(axis, high))
    .map(({ x, low, high }) => [x, canShow(axis, low) ? low : axis.min, high]);
}
