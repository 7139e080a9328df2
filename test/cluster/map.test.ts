import { beforeAll, expect, test } from 'vitest';
import { labCluster, useProject } from '../lab/fixtures';
import { CLI } from '../lab/project';
import { onTerminal } from '../lab/screen';

const cluster = labCluster();
const project = useProject();
const map = async (...flags: string[]) => (await project.trellis(['map', ...flags])).stdout;
let id: string;

beforeAll(async () => {
  const first = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=gpu:a100:1']);
  await cluster.waitForJob(first, 'RUNNING');
  id = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=gpu:a100:2', '-J', 'train'], {
    user: 'labuser',
  });
  await cluster.waitForJob(id, 'RUNNING');
  await cluster.run(['scancel', first]);
  await cluster.waitForJob(first, 'CANCELLED');
  await cluster.run(['scontrol', 'update', 'NodeName=cpu02', 'State=DRAIN', 'Reason=fan']);
});

test("draws another user's job, a drained node and the idle ones", async () => {
  expect(await map()).toMatch(
    new RegExp(`cpu\\[01-02\\]  \\.#\ngpu\\[01-02\\]  a\\.\n\nID +JOB .*\na +${id} +gpu +labuser +train`),
  );
  expect(await map('--noheader', '-n', 'cpu01')).toBe('cpu01  .');
});

test('puts a job on the GPUs that Slurm gave it', async () => {
  const [, held = ''] = /IDX:([\d,-]+)/.exec(await cluster.run(['scontrol', '-d', 'show', 'job', id])) ?? [];
  const { nodes } = await project.json<{
    nodes: { gpus: { index: number; state: string; jobs: string[] }[] }[];
  }>(['map', '-D', 'g', '-n', 'gpu01', '--holders']);
  const used = nodes[0]?.gpus.filter(({ state }) => state === 'used') ?? [];
  expect(used.map(({ index }) => index)).toEqual(held.split(/[,-]/).map(Number));
  expect(used.map(({ jobs }) => jobs)).toEqual([[id], [id]]);
  expect(await map('-D', 'g')).toMatch(/^gpu01 {2}\.[a.]{3}$/m);
});

test('shows active reservations, and hidden partitions on request', async () => {
  await cluster.run(
    'scontrol create reservation ReservationName=r1 StartTime=now Duration=60 Users=root Nodes=gpu02'.split(
      ' ',
    ),
  );
  await cluster.run('scontrol create PartitionName=secret Nodes=cpu01 Hidden=YES'.split(' '));
  expect(await map('-D', 'r')).toMatch(/gpu\[01-02\] {2}\.a\n[^]*\na +r1 +ACTIVE/);
  expect(await map('-D', 's')).not.toContain('secret');
  expect(await map('-D', 's', '--show-hidden')).toMatch(/cpu\[01-02\] {2}c#\n[^]*\nc +secret/);
});

test('draws again at an interval', async () => {
  const running = project.trellis(['map', '-i', '1', '--noheader', '-n', 'cpu01']);
  let printed = '';
  running.stdout.on('data', (chunk) => (printed += chunk));
  await expect.poll(() => printed).toContain('cpu01  .');
  await cluster.run(['scontrol', 'update', 'NodeName=cpu01', 'State=DRAIN', 'Reason=disk']);
  await expect.poll(() => printed).toContain('cpu01  #');
  running.kill();
  await running;
});

test("takes smap's flags, and its keys on a terminal", async () => {
  expect(await map('-c', '-h', '-Q', '-Ds')).toBe(await map('--noheader', '-Ds'));
  expect(await map('--usage')).toContain('Usage: trellis map');
  const screen = await onTerminal([process.execPath, CLI, 'map', '-i', '3600']);
  await screen.shows(/JOB/);
  screen.write(Buffer.from('s'));
  await screen.shows(/PARTITION +STATE +LIMIT/);
  screen.write(Buffer.from('h'));
  await screen.shows(/secret/);
  screen.write(Buffer.from('q'));
  expect(await screen.ended).toBe(0);
});

test('refuses a hostlist that is malformed or names nothing', async () => {
  for (const [hostlist, words] of [
    ['gpu[1-', 'never closed'],
    ['tpu1', 'No node matches'],
  ] as const) {
    expect(await project.trellis(['map', '-n', hostlist])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(words),
    });
  }
});
