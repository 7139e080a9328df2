import { UserError } from '../../errors';
import type { Series } from '../../metrics/model';
import type { PlotKind } from '../formats';
import type { Results, Runs } from '../results';
import { boundNotes } from '../table';
import { cactus } from './cactus';
import { curves } from './curves';
import { distribution } from './distribution';
import type { Axis, Figure, PlotRequest, PlotSource } from './figure';
import { heatMap } from './heat-map';
import { againstParameter } from './parameter';
import type { Range } from './range';
import { scatter } from './scatter';

const PLOTTERS: Readonly<Record<PlotKind, (source: PlotSource) => Figure>> = {
  curves,
  cactus,
  scatter,
  parameter: againstParameter,
  heatmap: heatMap,
  distribution,
};

/** Throws a UserError that says why when there would be nothing to see. Curves need the metric's `series`, by run. */
export function plot(
  results: Results,
  runs: Runs,
  request: PlotRequest,
  series: ReadonlyMap<number, Series> = new Map(),
): Figure {
  const metric = results.metric(request.metric);
  const figure = PLOTTERS[request.kind]({ results, runs, request, metric, series });
  if (!figure.series.some(({ points }) => points.length > 0)) {
    throw new UserError(
      ['There is nothing to plot.', ...figure.notes].join(' '),
      'Wait for runs to finish, or choose another metric or filter.',
    );
  }
  const bounds = boundNotes(results.solved(runs), [metric]);
  const caveat = bounds.length > 0 ? 'Some figures are only bounds.' : '';
  return {
    ...figure,
    x: adjusted(figure.x, request.xTitle, request.xRange, figure),
    y: adjusted(figure.y, request.yTitle, request.yRange, figure),
    caption: request.caption ?? `${figure.caption ?? ''} ${caveat}`.trim(),
    notes: [...figure.notes, ...bounds],
  };
}

/** What suits the experiment: a cactus is for programs that compete. */
export function defaultKind(results: Results, metric: string): PlotKind {
  if (results.curves.some(({ key }) => key === results.find(metric)?.key)) return 'curves';
  if (results.solvedWord === 'solved') return 'cactus';
  return results.settings.length > 0 ? 'parameter' : 'distribution';
}

function adjusted(axis: Axis, title = axis.title, range: Range | undefined, figure: Figure): Axis {
  if (!range) return { ...axis, title };
  if (figure.colours)
    throw new UserError("A heat map's axes have no range.", 'Filter the runs to leave values out.');
  const [min = axis.min, max = axis.max] = range;
  if (axis.log && min <= 0) {
    throw new UserError(
      `A logarithmic axis cannot begin at ${min}.`,
      'Begin above 0, or choose the linear scale.',
    );
  }
  if (min >= max) throw new UserError(`The range of "${title}" would be empty.`, 'Give its lower end first.');
  return { ...axis, title, min, max };
}
