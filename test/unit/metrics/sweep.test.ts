// A real sweep, through the built command line and the language server's hover.
import { rmSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { gourdLanguage } from '../../../server/gourd/language';
import { runsOf } from '../../lab/experiments';
import { useProject } from '../../lab/fixtures';
import { documentIn, unmark, workspaceWith } from '../gourd/fixture';

const TRAIN = `lr=$1 seed=$2
echo "epoch 1 loss=9"; echo "epoch 2 loss=$((lr + seed))"; echo "bound is $((10 * lr))" >&2
echo '{"test": {"f1": 0.5}}' >scores.json
case $lr$seed in 11) echo "epoch 3 loss=nan";; 32) exit 1;; esac
`;
const config = (more = '') => `[program.train]
command = "sh train.sh {lr} {seed}"
afterscript = "after.sh"
[parameter]
lr = [1, 2, 3]
seed = [1, 2]
[metric.loss]
goal = "min"
take = "min"
${more}`;

const project = useProject({
  'train.sh': TRAIN,
  'gourd.toml': config(),
  'after.sh': '#!/bin/sh\necho first=1\n',
});
let said: string;

beforeAll(async () => {
  said = (await project.trellis(['run', 'local'])).stdout;
});

test('a run ends with its verdict, and best ranks the settings with their seeds folded', async () => {
  expect(said).toContain('Best: lr=2, with loss 3.5 ± 0.71 over 2 repetitions.');
  expect(await project.json(['analyse', 'best'])).toMatchObject([
    { program: 'train', 'param.lr': 2, mean: 3.5, sd: expect.closeTo(Math.SQRT1_2), n: 2, note: null },
    { 'param.lr': 1, mean: 2.5, note: '1 ended in nan or inf' },
    { 'param.lr': 3, mean: 4, n: 1, note: '1 failed' },
  ]);
});

test('the default plot is the curves, with those of failed runs', async () => {
  expect((await project.trellis(['analyse', 'plot', '-f', 'svg'])).exitCode).toBe(0);
  expect(project.read('curves-1.svg')).toMatch(/Epoch.*lr=1.*lr=2.*lr=3/s);
});

test.each([
  ['[metric.‸b]\nregex = "is (\\\\d+)"\nfile = "stderr"', 'Run 5 of experiment 1: `30` in `stderr`.'],
  ['[metric.b]\nregex = "lo‸ss=(.*)"\ntake = "max"', '`9`, the highest of 2 values in `stdout`.'],
  ['[metric.‸los]', 'nothing in `stdout`. It has `loss`.'],
  ['[metric.‸first]', '`1`, from its afterscript.'],
  ['[metric.b]\nre‸gex = "(half"', 'regex'],
])('hovering %j shows what it finds', async (table, expected) => {
  const { text, offset } = unmark(config(table));
  expect(
    (await gourdLanguage.hover?.(documentIn(project, text), offset, workspaceWith()))?.markdown,
  ).toContain(expected);
});

test('an update reads new metrics and runs a changed afterscript, but no program; then the logs may go', async () => {
  project.write({
    'gourd.toml': config(
      '[metric.bound]\nregex = "is (.*)"\nfile = "stderr"\n[metric."test.f1"]\nfile = "scores.json"\n[label.two]\nregex = "second"\nrerun_by_default = false',
    ),
    'after.sh': '#!/bin/sh\necho second=2\n',
  });
  expect(await project.json(['update', '--wait'])).toMatchObject({ added: [], rerun: [6], outdated: [] });
  const row = async () =>
    (await project.json<object[]>(['analyse', 'table', '-f', 'bound,test.f1,second,label']))[0];
  const expected = { id: 0, 'metric.bound': 10, 'metric.test.f1': 0.5, 'metric.second': 2, label: 'two' };
  expect(await row()).toEqual(expected);
  for (const { stdoutPath } of await runsOf(project)) rmSync(stdoutPath.replace(/out$/, 'err'));
  expect(await row()).toEqual(expected);
});
