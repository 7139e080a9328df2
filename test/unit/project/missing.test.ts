import { parse } from 'smol-toml';
import { expect, it } from 'vitest';
import { addToFiles, addToLinks } from '../../../core/gourd/add-to-project';
import { findMissing } from '../../../core/project/missing';
import type { Edit } from '../../../core/text/problem';
import { tempProject, useProject } from '../../lab/fixtures';

const { folder } = useProject({
  'train.py': '',
  'secret.py': '',
  'data/a b.csv': '',
  'conf/base.json': '',
  'conf/local.json': '',
  'helpers.R': '',
});

it.each([
  ["ModuleNotFoundError: No module named 'secret'", 'secret.py'],
  ["FileNotFoundError: [Errno 2] No such file or directory: 'data/a b.csv'", 'data'],
  ["FileNotFoundError: [Errno 2] No such file or directory: '/run/7/conf/local.json'", 'conf/local.json'],
  ['In file(filename, "r") :\n  cannot open file \'helpers.R\': No such file or directory', 'helpers.R'],
  ['cat: ./conf/local.json: No such file or directory', 'conf/local.json'],
  ["ModuleNotFoundError: No module named 'torch'", undefined],
  ["python3: can't open file 'train.py'", undefined],
  ["cannot open '../secret.py'", undefined],
  ['ValueError in secret.py', undefined],
])('finds what is missing in %j', (stderr, name) => {
  expect(findMissing(stderr, folder, ['train.py', 'conf/base.json'], ['/run/7'])?.name).toBe(name);
});

it.each([
  '',
  'files = []\nlinks = {}\n',
  'files = ["a"]\nlinks.b = "/b"\n',
  'repeat = 2\n[links]\nb = "/b"\n',
])('adds a file and a link to %j', (top) => {
  const apply = (text: string, edit: Edit | undefined) =>
    text.slice(0, edit!.span.start) + edit!.text + text.slice(edit!.span.end);
  const before = `${top}[program.p]\ncommand = "x"\n`;
  const withFile = apply(before, addToFiles(before, 'r [1]'));
  const after = parse(apply(withFile, addToLinks(withFile, 'my data', '/d')));
  expect(after).toMatchObject({
    files: expect.arrayContaining(['r [[]1]']),
    links: { 'my data': '/d' },
    program: { p: { command: 'x' } },
  });
});

it('tells of an ignored file that a run failed for, and runs it once that is added', async () => {
  const config = '[program.p]\ncommand = "cat .token"\n';
  const project = tempProject({ 'gourd.toml': config, '.token': 'x' });
  expect((await project.trellis(['run', 'local'])).stderr).toMatch(
    /looked for .token, which is here.*`files` or `links`/,
  );
  project.write({ 'gourd.toml': `files = [".token"]\n${config}` });
  expect(await project.json(['update'])).toMatchObject({ counts: { succeeded: 1, failed: 0 } });
});
