import { expect, onTestFinished, test } from 'vitest';
import { localHost } from '../../core/hosts/local';
import { readHistory } from '../../core/slurm/cluster/history';
import { ClusterReader } from '../../core/slurm/cluster/reader';
import { onCluster } from '../../core/slurm/clusters';
import { submitScript } from '../../core/slurm/control/submit-script';
import {
  AT_GATE,
  countingProject,
  openGate,
  runsOf,
  slurmTables,
  statesOf,
  waitForStarts,
} from '../lab/experiments';
import { labCluster, tempProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';

const cluster = labCluster();
const THERE = { env: { SLURM_CLUSTERS: 'lab2' } };
const WAITING = ['--wait', '--poll-seconds', '1'];
const overSsh = ['--ssh-config', cluster.sshConfig, '--host', 'lab'];

test('the overview, the map, the checks and the actions go to the cluster that is meant', async () => {
  const project = tempProject({ 'job.sbatch': '#!/bin/sh\n#SBATCH -p far -c 5\ntrue\n' });
  const id = (await cluster.submit('true', ['-Mlab2', '--hold', '-Jfar-away'])).split(';')[0]!;
  expect(await project.json(['cluster'], THERE)).toMatchObject({
    cluster: { name: 'lab2' },
    jobs: expect.arrayContaining([expect.objectContaining({ name: 'far-away' })]),
  });
  expect(await project.json(['cluster', '-M', 'all'], THERE)).toMatchObject({
    cluster: { name: 'lab' },
    others: [{ cluster: { name: 'lab2' } }],
  });
  const remote = await project.trellis([...overSsh, '--setup', 'export SLURM_CLUSTERS=lab2', 'map', '-Ds']);
  expect(remote.stdout).toContain('far01');
  expect((await project.trellis(['check', '--cluster', '-Mlab2', 'job.sbatch'])).stdout).toContain(
    'more than 4 CPUs',
  );
  expect(await project.trellis(['control', 'job', 'cancel', id, '-y', '-Mlab2'])).toMatchObject({
    exitCode: 0,
  });
  expect(await cluster.run(['squeue', '-h', '-Mlab2'])).toBe('');
  expect((await project.trellis(['map', '-Mlab,lab2'])).stderr).toContain('one at a time');
  expect(await project.trellis(['cluster', '-Mnone,lab2'])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('Cluster lab2'),
    stderr: expect.stringContaining('Slurm knows no cluster "none"'),
  });
});

test('an experiment stays on its cluster, whatever is set later', async () => {
  const project = countingProject(2, AT_GATE, slurmTables('', undefined, 'far'));
  const later = { env: { SLURM_CLUSTERS: 'lab' } };
  expect(await project.trellis(['run', 'slurm'], THERE)).toMatchObject({ exitCode: 0 });
  await waitForStarts(project, 2);
  expect((await project.trellis(['status'], later)).stdout).toContain('on Slurm cluster lab2: 2 running');
  await project.trellis(['cancel', '-i', '1'], later);
  await expect.poll(() => cluster.run(['squeue', '-h', '-Mlab2', '-o%K'])).toBe('0');
  openGate(project);
  await project.trellis(['update', ...WAITING], later);
  await project.trellis(['rerun', ...WAITING], later);
  const current = (await runsOf(project)).filter(({ replacedBy }) => replacedBy === null);
  expect(current.map(({ state, machine }) => `${state} ${machine?.hostname}`)).toEqual(
    Array(2).fill('succeeded far01'),
  );
  const history = () => readHistory(onCluster(localHost, 'lab2'), 'root', 1);
  await expect.poll(history).toContainEqual(expect.objectContaining({ name: 'test', nodes: 'far01' }));
});

test("a config's -M outranks the variable, over SSH too", async () => {
  const project = tempProject({
    'gourd.toml': '[slurm]\nadditional_args = ["-M lab2"]\n[program.p]\ncommand = "true"',
  });
  await project.trellis([...overSsh, '--setup', 'export SLURM_CLUSTERS=lab', 'run', 'slurm', ...WAITING]);
  expect(await statesOf(project)).toEqual(['succeeded']);
  expect((await runsOf(project))[0]?.machine?.hostname).toBe('far01');
});

test.each([
  ['#SBATCH -M lab2', 'lab', 'lab2'],
  ['# -M lab', 'lab2', 'lab2'],
])('a script with %s, submitted to %s, goes to %s', async (line, shown, expected) => {
  const script = { name: 'job', text: `#!/bin/sh\n${line}\ntrue\n` };
  const submitted = await submitScript(onCluster(localHost, shown), {
    folder: cluster.path('scratch'),
    script,
  });
  expect(submitted.cluster).toBe(expected);
});

test('a federated job that runs on a sibling is running, and then completed', async () => {
  await cluster.run(['sacctmgr', '-i', 'add', 'federation', 'both', 'clusters=lab,lab2']);
  const siblings = () => cluster.run(['scontrol', 'show', 'federation']);
  onTestFinished(async () => {
    await cluster.run(['sacctmgr', '-i', 'delete', 'federation', 'both']);
    await waitFor('the federation to end', async () => !(await siblings()).includes('lab2'));
  });
  await waitFor('the federation', async () => (await siblings()).includes('Sibling:    lab2'));
  await cluster.run(['scontrol', 'update', 'PartitionName=compute', 'State=DOWN']);
  const project = tempProject();
  const id = await cluster.submit(`until [ -e '${project.path('gate')}' ]; do sleep 0.05; done`);
  const reader = new ClusterReader();
  const job = async () => (await reader.read(localHost)).jobs.filter((row) => row.id === id);
  await expect.poll(job).toMatchObject([{ state: 'RUNNING', sibling: 'lab2', nodes: '' }]);
  openGate(project);
  await expect.poll(job).toMatchObject([{ state: 'COMPLETED' }]);
});
