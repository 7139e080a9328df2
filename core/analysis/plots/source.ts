// Steps that several kinds of plot share.
import { UserError } from '../../errors';
import { plural } from '../../text/plural';
import type { Column } from '../columns';
import { Outcome } from '../fields';
import { formatCount, inShownUnit } from '../numbers';
import type { Results, Runs } from '../results';
import { canShow } from './axes';
import type { Axis, PlotSource } from './figure';

/** A run's metric in the unit that the axis names; NaN unless the run was solved. */
export function shownValue({ results, metric }: PlotSource, run: number): number {
  return results.outcome(run) === Outcome.solved ? inShownUnit(metric.number(run), metric.unit) : NaN;
}

export function shownValues({ results, metric }: PlotSource, runs: Runs): number[] {
  return results.measurements(runs, metric).map((value) => inShownUnit(value, metric.unit));
}

/** Such as `quick (40 of 48 solved)`, so that a picture on its own still owns up to failures. */
export function nameWithCount({ results, metric }: PlotSource, name: string, runs: Runs): string {
  const solved = results.solved(runs).filter((run) => !results.hasDiverged(run, metric)).length;
  return solved === runs.length
    ? name
    : `${name} (${formatCount(solved)} of ${formatCount(runs.length)} ${results.solvedWord})`;
}

/** Accounts for every run that is in no mark of the plot. */
export function omissions(source: PlotSource, runs: Runs, axis?: Axis): string[] {
  const { results, metric } = source;
  const count = (outcome: Outcome) => runs.filter((run) => results.outcome(run) === outcome).length;
  const values = shownValues(source, runs);
  const diverged = runs.filter(
    (run) => results.hasDiverged(run, metric) && Number.isNaN(metric.number(run)),
  ).length;
  return leftOut([
    [count(Outcome.failed), 'that failed'],
    [count(Outcome.unfinished), 'not yet finished'],
    [diverged, `whose ${metric.title} is nan or inf`],
    [count(Outcome.solved) - values.length - diverged, `with no value of ${metric.title}`],
    [
      axis ? values.filter((value) => !canShow(axis, value)).length : 0,
      'at zero or less, off a logarithmic scale',
    ],
  ]);
}

export function leftOut(reasons: readonly (readonly [count: number, why: string])[], what = 'run'): string[] {
  const parts = reasons.filter(([count]) => count > 0).map(([count, why]) => `${plural(count, what)} ${why}`);
  return parts.length > 0 ? [`Left out: ${parts.join('; ')}.`] : [];
}

/** The column that the user named for an axis, or else the first parameter that is not taken. */
export function axisColumn(results: Results, name: string | undefined, taken?: Column): Column {
  const column =
    name === undefined
      ? [...results.settings, ...results.repetitions].find((other) => other !== taken)
      : results.column(name);
  if (column) return column;
  throw new UserError(
    `This plot needs ${taken ? 'a second parameter' : 'a parameter'}, and the experiment has none.`,
    'Choose another column for the axis, such as input or group.',
  );
}
