// Command lines that Gourd's users type. Only a line that is wrong usage exits with 2.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { counting, FOLDERS, numbers } from '../../lab/experiments';
import { useProject } from '../../lab/fixtures';
import { ROOT } from '../../lab/project';

const project = useProject({
  'gourd.toml': `${FOLDERS}[program.p]\nbinary = "./p"\n${numbers(3)}`,
  p: counting(),
});
const wordsOf = (line: string) =>
  [...line.matchAll(/(?:"[^"]*"|\S)+/g)].map(([word]) => word.replaceAll('"', ''));
const trellis = (line: string) => project.trellis(wordsOf(line));
beforeAll(() => trellis('run local'));

it.each([
  ['status --run-id 2 --json', '"runs":[{"id":2'],
  ['rerun -d --run-ids 0 "1 2"', 'Would rerun 3 runs'],
  ['cancel -d --run-ids=1', 'Would cancel 0 runs'],
  ['analyse table --as csv -f program exit-code -g', 'id,program,exit-code\n0,p,0'],
  ['analyse table -g program input -f exit-code', 'n_2'],
  ['analyse 1 -o a.csv table', 'a.csv'],
  ['analyse --output=b.csv table', 'b.csv'],
  ['map -h', 'Usage: trellis map'],
  ['init -l', 'grid-search'],
  ['init -d --example fibonacci-comparison fib', 'sort.py'],
])('%s', async (line, printed) => {
  expect(await trellis(line)).toMatchObject({ exitCode: 0, stdout: expect.stringContaining(printed) });
});

it('makes a repository only when asked', async () => {
  for (const [flag, folder] of [
    ['--git', 'a'],
    ['--git=true', 'b'],
    ['--git=false', 'c'],
  ])
    await trellis(`init -e grid-search ${flag} ${folder}`);
  expect(['a', 'b', 'c'].map((folder) => existsSync(project.path(folder, '.git')))).toEqual([
    true,
    true,
    false,
  ]);
});

const LINES = join(ROOT, '../shared/gourd/command-lines.txt');

it.runIf(existsSync(LINES))('takes every line that Gourd takes', { timeout: 240_000 }, async () => {
  const refused: string[] = [];
  // Without a mode, Gourd too only prints its help.
  const lines = readFileSync(LINES, 'utf8')
    .split('\n')
    .filter((line) => line !== '' && line !== 'run');
  for (const line of lines) if ((await trellis(line)).exitCode === 2) refused.push(line);
  expect(refused).toEqual([]);
});
