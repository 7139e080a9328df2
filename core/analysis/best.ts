// Which setting is best: a program with one value of each parameter, its repetitions and inputs folded.
import { plural } from '../text/plural';
import { boundOfAll, orNull, type Column } from './columns';
import { Outcome, parseCaseKey } from './fields';
import type { Measure } from './gain';
import { valuesOf } from './inputs';
import { groupRuns, sortByKey, type Group } from './order';
import type { Results, Runs } from './results';
import { mean, standardDeviation } from './statistics';
import { boundNotes, filterNotes, heading, measure, type Table } from './table';
import { byContender } from './trials';

export interface Setting {
  readonly program: string;
  readonly runs: Group;
  /** For each repetition, the mean over its inputs. */
  readonly values: readonly number[];
  readonly mean: number;
  /** The share of its runs that failed, diverged or gave no value. */
  readonly flawed: number;
  readonly unfinished: number;
  /** What its mean leaves out, such as `1 failed`; empty for nothing. */
  readonly note: string;
}

export interface Ranking extends Measure {
  /** Those that the settings have. */
  readonly parameters: readonly Column[];
  /** The best first. */
  readonly settings: readonly Setting[];
}

/** A setting with a flaw ranks below all that have none, whatever its mean. A program without the metric is left out. */
export function rankSettings(results: Results, runs: Runs, by: Measure): Ranking {
  const { metric, higherIsBetter } = by;
  const measured = byContender(results, runs).filter(([, own]) =>
    own.some((run) => metric.value(run) !== null),
  );
  const parameters = results.settings.filter(({ texts }) =>
    measured.some(([, own]) => own.some((run) => texts?.codes[run])),
  );
  const all = measured.flatMap(([program, own]) =>
    groupRuns(own, parameters).map((group) => settingOf(results, program, group, metric)),
  );
  const tier = (setting: Setting) => (setting.values.length === 0 ? 2 + setting.flawed : setting.flawed);
  const settings = sortByKey(
    sortByKey(all, (setting) => setting.mean, higherIsBetter),
    tier,
  );
  return { ...by, parameters, settings };
}

/** Such as `lr=0.1 depth=4`, after the program's name if it has rivals or no parameters. */
export function settingName({ parameters, settings }: Ranking, { program, runs }: Setting): string {
  const values = valuesOf(parameters, runs[0]);
  const named = values.length === 0 || settings.some((other) => other.program !== program);
  return [...(named ? [program] : []), ...values].join(' ');
}

export function rankingTable(
  results: Results,
  { metric, higherIsBetter, parameters, settings }: Ranking,
): Table {
  const headings = [
    heading('program', 'Program'),
    ...parameters,
    measure('mean', `${metric.title}, mean`, metric.unit),
    { ...measure('sd', 'SD', metric.unit), optional: true },
    heading('n', 'n', true),
    { ...heading('note', 'Not in the mean'), optional: true },
  ];
  const rows = settings.map(({ program, runs, values, mean: value, note }) => [
    program,
    ...parameters.map((parameter) => parameter.value(runs[0])),
    ...[value, standardDeviation(values), values.length].map(orNull),
    note || null,
  ]);
  const runs = settings.flatMap((setting) => setting.runs);
  const inputs = new Set(runs.map((run) => parseCaseKey(results.cases.value(run)).source)).size;
  const notes = [
    `${metric.title}, ${higherIsBetter ? 'higher' : 'lower'} is better. Mean, standard deviation and n are over the ` +
      `repetitions${inputs > 1 ? ', each of which counts as its mean over the inputs' : ''}.`,
    settings.some(({ flawed }) => flawed > 0) &&
      'A setting with a run that failed, gave nan or inf, or gave no value ranks below those without, whatever its mean.',
    settings.some(({ unfinished }) => unfinished > 0) &&
      'Some runs are unfinished, so the order may still change.',
    ...filterNotes(results, runs, metric),
    ...boundNotes(runs, [metric]),
  ].filter((note) => note !== false);
  const mark: Table['mark'] = (row, { key }) =>
    key === 'mean' ? boundOfAll(metric, settings[row]?.runs ?? []) : null;
  return { headings, rows, notes, mark };
}

function settingOf(results: Results, program: string, runs: Group, metric: Column): Setting {
  const repetitions = groupRuns(runs, [...results.repetitions, results.column('repeat')]);
  const values = repetitions.map((own) => mean(results.measurements(own, metric))).filter(Number.isFinite);
  const count = (holds: (run: number) => boolean) => runs.filter(holds).length;
  const failed = count((run) => results.outcome(run) === Outcome.failed);
  const diverged = count((run) => results.hasDiverged(run, metric));
  const unfinished = count((run) => results.outcome(run) === Outcome.unfinished);
  const silent = count(
    (run) =>
      results.outcome(run) === Outcome.solved &&
      !results.hasDiverged(run, metric) &&
      Number.isNaN(metric.number(run)),
  );
  const parts = [
    [failed, 'failed'],
    [diverged, 'ended in nan or inf'],
    [silent, 'gave no value'],
    [unfinished, 'unfinished'],
  ] as const;
  return {
    program,
    runs,
    values,
    mean: mean(values),
    flawed: (failed + diverged + silent) / runs.length,
    unfinished,
    note: parts.flatMap(([size, what]) => (size > 0 ? plural(size, what, what) : [])).join(', '),
  };
}
