import { describe, expect, test } from 'vitest';
import { converse } from '../../../core/hosts/conversation';
import { TRANSPORTS } from '../../../core/hosts/ssh/channel';
import { labCluster, tempProject } from '../../lab/fixtures';
import { waitFor } from '../../lab/processes';
import { CLI } from '../../lab/project';
import { onTerminal } from '../../lab/screen';
import { tempSession, tempWire, useNode } from '../../lab/ssh';

const cluster = labCluster();
const node = await useNode({ home: { '.bashrc': 'PS1="ready> "' } });
const flags = (transport = 'ssh2', host = 'node') => [
  '--host',
  host,
  '--ssh-config',
  node.sshConfig,
  '--transport',
  transport,
];
const shell = (...words: string[]) => onTerminal([process.execPath, CLI, 'shell', ...words]);
const queue = () => cluster.run(['squeue', '-h', '-o', '%T %P %b %l']);

describe.each(TRANSPORTS)('trellis shell over %s', (transport) => {
  test('allocates what was chosen with the free GPUs in sight, resizes, and releases it on closing', async () => {
    const logins = node.logins;
    const screen = await shell(...flags(transport), '--setup', 'export FROM=setup', '--new');
    await screen.shows(/gpu +4 of 4 a100 free · 2 of 2 v100 free[^]*Which partition/);
    screen.write('gpu\r');
    await screen.shows(/2 × a100 +free on gpu01[^]*How many/);
    screen.write('2 × a100\r');
    await screen.shows(/how long/);
    screen.write('7m\r');
    await screen.shows(/ready> /);
    expect(await queue()).toMatch(/^RUNNING gpu gres.gpu:a100:2 7:00$/);
    screen.resize([120, 40]);
    screen.write(
      `trap '' HUP; until [ "$(stty size)" = '40 120' ]; do sleep 0.05; done; echo $SLURMD_NODENAME $CUDA_VISIBLE_DEVICES $FROM; sleep 600\r`,
    );
    await screen.shows(/gpu01 0,1 setup/);
    screen.hangUp();
    await cluster.waitForEmptyQueue();
    expect(node.logins).toBe(logins + 1);
  });
});

test("enters a task of an array beside the task's own step, and leaves it running", async () => {
  const options = ['--array=3-4', '-p', 'gpu', '--gres=gpu:1'];
  const id = await cluster.submit('srun sleep 600', options, { user: 'labuser' });
  for (const task of [3, 4]) await cluster.waitForJob(`${id}_${task}`, 'RUNNING');
  const input = 'echo $SLURM_JOB_ID $PWD ${CUDA_VISIBLE_DEVICES:+gpu}; exit 3\n';
  const enter = (job: string) => tempProject().trellis([...flags(), 'shell', '--job', job], { input });
  const raw = await cluster.run(['squeue', '-h', '-j', `${id}_3`, '-o', '%A']);
  expect(await enter(`${id}_3`)).toMatchObject({
    exitCode: 3,
    stdout: `${raw} ${cluster.path('scratch')} gpu`,
  });
  expect((await enter(id)).stderr).toContain('has 2 parts running');
  expect((await enter('999999')).stderr).toContain('is not in the queue');
  expect((await queue()).match(/RUNNING/g)).toHaveLength(2);
  await cluster.run(['scancel', id]);
  await cluster.waitForEmptyQueue();
});

test('gives up its place in the queue at Ctrl+C, on this machine too, and passes on a refusal', async () => {
  const screen = await shell('-t', '5', '--', '--begin=now+1hour');
  await screen.shows(/queued and waiting/);
  screen.write('\x03');
  await screen.ended;
  expect(await queue()).toBe('');
  const refused = await tempProject().trellis([...flags(), 'shell', '-p', 'nowhere']);
  expect([refused.exitCode, refused.stderr]).toEqual([1, expect.stringContaining('invalid partition')]);
});

test('a link that is cut, or that only goes silent, gives the allocation back', async () => {
  const wire = await tempWire(node);
  const screen = await shell(...flags('ssh2', 'wired'), '-t', '5');
  await screen.shows(/ready> /);
  wire.cut();
  await screen.shows(/link to wired was lost/);
  await cluster.waitForEmptyQueue();

  const { host } = tempSession(node, { name: 'wired' });
  const silent = await converse(host, ['srun', 'sleep', '600'], { leaseSeconds: 2, onOutput: () => {} });
  silent.ended.catch(() => {});
  await waitFor('the job', () => (silent.write(''), queue()));
  wire.freeze();
  await cluster.waitForEmptyQueue();
});
