import { UserError } from '../../errors';
import type { PlotKind } from '../formats';
import type { Results, Runs } from '../results';
import { cactus } from './cactus';
import { distribution } from './distribution';
import type { Figure, PlotRequest, PlotSource } from './figure';
import { heatMap } from './heat-map';
import { againstParameter } from './parameter';
import { scatter } from './scatter';

const PLOTTERS: Readonly<Record<PlotKind, (source: PlotSource) => Figure>> = {
  cactus,
  scatter,
  parameter: againstParameter,
  heatmap: heatMap,
  distribution,
};

/** Throws a UserError that says why when there would be nothing to see. */
export function plot(results: Results, runs: Runs, request: PlotRequest): Figure {
  const figure = PLOTTERS[request.kind]({ results, runs, request, metric: results.metric(request.metric) });
  if (figure.series.some((series) => series.points.length > 0)) return figure;
  throw new UserError(
    ['There is nothing to plot.', ...figure.notes].join(' '),
    'Wait for runs to finish, or choose another metric or filter.',
  );
}
