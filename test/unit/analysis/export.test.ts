import { csvParseRows } from 'd3-dsv';
import { expect, test } from 'vitest';
import type { Cell } from '../../../core/analysis/columns';
import { exportTable } from '../../../core/analysis/export';
import { heading, measure, type Table } from '../../../core/analysis/table';

function table(...rows: Cell[][]): Table {
  return {
    headings: [heading('args', 'Arguments'), measure('max-rss', 'Peak memory', 'KiB')],
    rows,
    notes: [],
  };
}

test('CSV has plain numbers, and text that comes back as it was', () => {
  const text = 'a, "b"\nc';
  const csv = exportTable(table([text, 1234567.125], [null, -2], ['-0.50', null]), 'csv');
  expect(csvParseRows(csv)).toEqual([
    ['args', 'max-rss'],
    [text, '1234567.125'],
    ['', '-2'],
    ['-0.50', ''],
  ]);
});

test.each([
  '=1+1',
  '+A1',
  '-A1',
  '-cmd|x!A0',
  '-SUM(1)',
  '-n 5;=1',
  '@SUM(A1)',
  '\t=1',
  '\r=1',
  ' =1',
  '-1+1\nx',
])('CSV keeps %j as text', (text) => {
  expect(csvParseRows(exportTable(table([text, 1]), 'csv'))[1]).toEqual([`'${text}`, '1']);
});

test.each(['-n 5', '--lr=0.1 --data /a/b.txt'])('CSV leaves the options %j as they are', (text) => {
  expect(csvParseRows(exportTable(table([text, 1]), 'csv'))[1]).toEqual([text, '1']);
});

test('LaTeX spells any character in ASCII', () => {
  const latex = exportTable(table(['α≤é ß中', 1]), 'latex');
  expect(latex).toContain(String.raw`$\alpha$$\leq$\'{e} \ss{}{[}U+4E2D]`);
});

test('a LaTeX table too wide or too long for a page is cut into several, each with its first column', () => {
  const headings = Array.from({ length: 14 }, (_, index) =>
    heading(`c${index}`, index ? 'Another' : 'First'),
  );
  const rows = Array.from({ length: 50 }, () => headings.map(() => 'word'));
  expect(exportTable({ headings, rows, notes: [] }, 'latex').match(/toprule\n {2}First /g)).toHaveLength(4);
});

test('bounds and the best are marked for people', () => {
  const marked: Table = {
    ...table(['a', 12288], ['b', 1024]),
    mark: (row, { metric }) => (metric ? (row ? 'best' : 'upper') : null),
  };
  expect(exportTable(marked, 'markdown')).toContain('| a | \\< 12.0 |\n| b | **1.0** |');
});

test('JSON is a list of records with exact values', () => {
  expect(JSON.parse(exportTable(table(['=1', 1536.5], [null, null]), 'json'))).toEqual([
    { args: '=1', 'max-rss': 1536.5 },
    { args: null, 'max-rss': null },
  ]);
  expect(JSON.parse(exportTable(table(), 'json'))).toEqual([]);
});

test('Markdown has units, and no markup from the data', () => {
  expect(exportTable(table(['a|b\n<i>[x](y)_', 1536]), 'markdown')).toBe(
    '| Arguments | Peak memory (MiB) |\n| --- | --: |\n| a\\|b \\<i\\>\\[x\\](y)\\_ | 1.5 |\n',
  );
});

test('LaTeX has units, and no commands from the data', () => {
  const latex = exportTable(table(['[a] --n_1 & 5% \\input{x}', 1536]), 'latex');
  expect(latex).toContain('\\begin{tabular}{lr}');
  expect(latex).toContain('Arguments & Peak memory (MiB) \\\\');
  expect(latex).toContain('{[}a] -{}-n\\_1 \\& 5\\% \\textbackslash{}input\\{x\\} & 1.5 \\\\');
});

test('LaTeX has a minus sign for a negative number, and a dash for a missing one', () => {
  const latex = exportTable(table(['a', -1536], ['b', null]), 'latex');
  expect(latex).toContain('  a & $-$1.5 \\\\\n  b & -- \\\\');
});
