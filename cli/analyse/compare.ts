import { UserError } from '../../core/errors';
import { rankingTable, rankSettings } from '../../core/analysis/best';
import { matrixOf, matrixTable, totalsTable } from '../../core/analysis/by-input';
import { compare, comparisonTable } from '../../core/analysis/comparison';
import { filterRuns } from '../../core/analysis/filter';
import type { Measure } from '../../core/analysis/gain';
import { declaredGoal, leadMetric, measureOf } from '../../core/analysis/lead';
import { changeTable, findRegressions, objectionTo, regressionTable } from '../../core/analysis/regressions';
import type { Results } from '../../core/analysis/results';
import { withColumns, type Table } from '../../core/analysis/table';
import { verdictOnPrograms, verdictOnSettings, type Verdict } from '../../core/analysis/verdict';
import type { GlobalOptions } from '../options';
import { defaultMetric, isOnlyBinaries, printNotes, readResults } from './results';
import { output, type OutputOptions } from './tables';

export interface BestOptions extends OutputOptions {
  readonly metric?: string;
  readonly higherIsBetter?: boolean;
  readonly lowerIsBetter?: boolean;
  /** The columns to keep. */
  readonly format?: readonly string[];
}

export interface CompareOptions extends BestOptions {
  readonly baseline?: string;
  readonly by?: 'input' | 'group';
  readonly against?: number;
  readonly changes?: boolean;
  /** A fraction. */
  readonly threshold?: number;
  readonly failIfWorse?: boolean;
}

export async function showBest(options: BestOptions, global: GlobalOptions): Promise<void> {
  const { results } = await readResults(options.experiment, global);
  const metric = options.metric === undefined ? leadMetric(results) : results.metric(options.metric);
  const ranking = rankSettings(
    results,
    filterRuns(results, options.where ?? ''),
    directed(measureOf(results, metric), options),
  );
  if (ranking.settings.length === 0) {
    throw new UserError(
      `No run has a value of ${metric.title}.`,
      'Wait for runs to finish, or choose another metric or filter.',
    );
  }
  await show(rankingTable(results, ranking), verdictOnSettings(ranking), options, global);
}

export async function showComparison(options: CompareOptions, global: GlobalOptions): Promise<void> {
  const { changes, threshold, failIfWorse, against } = options;
  const flag = changes
    ? '--changes'
    : failIfWorse
      ? '--fail-if-worse'
      : threshold !== undefined && '--threshold';
  if (flag && against === undefined)
    throw new UserError(
      `${flag} is about what changed since another experiment.`,
      'Name that one with --against.',
    );
  const { results } = await readResults(options.experiment, global);
  const runs = filterRuns(results, options.where ?? '');
  const by = directed(measureFor(results, options.metric), options);
  if (against !== undefined) {
    const found = findRegressions(results, runs, (await readResults(against, global)).results, by, threshold);
    await show(changes ? changeTable(found) : regressionTable(found), null, options, global);
    const objection = failIfWorse ? objectionTo(found) : null;
    if (objection !== null) throw new UserError(objection, '--changes lists the inputs that changed.');
  } else if (options.by) {
    const tableOf = options.by === 'input' ? matrixTable : totalsTable;
    await show(tableOf(results, matrixOf(results, runs, by)), null, options, global);
  } else {
    const baseline = options.baseline === undefined ? undefined : results.contender(options.baseline);
    await show(
      comparisonTable(compare(results, runs, by, baseline)),
      verdictOnPrograms(results, runs, by),
      options,
      global,
    );
  }
}

/** Scripts that compare `binary` programs rely on lower being better, whatever the metric's name suggests. */
function measureFor(results: Results, name: string | undefined): Measure {
  const metric = name === undefined ? defaultMetric(results) : results.metric(name);
  return isOnlyBinaries(results)
    ? { metric, higherIsBetter: declaredGoal(results, metric) === 'max' }
    : measureOf(results, metric);
}

function directed(by: Measure, { higherIsBetter, lowerIsBetter }: BestOptions): Measure {
  return { ...by, higherIsBetter: higherIsBetter ?? (lowerIsBetter ? false : by.higherIsBetter) };
}

async function show(
  table: Table,
  verdict: Verdict | null,
  options: BestOptions,
  global: GlobalOptions,
): Promise<void> {
  await output(options.format ? withColumns(table, options.format) : table, options, global);
  if (verdict) printNotes([verdict.headline, ...verdict.details]);
}
