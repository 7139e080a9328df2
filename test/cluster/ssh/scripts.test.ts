import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { localHost } from '../../../core/hosts/local';
import { remoteSite } from '../../../core/hosts/remote/site';
import { updateWorkingCopy } from '../../../core/project/working-copy';
import { explainMissing, findJobFiles, readPastDetails } from '../../../core/slurm/cluster/job-files';
import { describeJobRecords } from '../../../core/slurm/cluster/job-details';
import { missingLogFolders } from '../../../core/slurm/control/log-folders';
import { recallSubmission } from '../../../core/slurm/control/resubmit';
import { estimateStart, submitWords } from '../../../core/slurm/control/submit-script';
import { labCluster, tempProject } from '../../lab/fixtures';
import { tempNode, tempSession } from '../../lab/ssh';

const cluster = labCluster();
const known = (id: string) => ({ id, parsedId: { job: +id }, rawId: +id, name: 'j', nodes: 'cpu01' });

test('a working copy follows the project, and loses nothing that was made or changed on the cluster', async () => {
  const node = await tempNode();
  const { host } = tempSession(node);
  const odd = "-a b/$(x) 'é'\n.py";
  const project = tempProject({
    ...{ 'a.py': '1', 'old.py': '', 'same.py': '', 'table.csv': 'head', 'notes.txt': 'n', [odd]: 'odd' },
    ...{
      'run.sh': '#!/bin/sh\r\n',
      '.gitignore': 'secret',
      secret: '',
      'out/1/stdout': '',
      'out/1.trellis/id': '',
    },
  });
  const folder = (await remoteSite(host, project.folder)).resolve('.', 'folder');
  const update = async () =>
    updateWorkingCopy(await remoteSite(host, project.folder), project.folder, {
      confirm: () => Promise.reject(new Error('asked')),
    });
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');

  expect(await update()).toEqual([]);
  expect([read(odd), read('run.sh')]).toEqual(['odd', '#!/bin/sh\n']);
  expect(statSync(join(folder, 'run.sh'))).toMatchObject({
    nlink: 1,
    mode: expect.toSatisfy((mode) => (mode & 0o700) === 0o700),
  });
  expect(readdirSync(folder)).toEqual(expect.not.arrayContaining(['secret']));
  expect(existsSync(join(folder, 'out'))).toBe(false);

  for (const name of ['table.csv', 'notes.txt', 'model.pt']) writeFileSync(join(folder, name), 'by a job');
  rmSync(join(folder, 'same.py'));
  rmSync(project.path('old.py'));
  project.write({ 'a.py': '2', 'notes.txt': 'mine', [odd]: 'odder' });
  const [aside = '', ...others] = await update();
  expect([aside, others]).toEqual([expect.stringMatching(/^notes\.txt\.on-cluster-/), []]);
  expect(['a.py', 'same.py', odd, 'notes.txt', aside, 'table.csv', 'model.pt'].map(read)).toEqual([
    '2',
    '',
    'odder',
    'mine',
    'by a job',
    'by a job',
    'by a job',
  ]);
  expect(existsSync(join(folder, 'old.py'))).toBe(false);
  expect(readdirSync(join(node.home, '.trellis/snapshots'))).toEqual([]);
});

test('an estimate submits nothing, and a refusal is quoted', async () => {
  const { start, nodes } = await estimateStart(
    localHost,
    '#!/bin/sh\r\n#SBATCH -p gpu --gres=gpu:v100:1 --begin=now+2hours\r\n',
  );
  expect([Math.round((start - Date.now()) / 3_600_000), nodes]).toEqual([2, 'gpu02']);
  await expect(estimateStart(localHost, '#!/bin/sh\n#SBATCH -p gpuu\n')).rejects.toThrow(
    /invalid partition/i,
  );
  expect(await cluster.run(['squeue', '-h'])).toBe('');
});

test('a missing log folder is foreseen, and explained afterwards', async () => {
  const text =
    '#!/bin/sh\n#SBATCH -J j -o logs/%x/%j.out\n#SBATCH --error=by-job/%j/err # no\ntrue\n#SBATCH -o late/x\n';
  const project = tempProject({ 'j.sh': text });
  expect(await missingLogFolders(localHost, project.folder, { name: 'j.sh', text })).toEqual([
    project.path('logs/j'),
  ]);
  const { id } = await submitWords(localHost, ['j.sh'], { cwd: project.folder });
  await cluster.waitForJob(id, 'FAILED');
  const { output } = await findJobFiles(localHost, '22.05', known(id));
  expect((await explainMissing(localHost, known(id), output.path)).reason).toContain(
    `${project.path('logs/j')} does not exist`,
  );
});

test.each([
  [['-t', '7', '--dependency=singleton', 'my job.sh', 'x'], ['-t', '7', 'my job.sh', 'x'], 'file x'],
  [['-t', '7', '--wrap', 'echo a;  echo b'], ['-t', '7', '--wrap=echo a;  echo b'], 'a\nb'],
  [['-t', '7'], ['-t', '7'], 'piped'],
])('a job that was submitted with %j is submitted again', async (first, words, output) => {
  const project = tempProject({ 'my job.sh': '#!/bin/sh\necho file $1\n' });
  const { id } = await submitWords(localHost, first, {
    cwd: project.folder,
    stdin: '#!/bin/sh\necho piped\n',
  });
  await expect
    .poll(() => cluster.run(['sacct', '-nXP', '-j', id, '-o', 'State,SubmitLine']))
    .toMatch(/^COMPLETED.sbatch/);
  const again = await recallSubmission(localHost, known(id), true);
  expect(again).toMatchObject({ folder: project.folder, words });
  const next = await submitWords(localHost, again.words, { cwd: again.folder, stdin: again.stdin });
  await cluster.waitForJob(next.id, 'COMPLETED');
  expect(project.read(`slurm-${next.id}.out`).trim()).toBe(output);
  expect(describeJobRecords(await readPastDetails(localHost, known(id)))).toMatch(
    /State +completed\nTime +\d+s, at most 7m\n.*STEP/s,
  );
});
