import { UserError } from '../../errors';
import type { Column } from '../columns';
import { formatCount } from '../numbers';
import { groupRuns } from '../order';
import type { Runs } from '../results';
import { extent, median } from '../statistics';
import { likeliestFirst } from '../trials';
import { canShow, metricAxis, namedAxis } from './axes';
import type { Figure, PlotSource } from './figure';
import { axisColumn, leftOut, omissions, shownValues } from './source';

/** Beyond this a cell is a few pixels, and drawing takes seconds. */
export const MAX_HEAT_MAP_CELLS = 10_000;

/** One contender's median for each pair of values of two parameters. */
export function heatMap(source: PlotSource): Figure {
  const { results, metric, request } = source;
  const across = axisColumn(results, request.x, results.find(request.y ?? ''));
  const up = axisColumn(results, request.y, across);
  const program = results.contender(request.program ?? likeliestFirst(results, source.runs, metric)[0] ?? '');
  const pipeline = results.column('pipeline');
  const own = source.runs.filter((run) => pipeline.value(run) === program);
  const runs = own.filter((run) => across.value(run) !== null && up.value(run) !== null);
  const [columns, rows] = [placesOf(across, runs), placesOf(up, runs)];
  if (columns.size * rows.size > MAX_HEAT_MAP_CELLS) {
    throw new UserError(
      `A heat map of ${columns.size} by ${rows.size} values has more than ${formatCount(MAX_HEAT_MAP_CELLS)} cells.`,
      'Filter the runs, or choose parameters with fewer values.',
    );
  }
  const points = groupRuns(runs, [across, up]).map((group) => {
    const values = shownValues(source, group);
    const [x = 0, y = 0] = [
      columns.get(String(across.value(group[0]))),
      rows.get(String(up.value(group[0]))),
    ];
    return { x, y, runs: group, colour: median(values), partial: values.length < group.length };
  });
  const medians = points.map((point) => point.colour).filter(Number.isFinite);
  const scale = metricAxis(metric, medians, request.scale);
  const [min, max] = extent(medians.filter((value) => canShow(scale, value)));
  const caption = [
    `${program}: median of the runs that did not fail.`,
    points.some((point) => point.partial && !Number.isNaN(point.colour)) && '* Some runs have no result.',
    medians.length < points.length && '× No run has a result.',
  ].filter(Boolean);
  return {
    x: namedAxis(across.title, [...columns.keys()]),
    y: namedAxis(up.title, [...rows.keys()]),
    colours: max > min ? { ...scale, min, max } : scale,
    series: [{ name: program, style: 0, joined: false, points }],
    caption: caption.join('  '),
    notes: [...omissions(source, runs), ...leftOut([[own.length - runs.length, 'without both parameters']])],
  };
}

function placesOf(column: Column, runs: Runs): Map<string, number> {
  return new Map(groupRuns(runs, [column]).map(([run], place) => [String(column.value(run)), place]));
}
