import { existsSync, readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { csvParse } from 'd3-dsv';
import { beforeAll, expect, test } from 'vitest';
import { useProject } from '../../lab/fixtures';

const GOURD_COLUMNS =
  'program,file,args,group,label,afterscript,slurm,fs-status,exit-code,wall-time,user-time,system-time,max-rss,' +
  'ix-rss,id-rss,is-rss,min-flt,maj-flt,n-swap,in-block,ou-block,msg-sent,msg-recv,n-signals,nv-csw,n-iv-csw';

const config = (factor: number) => `
output_path = "out"
metrics_path = "out"
experiments_folder = "out"
[program.a]
binary = "cost.sh"
arguments = ["8"]
afterscript = "echo.sh"
[program.b]
binary = "cost.sh"
arguments = ["${factor}"]
afterscript = "echo.sh"
[input.sized]
arguments = ["param|n"]
group = "=evil"
[parameter.n]
values = ["1", "10", "0"]
`;

const project = useProject({
  'cost.sh': '#!/bin/sh\n[ "$2" != 0 ] && echo "cost=$(($1 * $2))"\n',
  'echo.sh': '#!/bin/sh\ncat "$1"\n',
});
const analyse = (...args: string[]) => project.trellis(['analyse', ...args]);

beforeAll(async () => {
  for (const factor of [2, 6]) {
    project.write({ 'gourd.toml': config(factor) });
    await project.trellis(['run', 'local']);
  }
});

test("a table takes all of Gourd's columns, and holds the runs' own measurements", async () => {
  await analyse('1', 'table', '-f', GOURD_COLUMNS, '-o', 'runs.csv');
  const rows = csvParse(project.read('runs.csv'));
  const { runs } = await project.json<{ runs: { metrics: { wallSeconds: number } }[] }>(['status', '1']);
  expect(rows.columns.join()).toBe(`id,${GOURD_COLUMNS}`);
  expect(rows.map((row) => Number(row['wall-time']))).toEqual(runs.map((run) => run.metrics.wallSeconds));
  expect(rows[3]).toMatchObject({ program: 'b', afterscript: 'cost=2', group: "'=evil", 'exit-code': '0' });
});

test('groups print with the means of their solved runs', async () => {
  const { stdout } = await analyse('table', '-g', 'program', '-f', 'n,cost');
  expect(stdout).toMatch(
    /Program: a\n.*2 of 3 runs solved. Their means: cost 44\.\n\nProgram: b\n.*cost 33\.$/s,
  );
});

test('programs and experiments are compared', async () => {
  expect(await project.json(['analyse', '1', 'compare', '-m', 'cost'])).toMatchObject([
    { program: 'a', solved: 2, failed: 1, mean: 44 },
    { program: 'b', mean: 11, ratio: expect.closeTo(4) },
  ]);
  expect(
    await project.json(['analyse', 'compare', '-m', 'cost', '--against', '1', '--changes', '-w', 'n=10']),
  ).toMatchObject([{ program: 'b', change: 'worse', before: 20, now: 60 }]);
});

test('a regression fails a job only when asked to, and only past the threshold', async () => {
  const against = ['compare', '-m', 'cost', '--against', '1'];
  const ends = await Promise.all(
    [[], ['--fail-if-worse'], ['--fail-if-worse', '--threshold', '250%']].map((flags) =>
      analyse(...against, ...flags),
    ),
  );
  expect(ends.map(({ exitCode }) => exitCode)).toEqual([0, 1, 0]);
});

test("Gourd's CSV has its headers and its spelling", async () => {
  const { stdout } = await analyse('1', 'table', '-f', GOURD_COLUMNS, '--as', 'gourd-csv');
  const [header, first, , third] = stdout.split('\n');
  expect(header).toMatch(
    /^run id,program,input file,input args,group,label,afterscript,slurm,fs status,exit,wall time,/,
  );
  expect(first).toMatch(
    /^0,a,None,"\[""1""\]",'=evil,no label,cost=8,N\/A,completed,0,(\d\.\d{5}s,){3}(\d+,){13}\d+$/,
  );
  expect(third).toContain(`'=evil,N/A,,N/A,completed,256,`);
});

test("an afterscript's output can be printed alone", async () => {
  expect((await project.trellis(['status', '1', '-i', '0', '--after-raw'])).stdout.trimEnd()).toBe('cost=8');
});

test('a PDF has the size, the words and the font of the plot', async () => {
  await analyse(
    'plot',
    '--size',
    'column',
    '--y-title',
    'Ω',
    '--y-range',
    ':9',
    '--caption',
    'Mine',
    '-o',
    'a.pdf',
  );
  const pdf = readFileSync(project.path('a.pdf'), 'latin1');
  const streams = [...pdf.matchAll(/\nstream\n([^]*?)\nendstream/g)].map(([, data]) =>
    inflateSync(Buffer.from(data!, 'latin1')).toString(),
  );
  const letters = new Map(
    [...streams[2]!.matchAll(/beginbfchar <(\w+)> <(\w+)>/g)].map(([, glyph, code]) => [
      glyph,
      String.fromCharCode(parseInt(code!, 16)),
    ]),
  );
  const texts = [...streams[0]!.matchAll(/<(\w+)> Tj/g)].map(([, codes]) =>
    codes!.replace(/.{4}/g, (glyph) => letters.get(glyph)!),
  );
  expect(pdf).toMatch(/^%PDF[^]*MediaBox \[0 0 340 290\][^]*FontFile2/);
  expect(texts).toEqual(expect.arrayContaining(['Ω', 'Mine', 'Runs solved']));
  // An empty clipping path would hide the lines.
  expect(streams[0]).not.toMatch(/NaN|^ W n/m);
});

test('plots are saved as SVG and PNG', async () => {
  await Promise.all([
    analyse('plot', '-f', 'svg'),
    analyse('1', 'plot', '-k', 'scatter', '--size', '400x300', '-o', 'a.png'),
  ]);
  expect(project.read('cactus-2.svg')).toMatch(/Wall time \(s\).*Runs solved.*a \(2 of 3 solved\)/s);
  const png = readFileSync(project.path('a.png'));
  expect([png.toString('latin1', 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([
    'PNG',
    1200,
    900,
  ]);
});

test("a PNG's labels are drawn", async () => {
  const draw = async (metric: string) => {
    await analyse('plot', '-m', metric, '--size', '300x300', '-o', `${metric}.png`);
    return readFileSync(project.path(`${metric}.png`));
  };
  // Linux leaves both at zero, so only the axis's title tells the two pictures apart.
  const [swaps, signals] = await Promise.all([draw('n-swap'), draw('n-signals')]);
  expect(swaps.equals(signals)).toBe(false);
});

test('a dry run writes nothing', async () => {
  expect((await analyse('table', '-o', 'dry.csv', '--dry')).stdout).toContain('Would write');
  expect(existsSync(project.path('dry.csv'))).toBe(false);
});

test.each([
  [['table', '-f', 'wal-time'], 1, 'Did you mean "wall-time"?'],
  [['plot', '-o', 'a.eps'], 1, 'cannot be saved as .eps'],
  [['plot', '-k', 'curves'], 1, 'No run has printed a curve'],
  [['compare', '--fail-if-worse'], 1, '--against'],
  [['1', 'plot', '-f', 'gif'], 2, 'png, svg'],
  [['1', 'chart'], 2, 'expected table, best, compare or plot'],
])('%j is refused', async (args, exitCode, message) => {
  expect(await analyse(...args)).toMatchObject({ exitCode, stderr: expect.stringContaining(message) });
});
