import { afterAll, expect, test } from 'vitest';
import { openEditor } from './connection';

const editor = await openEditor();
afterAll(() => editor.dispose());

let opened = 0;
async function problemsOf(name: string, text: string): Promise<string[]> {
  const found = await editor.open(`/project/${opened++}/${name}`, text);
  return found.map(({ code, range }) => `${code} ${range.start.line + 1}`);
}

test.each([
  [
    'cgroup.conf',
    'A=1 # trellis: ignore slurm/unknown-key, since we patch Slurm\nB=1\n',
    ['slurm/unknown-key 2'],
  ],
  [
    'cgroup.conf',
    '# trellis: ignore slurm/syntax, slurm/unknown-key\r\n\r\nA=1\r\nB=1',
    ['slurm/unknown-key 4'],
  ],
  ['cgroup.conf', 'A=1\nwhat\n# trellis: ignore-file slurm/unknown-key', ['slurm/syntax 2']],
  ['gres.conf', 'Name=nic \\\n  A=1 # trellis: ignore slurm/unknown-key', []],
  ['cgroup.conf', '# trellis: ignore unknown-key\nA=1', ['trellis/unknown-code 1', 'slurm/unknown-key 2']],
  ['topology.yaml', '- topology: a\n  flat: true\n  b: 1 # trellis: ignore slurm/unknown-key', []],
  [
    'job.sh',
    '#!/bin/sh\n# trellis: ignore sbatch/unknown-option\n#SBATCH --our-flag\n#SBATCH --own',
    ['sbatch/unknown-option 4'],
  ],
])('a comment silences one code in %s: %j', async (name, text, left) => {
  expect(await problemsOf(name, text)).toEqual(left);
});

test('a comment silences a code in gourd.toml', async () => {
  expect(await problemsOf('gourd.toml', 'colour = 1\n')).toContain('gourd/unknown-key 1');
  expect(await problemsOf('gourd.toml', 'colour = 1 # trellis: ignore gourd/unknown-key\n')).not.toContain(
    'gourd/unknown-key 1',
  );
});

test('a warning offers both comments, and either silences it', async () => {
  const [file, text] = ['/project/job.sh', '#!/bin/sh\n#SBATCH --our-flag\ntrue\n'];
  const [warning] = await editor.open(file, text);
  const fixed = (await editor.actions(file, warning!)).map(({ edit }) => editor.textAfter(file, edit));
  expect(fixed).toEqual([
    '#!/bin/sh\n#SBATCH --our-flag # trellis: ignore sbatch/unknown-option\ntrue\n',
    '#!/bin/sh\n# trellis: ignore-file sbatch/unknown-option\n#SBATCH --our-flag\ntrue\n',
  ]);
  for (const each of fixed) expect(await editor.edit(file, each)).toEqual([]);
});
