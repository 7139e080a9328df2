import type { Column } from '../columns';
import { groupRuns, split } from '../order';
import type { Runs } from '../results';
import { ascending, quantile } from '../statistics';
import { canShow, fractionAlong, metricAxis, namedAxis, numberAxis, valueAt } from './axes';
import { colourBy, colourColumns } from './colouring';
import type { Axis, Figure, PlotSource, Stroke } from './figure';
import { axisColumn, leftOut, nameWithCount, omissions, shownValues } from './source';

/** Half the width of the ends of a bar, as a fraction of the axis. */
const CAP = 0.005;

/** The median at each value of a parameter, with a bar between the quartiles: a line for each contender or colour. */
export function againstParameter(source: PlotSource): Figure {
  const { results, metric, request } = source;
  const parameter = axisColumn(results, request.x);
  const runs = source.runs.filter((run) => !Number.isNaN(parameter.sortKey(run)));
  const { axis: x, place } = parameterAxis(parameter, runs);
  const colours = request.colour === undefined ? [] : colourColumns(results, request.colour);
  // Programs are never pooled.
  const programs =
    colours.length > 0 && split(runs, results.column('pipeline')).length > 1
      ? [results.column('pipeline')]
      : [];
  const contenders = colourBy(results, runs, [...programs, ...colours]).map(
    ({ runs: own, ...colour }, index, all) => {
      // Side by side under a name; at a number they must stay where they are.
      const shift = parameter.numeric ? 0 : ((index + 0.5) / all.length - 0.5) * 0.5;
      const steps = groupRuns(own, [parameter]).map((group) => {
        const values = ascending(shownValues(source, group));
        const [low, middle, high] = [quantile(values, 0.25), quantile(values, 0.5), quantile(values, 0.75)];
        return {
          x: place(group[0]) + shift,
          y: middle,
          low,
          high,
          runs: group,
          partial: values.length < group.length,
        };
      });
      return { colour, own, steps: steps.filter((step) => !Number.isNaN(step.y)) };
    },
  );
  const steps = contenders.flatMap((contender) => contender.steps);
  const y = metricAxis(
    metric,
    steps.flatMap((step) => [step.low, step.high]),
    request.scale,
  );
  const series = contenders.map(({ colour, own, steps: ownSteps }) => {
    const points = ownSteps.filter((step) => canShow(y, step.y));
    const strokes = points
      .filter((step) => step.high > step.low)
      .flatMap((step) => errorBar(x, step.x, Math.max(step.low, y.min), step.high));
    return {
      ...colour,
      name: nameWithCount(source, colour.name, own),
      joined: parameter.numeric,
      points,
      strokes,
    };
  });
  const caption = [
    steps.some((step) => step.runs.length > 1) && 'Medians, with bars between the quartiles.',
    steps.some((step) => step.partial) && 'Hollow: some runs have no result.',
  ].filter(Boolean);
  const notes = [
    ...omissions(source, runs, y),
    ...leftOut([[source.runs.length - runs.length, `without ${parameter.title}`]]),
  ];
  return { x, y, series, caption: caption.join(' '), notes };
}

function errorBar(axis: Axis, x: number, low: number, high: number): Stroke[] {
  const beside = (by: number) => valueAt(axis, fractionAlong(axis, x) + by);
  const cap = (y: number): Stroke => [
    [beside(-CAP), y],
    [beside(CAP), y],
  ];
  return [
    [
      [x, low],
      [x, high],
    ],
    cap(low),
    cap(high),
  ];
}

function parameterAxis(parameter: Column, runs: Runs): { axis: Axis; place: (run: number) => number } {
  const firsts = groupRuns(runs, [parameter]).map(([run]) => run);
  if (!parameter.numeric) {
    const names = firsts.map((run) => String(parameter.value(run)));
    const places = new Map(names.map((name, index) => [name, index]));
    return {
      axis: namedAxis(parameter.title, names),
      place: (run) => places.get(String(parameter.value(run))) ?? NaN,
    };
  }
  const values = firsts.map((run) => parameter.number(run));
  const axis = numberAxis(parameter.title, values, isGeometric(values) ? 'log' : 'linear');
  const apart = values.every(
    (value, index) =>
      index === 0 || fractionAlong(axis, value) - fractionAlong(axis, values[index - 1] ?? NaN) > 0.07,
  );
  const ticks = firsts.map((run) => ({ value: parameter.number(run), label: String(parameter.value(run)) }));
  return { axis: { ...axis, ...(apart && { ticks }) }, place: (run) => parameter.number(run) };
}

/** Whether ascending values such as 1, 2, 4, 8 lie more evenly on a logarithmic axis than on a linear one. */
function isGeometric(values: readonly number[]): boolean {
  const [first = 0, middle, last = 0] = [values[0], quantile(values, 0.5), values.at(-1)];
  if (first <= 0 || values.length < 3) return false;
  const offCentre = (fraction: number) => Math.abs(fraction - 0.5);
  return (
    offCentre(Math.log(middle / first) / Math.log(last / first)) <
    offCentre((middle - first) / (last - first))
  );
}
