import { symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { searchGlob } from '../../../core/gourd/paths';
import { GLOB_LIMITS, globHere } from '../../../core/hosts/glob';
import { useProject } from '../../lab/fixtures';

const names = [
  'in/1.in',
  'in/2.in',
  'in/10.in',
  'in/.hidden.in',
  'in/deep/er/3.in',
  'old [2]/(a) {b} !c+.txt',
  `long/${'a'.repeat(200)}`,
];
const project = useProject(Object.fromEntries(names.map((name) => [name, ''])));
symlinkSync('in/deep', project.path('link'));
symlinkSync('..', project.path('in/deep/er/up'));
symlinkSync('nowhere', project.path('in/broken.in'));

test.each([
  ['in/*.in', ['in/.hidden.in', 'in/1.in', 'in/10.in', 'in/2.in']],
  ['./in/?.in', ['in/1.in', 'in/2.in']],
  ['in/[!.2]*.in', ['in/1.in', 'in/10.in']],
  ['in/[2-9].in', ['in/2.in']],
  ['in/[9-2].in', []],
  ['in/*/', ['in/deep']],
  ['in/**/[13].in', ['in/1.in', 'in/deep/er/3.in']],
  ['link/**', ['link/er', 'link/er/3.in', 'link/er/up']],
  ['l*/er/*.in', ['link/er/3.in']],
  ['old [2]/(a) {b} !c+.*', ['old [2]/(a) {b} !c+.txt']],
  ['old [[]2[]]', ['old [2]']],
  ['../*/in/../in/2.in', ['in/2.in']],
  [project.path('in/2*'), ['in/2.in']],
  ['IN/*', []],
  ['in/1.in/*', []],
  [`long/${'*a'.repeat(40)}*b`, []],
])('%s', async (pattern, expected) => {
  expect((await globHere(project.folder, pattern)).map((path) => relative(project.folder, path))).toEqual(
    expected,
  );
});

test('~ is the home folder, and standard input takes no folders', async () => {
  vi.stubEnv('HOME', project.path('in'));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await searchGlob('/', { pattern: '~/[2d]*', filesOnly: true })).found).toEqual([
    project.path('in/2.in'),
  ]);
});

test.each([
  ['matches', 'matches more than 3 files'],
  ['entries', 'looks through more than 3 files'],
  ['folders', 'looks through more than 3 folders'],
])('the limit on %s', async (limit, words) => {
  await expect(globHere(project.folder, '**', { limits: { ...GLOB_LIMITS, [limit]: 3 } })).rejects.toThrow(
    words,
  );
});
