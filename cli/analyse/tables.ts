import { UserError } from '../../core/errors';
import { formatCell, orNull, type Column } from '../../core/analysis/columns';
import { compare, comparisonTable } from '../../core/analysis/comparison';
import { exportTable, shownRows } from '../../core/analysis/export';
import { filterRuns } from '../../core/analysis/filter';
import { formatOfFile, TABLE_FORMATS, type TableFormat } from '../../core/analysis/formats';
import { titleWithUnit } from '../../core/analysis/numbers';
import { groupName, groupRuns, sortRuns, type Group } from '../../core/analysis/order';
import { changeTable, findRegressions, regressionTable } from '../../core/analysis/regressions';
import type { Results } from '../../core/analysis/results';
import { mean } from '../../core/analysis/statistics';
import { runTable, summaryTable, withoutEmptyColumns, type Table } from '../../core/analysis/table';
import { plural } from '../../core/text/plural';
import type { GlobalOptions } from '../options';
import { formatTable, printable } from '../output';
import { printNotes, readResults, saveFile, type AnalyseOptions } from './results';

interface OutputOptions extends AnalyseOptions {
  readonly as?: TableFormat;
}

export interface TableOptions extends OutputOptions {
  /** Gourd's name for the list of columns. */
  readonly format: readonly string[];
  readonly group: readonly string[];
  readonly sort?: string;
  readonly descending?: boolean;
  readonly summary?: boolean;
}

export interface CompareOptions extends OutputOptions {
  readonly metric: string;
  readonly higherIsBetter?: boolean;
  readonly baseline?: string;
  readonly against?: number;
  readonly changes?: boolean;
}

export async function showTable(options: TableOptions, global: GlobalOptions): Promise<void> {
  const results = await readResults(options.experiment, global);
  const chosen = options.format.flatMap((name) => (name === 'all' ? results.columns : results.column(name)));
  const groupedBy = [...new Set(options.group.map((name) => results.column(name)))];
  const columns = [
    ...new Set([results.column('id'), ...groupedBy.filter((key) => !chosen.includes(key)), ...chosen]),
  ];
  const runs = filterRuns(results, options.where ?? '');
  const groups = groupRuns(
    sortRuns(runs, results.column(options.sort ?? 'id'), options.descending),
    groupedBy,
  );
  if (options.summary) await output(summaryTable(results, groups, groupedBy, columns), options, global);
  else if (formatFor(options, global)) await output(runTable(groups.flat(), columns), options, global);
  else
    console.log(
      groups.map((group) => groupText(results, group, groupedBy, columns)).join('\n\n') || 'No run matches.',
    );
}

export async function showComparison(options: CompareOptions, global: GlobalOptions): Promise<void> {
  if (options.changes && options.against === undefined) {
    throw new UserError(
      '--changes lists what changed since another experiment.',
      'Name that one with --against.',
    );
  }
  const results = await readResults(options.experiment, global);
  const runs = filterRuns(results, options.where ?? '');
  const by = { metric: results.metric(options.metric), higherIsBetter: options.higherIsBetter ?? false };
  if (options.against === undefined) {
    const baseline = options.baseline === undefined ? undefined : results.contender(options.baseline);
    await output(comparisonTable(compare(results, runs, by, baseline)), options, global);
    return;
  }
  const found = findRegressions(results, runs, await readResults(options.against, global), by);
  await output(options.changes ? changeTable(found) : regressionTable(found), options, global);
}

/** Undefined for the terminal's own layout. */
function formatFor({ as, output: file }: OutputOptions, { json }: GlobalOptions): TableFormat | undefined {
  const named = as ?? formatOfFile(file ?? '', TABLE_FORMATS);
  return named ?? (file !== undefined ? 'csv' : json ? 'json' : undefined);
}

async function output(table: Table, options: OutputOptions, global: GlobalOptions): Promise<void> {
  const format = formatFor(options, global);
  const text = format ? exportTable(table, format) : `${plainText(table)}\n`;
  if (options.output !== undefined) await saveFile(options.output, text, global);
  // A file gets the text exactly; a terminal must not get an afterscript's escape sequences.
  else process.stdout.write(process.stdout.isTTY ? text.split('\n').map(printable).join('\n') : text);
  if (format !== 'markdown' && format !== 'latex') printNotes(table.notes);
}

function plainText(table: Table): string {
  const shown = withoutEmptyColumns(table);
  const rows = shownRows(shown).map((row) => row.map((cell) => cell || '–'));
  const widths = shown.headings.map(({ numeric }, column) =>
    numeric ? rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0) : 0,
  );
  return formatTable(rows.map((row) => row.map((cell, column) => cell.padStart(widths[column] ?? 0))));
}

/** As in Gourd, each group is a table of its own, with its averages below. */
function groupText(
  results: Results,
  group: Group,
  groupedBy: readonly Column[],
  columns: readonly Column[],
): string {
  const means = columns
    .filter((column) => column.metric)
    .map(
      (column) =>
        `${titleWithUnit(column)} ${formatCell(orNull(mean(results.measurements(group, column))), column) || '–'}`,
    );
  const solved = `${results.solved(group).length} of ${plural(group.length, 'run')} solved.`;
  return [
    ...(groupedBy.length > 0 ? [printable(groupName(group, groupedBy))] : []),
    plainText(runTable(group, columns)),
    printable(means.length > 0 ? `${solved} Their means: ${means.join(', ')}.` : solved),
  ].join('\n');
}
