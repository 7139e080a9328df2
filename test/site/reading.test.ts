import { appendFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { localHost } from '../../core/hosts/local';
import { obstacleOf } from '../../core/slurm/cluster/free-gpus';
import { ClusterReader, readCluster } from '../../core/slurm/cluster/reader';
import { suitsJob } from '../../core/slurm/control/offers';
import { actionsOn } from '../../core/slurm/control/table';
import { explainReason } from '../../core/slurm/reasons';
import { labCluster, tempProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';

const cluster = labCluster();
const overSsh = ['--ssh-config', cluster.sshConfig, '--host', 'lab'];

async function running(flags: readonly string[], user: 'root' | 'labuser' = 'root'): Promise<string> {
  const id = await cluster.submit('sleep 600', flags, { user });
  onTestFinished(async () => void (await cluster.run(['scancel', id]), await cluster.waitForEmptyQueue()));
  await cluster.waitForJob(id, 'RUNNING');
  return id;
}

async function problemsOf(directives: string): Promise<string[]> {
  const project = tempProject({ 'job.sbatch': `#!/bin/sh\n#SBATCH ${directives}\ntrue\n` });
  return (await project.json<{ message: string }[]>(['check', '--cluster', 'job.sbatch'])).map(
    ({ message }) => message,
  );
}

test.each([
  ['--cpus-per-task=6', 'root', 'no CPU is free'],
  ['--mem=7000', 'root', 'no memory is free'],
  ['--exclusive=user', 'labuser', 'labuser has the node to themselves'],
] as const)('beside a job with %s no GPU is free', async (flag, user, obstacle) => {
  const reader = new ClusterReader();
  const read = async () => {
    const { nodes, partitions } = await reader.read(localHost);
    return obstacleOf(
      nodes.find(({ name }) => name === 'gpu02')!,
      partitions,
    );
  };
  expect(await read()).toBeUndefined();
  await running(['-pgpu', '-wgpu02', flag], user);
  expect([await read(), await read(), await read()].at(-1)).toBe(obstacle);
});

test("the checks know what nodes keep for themselves, and the limits of the user's QOS and account", async () => {
  expect(await problemsOf('-pgpu --gres=gpu:v100:1 -c7')).toEqual([
    expect.stringContaining('7 CPUs and 1 gpu:v100 at once'),
  ]);
  const set = (entity: string, limits: string) =>
    cluster.run(['sacctmgr', '-i', 'modify', ...entity.split(' '), 'set', ...limits.split(' ')]);
  await set('qos normal', 'MaxWall=60 MaxTRESPerUser=gres/gpu=1');
  await set('user root', 'MaxWall=10 MaxTRES=cpu=2');
  onTestFinished(async () => {
    await set('qos normal', 'MaxWall=-1 MaxTRESPerUser=gres/gpu=-1');
    await set('user root', 'MaxWall=-1 MaxTRES=cpu=-1');
  });
  expect(await problemsOf('-pgpu -t 61 -n3 --gres=gpu:a100:2')).toEqual([
    'This asks for 1h 1m, but the QOS normal allows a job at most 1h.',
    'This asks for 3 CPUs, but your account root allows a job at most 2 CPUs.',
    'This asks for 2 gpu, but the QOS normal allows a job at most 1 gpu.',
  ]);
  expect(await problemsOf('-pgpu -t 60 -n2 --gres=gpu:a100:1')).toEqual([]);
});

test('a row of tasks that wait for two reasons has both explained, and can be held and released', async () => {
  const id = await cluster.submit('sleep 600', ['--array=0-9%1']);
  onTestFinished(async () => void (await cluster.run(['scancel', id])));
  await cluster.waitForJob(id, 'RUNNING');
  await cluster.run(['scontrol', 'uhold', `${id}_[6-7]`]);
  const job = await waitFor('merged reasons', async () =>
    (await readCluster(localHost)).jobs.find(({ reason }) => reason?.includes(',')),
  );
  expect(explainReason(job.reason!)).toMatch(/^(?=.*as many tasks as it may)(?=.*held until its owner)/);
  const offered = actionsOn('job').filter((action) => suitsJob(action, job));
  expect(offered.map(({ verb }) => verb)).toEqual(expect.arrayContaining(['hold', 'release']));

  const project = tempProject();
  expect((await project.trellis(['control', 'job', 'show', `${id}_[2-9]`])).stdout).toContain(
    `ArrayJobId=${id}`,
  );
  expect((await project.trellis(['control', 'step', 'show', `${id}_0.batch`])).stdout).toContain(
    'State=RUNNING',
  );
});

test('a site that limits requests and hides its nodes is read, and is no fault', async () => {
  appendFileSync(
    cluster.env.SLURM_CONF,
    'PrivateData=jobs,nodes\nSlurmctldParameters=rl_enable,rl_bucket_size=1,rl_refill_rate=20\n',
  );
  await cluster.stop('slurmctld');
  await cluster.start('slurmctld');
  const project = tempProject({ 'job.sbatch': '#!/bin/sh\ntrue\n' });
  const config = await project.trellis([...overSsh, 'control', 'controller', 'show', 'config']);
  expect([config.exitCode, config.stdout]).toEqual([0, expect.stringContaining('rl_enable')]);
  expect((await project.trellis([...overSsh, 'cluster'])).stdout).toContain('keeps its nodes private');
  expect((await project.trellis([...overSsh, 'check', '--cluster', 'job.sbatch'])).stderr).toContain(
    'keeps its nodes private',
  );
  expect(await project.trellis([...overSsh, 'diagnose'])).toMatchObject({ exitCode: 0 });
});
