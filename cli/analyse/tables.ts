import { boundOfAll, formatCell, orNull, type Column } from '../../core/analysis/columns';
import { exportTable, shownRows } from '../../core/analysis/export';
import { filterRuns } from '../../core/analysis/filter';
import { formatOfFile, TABLE_FORMATS, type TableFormat } from '../../core/analysis/formats';
import { titleWithUnit } from '../../core/analysis/numbers';
import { groupName, groupRuns, sortRuns, type Group } from '../../core/analysis/order';
import type { Results } from '../../core/analysis/results';
import { mean } from '../../core/analysis/statistics';
import {
  boundNotes,
  divergenceNotes,
  runTable,
  summaryTable,
  withoutEmptyColumns,
  type Table,
} from '../../core/analysis/table';
import { plural } from '../../core/text/plural';
import type { GlobalOptions } from '../options';
import { formatTable, printable } from '../output';
import { gourdCsv } from './gourd-csv';
import { printNotes, readResults, saveFile, type AnalyseOptions } from './results';

export interface OutputOptions extends AnalyseOptions {
  readonly as?: TableFormat;
}

export interface TableOptions extends AnalyseOptions {
  readonly as?: TableFormat | 'gourd-csv';
  /** Gourd's name for the list of columns. */
  readonly format: readonly string[];
  readonly group: readonly string[];
  readonly sort?: string;
  readonly descending?: boolean;
  readonly summary?: boolean;
}

export async function showTable({ as, ...rest }: TableOptions, global: GlobalOptions): Promise<void> {
  const options = { ...rest, as: as === 'gourd-csv' ? 'csv' : as };
  const { experiment, results } = await readResults(options.experiment, global);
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
  const format = formatFor(options, global);
  // A program cannot be shown a sign before a number, so it gets the column that marks the bounds.
  const marks =
    format === 'csv' || format === 'json'
      ? columns.flatMap(({ bounds }) => (bounds ? results.column(bounds.key) : []))
      : [];
  if (options.summary) await output(summaryTable(results, groups, groupedBy, columns), options, global);
  else if (as === 'gourd-csv') await write(gourdCsv(experiment, groups.flat(), columns), options, global);
  else if (format)
    await output(runTable(groups.flat(), [...new Set([...columns, ...marks])]), options, global);
  else {
    console.log(
      groups.map((group) => groupText(results, group, groupedBy, columns)).join('\n\n') || 'No run matches.',
    );
    printNotes(boundNotes(runs, columns));
  }
}

/** Undefined for the terminal's own layout. */
function formatFor({ as, output: file }: OutputOptions, { json }: GlobalOptions): TableFormat | undefined {
  const named = as ?? formatOfFile(file ?? '', TABLE_FORMATS);
  return named ?? (file !== undefined ? 'csv' : json ? 'json' : undefined);
}

export async function output(table: Table, options: OutputOptions, global: GlobalOptions): Promise<void> {
  const format = formatFor(options, global);
  await write(format ? exportTable(table, format) : `${plainText(table)}\n`, options, global);
  if (format !== 'markdown' && format !== 'latex') printNotes(table.notes);
}

async function write(text: string, options: AnalyseOptions, global: GlobalOptions): Promise<void> {
  if (options.output !== undefined) await saveFile(options.output, text, global);
  // A file gets the text exactly; a terminal must not get an afterscript's escape sequences.
  else process.stdout.write(process.stdout.isTTY ? text.split('\n').map(printable).join('\n') : text);
}

function plainText(table: Table): string {
  const shown = withoutEmptyColumns(table);
  const rows = shownRows(shown, (text) => `* ${text}`).map((row) => row.map((cell) => cell || '–'));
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
        `${titleWithUnit(column)} ${formatCell(orNull(mean(results.measurements(group, column))), column, boundOfAll(column, results.solved(group))) || '–'}`,
    );
  const solved = `${results.solved(group).length} of ${plural(group.length, 'run')} ${results.solvedWord}.`;
  return [
    ...(groupedBy.length > 0 ? [printable(groupName(group, groupedBy))] : []),
    plainText(runTable(group, columns)),
    printable(means.length > 0 ? `${solved} Their means: ${means.join(', ')}.` : solved),
    ...divergenceNotes(results, group, columns).map(printable),
  ].join('\n');
}
