import { csvFormatRows } from 'd3-dsv';
import { formatCell, type Cell, type Heading } from './columns';
import type { TableFormat } from './formats';
import { latexOf } from './latex';
import { parseNumber, titleWithUnit } from './numbers';
import { withoutEmptyColumns, type Table } from './table';

const NO_NUMBER = '–';

/** CSV and JSON hold exact numbers under the columns' keys. Markdown and LaTeX are rounded and titled. */
export function exportTable(table: Table, format: TableFormat): string {
  const writers = { csv, json, markdown, latex };
  return `${writers[format](table)}\n`;
}

/** The titles and then the rows, as people are shown them. `best` sets the best of a row's cells apart. */
export function shownRows(
  table: Table,
  best = (text: string) => text,
  escape = (text: string) => text,
): string[][] {
  const cells = shownCells(table).map((row) =>
    row.map(({ text, bold }) => (bold ? best(escape(text)) : escape(text))),
  );
  return [table.headings.map(titleWithUnit).map(escape), ...cells];
}

export function shownCells({ headings, rows, mark }: Table): { text: string; bold: boolean }[][] {
  // Where some figures are rounded, all get as many digits, so that their points line up.
  const padded = headings.map(
    (heading, index) =>
      heading.metric && heading.unit === null && rows.some((row) => isRounded(row[index], heading)),
  );
  return rows.map((row, place) =>
    headings.map((heading, index) => {
      const own = mark?.(place, heading);
      const plain = formatCell(row[index] ?? null, heading, own === 'best' ? null : own);
      const text = padded[index] ? withAllDigits(plain) : plain;
      return { text: text || (heading.numeric ? NO_NUMBER : ''), bold: own === 'best' };
    }),
  );
}

function isRounded(cell: Cell | undefined, heading: Heading): boolean {
  return (
    typeof cell === 'number' && Math.abs(Number(formatCell(cell, heading)) - cell) > Math.abs(cell) * 1e-12
  );
}

function withAllDigits(text: string): string {
  const longer = /^-?\d+\.\d+$/.test(text) ? Number(text).toPrecision(5) : text;
  return longer.length > text.length ? longer : text;
}

function tableRecords({ headings, rows }: Table): Record<string, Cell>[] {
  return rows.map((row) => Object.fromEntries(headings.map(({ key }, index) => [key, row[index] ?? null])));
}

function csv({ headings, rows }: Table): string {
  return csvFormatRows([headings.map(({ key }) => key), ...rows].map((row) => row.map(csvCell)));
}

/**
 * A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first. Plain options
 * such as `-n 5` need none: without brackets, quotes, `|` or `!` they can call nothing, and they name no cell.
 */
export function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const formula = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) && Number.isNaN(parseNumber(cell));
  const options = /^--?[a-z][\w =.,:/+-]*$/i.test(cell) && !/^-+[a-z]{1,3}\d+\b/i.test(cell);
  return formula && !options ? `'${cell}` : cell;
}

function json(table: Table): string {
  const records = tableRecords(table).map((record) => `\n  ${JSON.stringify(record)}`);
  return `[${records.join(',')}\n]`;
}

function markdown(whole: Table): string {
  const table = withoutEmptyColumns(whole);
  const escape = (text: string) => oneLine(text).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
  const [titles = '', ...rows] = shownRows(table, (text) => `**${text}**`, escape).map(
    (row) => `| ${row.join(' | ')} |`,
  );
  const rule = `| ${table.headings.map(({ numeric }) => (numeric ? '--:' : '---')).join(' | ')} |`;
  return [titles, rule, ...rows, ...table.notes.map((note) => `\n${escape(note)}`)].join('\n');
}

function latex(whole: Table): string {
  const table = withoutEmptyColumns(whole);
  return latexOf({
    titles: table.headings.map((heading) => oneLine(titleWithUnit(heading))),
    rows: shownCells(table).map((row) => row.map(({ text, bold }) => ({ text: oneLine(text), bold }))),
    numeric: table.headings.map(({ numeric }) => numeric),
    notes: table.notes.map(oneLine),
  });
}

/** Also removes what a terminal would act on, and what XML forbids. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\ufffe\uffff]+/gu, ' ');
}
