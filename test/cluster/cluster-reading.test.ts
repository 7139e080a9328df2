import { readFileSync } from 'node:fs';
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import type { Command, Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { readGpuHolders } from '../../core/slurm/cluster/gpu-holders';
import { efficiencyOf, readHistory } from '../../core/slurm/cluster/history';
import { findJobFiles, readPastDetails } from '../../core/slurm/cluster/job-files';
import type { ClusterSnapshot } from '../../core/slurm/cluster/model';
import { Poller } from '../../core/slurm/cluster/poller';
import { ClusterReader, readCluster } from '../../core/slurm/cluster/reader';
import { readSteps } from '../../core/slurm/cluster/steps';
import { labCluster, useProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';

type Printed = Pick<ClusterSnapshot, 'jobs' | 'nodes' | 'partitions' | 'reservations' | 'user'>;

const cluster = labCluster();
const project = useProject();
const ODD_NAME = 'a|b c=d\ngröße';
const SPARSE = Array.from({ length: 60 }, (_, index) => (index * index) % 997).sort((a, b) => a - b);
const ids = { gpu: '', shards: '', array: '', sparse: '', others: '' };

beforeAll(async () => {
  const gpu = ['-p', 'gpu', '--gres=gpu:a100:2', '-J', ODD_NAME, '--comment=x JobState=FAILED'];
  ids.gpu = await cluster.submit('echo out; echo err >&2; srun sleep 600', [
    ...gpu,
    '-o',
    'o %j',
    '-e',
    'e-%u',
  ]);
  ids.shards = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=shard:3']);
  ids.array = await cluster.submit('echo task $SLURM_ARRAY_TASK_ID; sleep 600', ['--array=0-99%2']);
  ids.sparse = await cluster.submit('true', ['--hold', `--array=${SPARSE.join(',')}`]);
  ids.others = await cluster.submit('true', ['--hold'], { user: 'labuser' });
  const steps = [`${ids.gpu}.0`, `${ids.shards}.batch`, `${ids.array}_0.batch`, `${ids.array}_1.batch`];
  await waitFor('the steps to start', async () => {
    const running = (await cluster.run(['squeue', '-hs', '-o', '%i'])).split('\n');
    return steps.every((step) => running.includes(step));
  });
});

afterEach(() => void vi.unstubAllEnvs());

async function jobOf(id: string) {
  const job = (await readCluster(localHost)).jobs.find((row) => row.id === id);
  if (!job) throw new Error(`Job ${id} is not in the queue.`);
  return job;
}

/** Passes for a remote host, and counts Slurm's commands and the round trips that carry them. */
function countingHost() {
  const trips: (readonly Command[])[] = [];
  const host: Host = {
    ...localHost,
    name: 'remote',
    run: (command, options) => (trips.push([command]), localHost.run(command, options)),
    runAll: (commands, options) => (trips.push(commands), localHost.runAll(commands, options)),
  };
  return {
    host,
    take: () => trips.splice(0).map((trip) => trip.filter(([program]) => program !== 'id').length),
  };
}

test("`cluster --json` has the user's jobs and each node's GPUs, whatever variables are set", async () => {
  const env = {
    SQUEUE_PARTITION: 'compute',
    SINFO_PARTITION: 'compute',
    SLURM_CLUSTERS: 'lab',
    SLURM_TIME_FORMAT: 'relative',
  };
  const { jobs, nodes, partitions, user } = await project.json<Printed>(['cluster'], { env });
  expect(jobs.find(({ id }) => id === ids.gpu)).toMatchObject({
    ...{ name: ODD_NAME, user: 'root', state: 'RUNNING', partition: 'gpu', nodes: 'gpu01' },
    ...{ gres: [{ name: 'gpu', type: 'a100', count: 2 }], startTime: expect.closeTo(Date.now(), -6) },
  });
  expect(jobs.find(({ id }) => id.startsWith(`${ids.sparse}_`))).toMatchObject({ count: SPARSE.length });
  expect(jobs.map(({ id }) => id)).not.toContain(ids.others);
  expect(nodes.slice(2)).toMatchObject([
    {
      name: 'gpu01',
      state: 'MIXED',
      gres: [{ name: 'gpu', type: 'a100', total: 4, used: 2, usedIndices: [0, 1] }],
    },
    {
      name: 'gpu02',
      gres: [
        { name: 'gpu', used: 0 },
        { name: 'shard', total: 8, usedIndices: [0] },
      ],
    },
  ]);
  expect([partitions.map(({ name }) => name), user.role]).toEqual([['compute', 'gpu'], 'administrator']);
  expect((await project.trellis(['cluster'])).stdout).toMatch(/^a100 +2 +2 +4 +gpu01$/m);
});

test("over SSH an ordinary user has their own jobs and rights, and everyone's on request", async () => {
  const remote = ['--ssh-config', cluster.sshConfig, '--host', 'lab', 'cluster'];
  const own = await project.json<Printed>(remote);
  expect(own.jobs.filter(({ state }) => state === 'PENDING').map(({ id }) => id)).toEqual([ids.others]);
  expect(own.user).toMatchObject({
    name: 'labuser',
    role: 'user',
    accounts: [{ name: 'research', isDefault: true }],
  });

  const setLevel = (level: string) =>
    cluster.run(['sacctmgr', '-i', 'modify', 'user', 'labuser', 'set', `AdminLevel=${level}`]);
  await setLevel('Operator');
  onTestFinished(async () => void (await setLevel('None')));
  const all = await project.json<Printed>([...remote, '--all-users']);
  expect([all.user.role, all.jobs.find(({ id }) => id === ids.gpu)?.name]).toEqual(['operator', ODD_NAME]);
});

test('first contact takes at most 9 commands, and a poll 3 in one round trip that see a new partition', async () => {
  const { host, take } = countingHost();
  const reader = new ClusterReader();
  await reader.read(host);
  expect(take().reduce((sum, count) => sum + count)).toBeLessThanOrEqual(9);

  await cluster.run([
    'scontrol',
    'create',
    'PartitionName=quiet',
    'Nodes=cpu02',
    'Hidden=YES',
    'MaxTime=5',
    'State=INACTIVE',
  ]);
  const quiet = async () =>
    (await reader.read(host, { allUsers: true })).partitions.find(({ name }) => name === 'quiet');
  expect(await quiet()).toMatchObject({ nodes: 'cpu02', maxSeconds: 300, state: 'INACTIVE' });
  expect(await quiet()).toMatchObject({ hidden: true });
  await cluster.run(['scontrol', 'delete', 'PartitionName=quiet']);
  expect(await quiet()).toBeUndefined();
  expect(take()).toEqual([3, 3, 3]);
});

test("a job's steps, files and GPUs are found on request", async () => {
  const [job, task] = [await jobOf(ids.gpu), await jobOf(`${ids.array}_1`)];
  const read = async (of: typeof job, stream: 'output' | 'error') =>
    readFileSync((await findJobFiles(localHost, '22.05', of))[stream].path, 'utf8');
  expect((await readSteps(localHost, [job])).map(({ name }) => name).sort()).toEqual(['batch', 'sleep']);
  expect([await read(job, 'output'), await read(job, 'error')]).toEqual(['out\n', 'err\n']);
  await expect.poll(() => read(task, 'error')).toBe('task 1\n');
  await expect(read(await jobOf(`${ids.array}_[2-99%2]`), 'output')).rejects.toThrow('ENOENT');
  expect(await readGpuHolders(localHost, 'gpu01')).toMatchObject(
    [0, 1].map((index) => ({ index, jobId: ids.gpu })),
  );
  expect(await readGpuHolders(localHost, 'gpu02')).toMatchObject([
    { index: 0, jobId: ids.shards, gres: 'shard' },
  ]);
});

test('history has exit status and efficiency, and leads to the output of a job that the queue has forgotten', async () => {
  const burn =
    'import time; held = b"x" * 60_000_000; print("burnt", flush=True)\nwhile time.process_time() < 2.5: pass\nexit(3)';
  project.write({
    'burn.sh': `#!/bin/sh\n#SBATCH -o burn-%j.log --mem=200 --acctg-freq=task=1\npython3 -c '${burn}'\n`,
  });
  const id = await cluster.run(['sbatch', '--parsable', 'burn.sh'], { cwd: project.folder });
  const find = async () => (await readHistory(localHost, 'root', 1)).filter((job) => job.id === id);
  await expect.poll(find).toMatchObject([{ state: 'FAILED', exitCode: 3, peakMemoryMb: expect.any(Number) }]);
  const jobs = await find();
  expect(efficiencyOf(jobs).memory).toBeCloseTo(0.35, 0.8);
  // Starting Python adds to it, most on a slow machine.
  expect(jobs[0]?.cpuSeconds).toSatisfy((seconds: number) => seconds > 2.3 && seconds < 5);

  const forgotten = { ...jobs[0]!, rawId: 999_999 };
  project.write({ 'burn-999999.log': 'kept' });
  expect((await findJobFiles(localHost, '22.05', forgotten)).error.path).toBe(
    project.path('burn-999999.log'),
  );
  expect(await readPastDetails(localHost, forgotten)).toContain('ExitCode=3:0');
});

test('the queue works without accounting, and stays in sight without the controller', async () => {
  const poller = new Poller({
    connect: () => Promise.resolve(localHost),
    intervalSeconds: () => 60,
    demand: () => undefined,
    onChange: () => undefined,
  });
  await cluster.stop('slurmdbd');
  await poller.refresh();
  expect(poller.snapshot).toMatchObject({ stale: null, user: { accounts: null } });
  await expect(readHistory(localHost, 'root', 1)).rejects.toThrow('sacct said');
  await cluster.start('slurmdbd');

  // Slurm's commands would otherwise keep trying for ten seconds each.
  project.write({ 'impatient.conf': `${readFileSync(cluster.env.SLURM_CONF, 'utf8')}\nMessageTimeout=1\n` });
  await cluster.stop('slurmctld');
  vi.stubEnv('SLURM_CONF', project.path('impatient.conf'));
  await poller.refresh();
  await cluster.start('slurmctld');
  expect(poller.snapshot?.stale).toContain('Unable to contact slurm controller');
  expect(poller.snapshot?.jobs.map(({ id }) => id)).toContain(ids.gpu);
});
