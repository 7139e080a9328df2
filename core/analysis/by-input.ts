// Inputs by programs: where each wins, and what always choosing the winner would give.
import { groupBy } from '../group-by';
import { shortestEndings } from '../text/endings';
import { boundOfAll, orNull, type Cell } from './columns';
import { Outcome, parseCaseKey } from './fields';
import type { Measure } from './gain';
import { caseName } from './inputs';
import { sortByKey, splitByName, type Group } from './order';
import type { Results, Runs } from './results';
import { mean } from './statistics';
import { boundNotes, heading, measure, type Table } from './table';
import { likeliestFirst, stepOf, trialsOf, type Trial } from './trials';

const VIRTUAL_BEST = 'Virtual best';

export interface Matrix extends Measure {
  /** The rivals at one step of the pipelines. */
  readonly programs: readonly string[];
  readonly rows: readonly Row[];
}

export interface Row {
  readonly runs: Group;
  /** In the order of the programs. */
  readonly trials: readonly (Trial | undefined)[];
  /** The best of their values; NaN if none has one. */
  readonly best: number;
}

export function matrixOf(results: Results, runs: Runs, by: Measure): Matrix {
  const step = stepOf(likeliestFirst(results, runs, by.metric)[0] ?? '');
  const rivals = [...trialsOf(results, runs, by.metric)].filter(([name]) => stepOf(name) === step);
  const rows = [...splitByName(runs, results.cases)].flatMap(([key, own]) => {
    const trials = rivals.map(([, all]) => all.get(key));
    const [best = NaN] = sortByKey(
      trials.map((trial) => trial?.value ?? NaN),
      (value) => value,
      by.higherIsBetter,
    );
    return trials.some(Boolean) ? { runs: own, trials, best } : [];
  });
  return { ...by, programs: rivals.map(([name]) => name), rows };
}

/** A program's value, or in a word why it has none. */
function trialCell(results: Results, { metric }: Measure, trial: Trial | undefined): Cell {
  if (trial?.outcome !== Outcome.failed)
    return trial?.outcome === Outcome.unfinished ? 'unfinished' : orNull(trial?.value ?? NaN);
  const failed = trial.runs.find((run) => results.outcome(run) === Outcome.failed);
  if (failed === undefined)
    return trial.runs.map((run) => metric.value(run)).find((value) => typeof value === 'string') ?? 'nan';
  return String(results.column('fs-status').value(failed)).replace('succeeded', 'failed');
}

export function matrixTable(results: Results, matrix: Matrix): Table {
  const { metric, programs, rows } = matrix;
  const headings = [
    heading('input', 'Input'),
    ...programs.map((name) => measure(`program.${name}`, name, metric.unit)),
    measure('virtual-best', VIRTUAL_BEST, metric.unit),
  ];
  return {
    headings,
    rows: rows.map(({ runs, trials, best }) => [
      caseName(results, runs[0]),
      ...trials.map((trial) => trialCell(results, matrix, trial)),
      orNull(best),
    ]),
    notes: [
      `${metric.title}, the mean of the repetitions. The virtual best is the best program's value on each input.`,
      ...boundNotes(
        rows.flatMap(({ runs }) => runs),
        [metric],
      ),
    ],
    mark(index, { key }) {
      const trial = rows[index]?.trials[programs.findIndex((name) => key === `program.${name}`)];
      if (!trial) return null;
      return boundOfAll(metric, trial.runs) ?? (trial.value === rows[index]?.best ? 'best' : null);
    },
  };
}

/** For each group, or else each folder, and for all: how many inputs each program solved, and its mean on those that all did. */
export function totalsTable(results: Results, { metric, higherIsBetter, programs, rows }: Matrix): Table {
  const { title, parts } = partsOf(results, rows);
  const names = [...programs, VIRTUAL_BEST];
  const keys = [...programs.map((name) => `program.${name}`), 'virtual-best'];
  const totals = [...(parts.size > 1 ? parts : []), ['All', rows] as const].map(([name, own]) => {
    const values = own.map(({ trials, best }) => [...trials.map((trial) => trial?.value ?? NaN), best]);
    const common = values.filter((row) => row.every(Number.isFinite));
    return {
      start: [name, own.length],
      solved: names.map((_, place) => values.filter((row) => Number.isFinite(row[place])).length),
      common: common.length,
      means: names.map((_, place) => mean(common.map((row) => row[place] ?? NaN))),
    };
  });
  const word = results.solvedWord;
  return {
    headings: [
      heading('part', title),
      heading('inputs', 'Inputs', true),
      ...names.map((name, place) => heading(`${keys[place] ?? ''}-solved`, `${name}, ${word}`, true)),
      heading('common', `All ${word}`, true),
      ...names.map((name, place) => measure(`${keys[place] ?? ''}-mean`, `${name}, mean`, metric.unit)),
    ],
    rows: totals.map(({ start, solved, common, means }) => [
      ...start,
      ...solved,
      common,
      ...means.map(orNull),
    ]),
    notes: [
      `${metric.title}. The means are over the inputs on which no program failed, so that all are of the same inputs.`,
    ],
    mark(index, { key }) {
      const isMean = key.endsWith('-mean');
      const figures = (isMean ? totals[index]?.means : totals[index]?.solved)?.slice(0, -1) ?? [];
      const own = figures[keys.indexOf(key.replace(/-(mean|solved)$/, ''))];
      const best = (isMean && !higherIsBetter ? Math.min : Math.max)(...figures);
      return own === best && figures.some((figure) => figure !== best) ? 'best' : null;
    },
  };
}

function partsOf(results: Results, rows: readonly Row[]): { title: string; parts: Map<string, Row[]> } {
  const by = (nameOf: (run: number) => string) => groupBy(rows, (row) => nameOf(row.runs[0]));
  const groups = by((run) => String(results.column('group').value(run) ?? 'No group'));
  if (groups.size > 1) return { title: 'Group', parts: groups };
  const folders = by(
    (run) => parseCaseKey(results.cases.value(run)).files[0]?.replace(/[/\\][^/\\]*$/, '') ?? 'No file',
  );
  const endings = shortestEndings(folders.keys());
  const parts = new Map([...folders].map(([folder, own]) => [endings.get(folder) ?? folder, own]));
  // A folder for each input would only repeat the table of inputs.
  return parts.size > 1 && parts.size < rows.length
    ? { title: 'Folder', parts }
    : { title: 'Total', parts: new Map() };
}
