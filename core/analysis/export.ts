import { csvFormatRows } from 'd3-dsv';
import { formatCell, type Cell, type Heading } from './columns';
import type { TableFormat } from './formats';
import { parseNumber, titleWithUnit } from './numbers';
import { withoutEmptyColumns, type Table } from './table';

const NO_NUMBER = '–';

/** CSV and JSON hold exact numbers under the columns' keys. Markdown and LaTeX are rounded and titled. */
export function exportTable(table: Table, format: TableFormat): string {
  const writers = { csv, json, markdown, latex };
  return `${writers[format](table)}\n`;
}

/** The titles and then the rows, as people are shown them. */
export function shownRows({ headings, rows }: Table): string[][] {
  const shown = (cell: Cell, heading: Heading) =>
    formatCell(cell, heading) || (heading.numeric ? NO_NUMBER : '');
  const cells = rows.map((row) => headings.map((heading, index) => shown(row[index] ?? null, heading)));
  return [headings.map(titleWithUnit), ...cells];
}

function tableRecords({ headings, rows }: Table): Record<string, Cell>[] {
  return rows.map((row) => Object.fromEntries(headings.map(({ key }, index) => [key, row[index] ?? null])));
}

function csv({ headings, rows }: Table): string {
  return csvFormatRows([headings.map(({ key }) => key), ...rows].map((row) => row.map(csvCell)));
}

/** A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first. */
function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const formula = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) && Number.isNaN(parseNumber(cell));
  return formula ? `'${cell}` : cell;
}

function json(table: Table): string {
  const records = tableRecords(table).map((record) => `\n  ${JSON.stringify(record)}`);
  return `[${records.join(',')}\n]`;
}

function markdown(whole: Table): string {
  const table = withoutEmptyColumns(whole);
  const escape = (text: string) => oneLine(text).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
  const [titles = '', ...rows] = shownRows(table).map((row) => `| ${row.map(escape).join(' | ')} |`);
  const rule = `| ${table.headings.map(({ numeric }) => (numeric ? '--:' : '---')).join(' | ')} |`;
  return [titles, rule, ...rows, ...table.notes.map((note) => `\n${escape(note)}`)].join('\n');
}

const LATEX: Readonly<Partial<Record<string, string>>> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  '×': '$\\times$',
  '→': '$\\rightarrow$',
  [NO_NUMBER]: '--',
  // At the start of a row, these two would be read as part of the `\\` before them.
  '[': '{[}',
  '*': '{*}',
  // Keeps `--flag` from becoming a dash.
  '-': '-{}',
};

function latex(whole: Table): string {
  const table = withoutEmptyColumns(whole);
  const escape = (text: string) =>
    oneLine(text)
      .replace(/[\\~^<>|×→–[*&%$#_{}]|-(?=-)/g, (sign) => LATEX[sign] ?? `\\${sign}`)
      .replace(/^-(?=[\d.]+$)/, () => '$-$');
  const [titles = '', ...rows] = shownRows(table).map((row) => `  ${row.map(escape).join(' & ')} \\\\`);
  return [
    '% Needs \\usepackage{booktabs}.',
    ...table.notes.map((note) => `% ${oneLine(note)}`),
    `\\begin{tabular}{${table.headings.map(({ numeric }) => (numeric ? 'r' : 'l')).join('')}}`,
    '  \\toprule',
    titles,
    '  \\midrule',
    ...rows,
    '  \\bottomrule',
    '\\end{tabular}',
  ].join('\n');
}

/** Also removes what a terminal would act on, and what XML forbids. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\ufffe\uffff]+/gu, ' ');
}
