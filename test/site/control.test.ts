import { appendFileSync, writeFileSync } from 'node:fs';
import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { labCluster, useProject } from '../lab/fixtures';

const cluster = labCluster();
const project = useProject();

beforeAll(async () => {
  writeFileSync(cluster.path('jwt.key'), randomBytes(32), { mode: 0o600 });
  const settings = [
    `AuthAltTypes=auth/jwt AuthAltParameters=jwt_key=${cluster.path('jwt.key')}`,
    'MaxNodeCount=10 SuspendProgram=/bin/true ResumeProgram=/bin/true SuspendTime=9999',
  ];
  appendFileSync(cluster.env.SLURM_CONF, `${settings.join(' ').replaceAll(' ', '\n')}\n`);
  await cluster.stop('slurmctld');
  await cluster.start('slurmctld');
  await cluster.waitForIdleNodes();
});

async function control(line: string): Promise<string> {
  const { stdout, stderr, exitCode } = await project.trellis(['control', ...line.split(' ')]);
  return exitCode === 0 ? stdout : `${exitCode}: ${stderr}`;
}

test.each([
  ['controller errnumstr 2017', /^Invalid job id/],
  ['controller token Lifespan=60', /^SLURM_JWT=\S+$/],
  ['controller show assoc_mgr flags=qos qos=normal', /^(?![^]*User Records)[^]*QOS=normal/],
  ['controller show hostlistsorted b2,b1,a', /^a,b\[1-2\]$/],
  ['controller show partition gpu -o', /^PartitionName=gpu .*$/],
  ['controller set-debug-flags -Backfill -Gres Nodes=cpu01', /^$/],
  ['node getaddrs cpu01', /^cpu01: 127\.0\.0\.1/],
  ['controller show topoconf', /Slurm 24.11 has no "topoconf".\nIt came with 25.05/],
  ['partition update gpu Exclusive=NODE', /has no "Exclusive"/],
])('control %s', async (line, answer) => {
  expect(await control(line)).toMatch(answer);
});

test("a job's processes are found on its node, and its newer fields are set", async () => {
  const id = await cluster.submit('sleep 600', ['-wcpu01']);
  await cluster.waitForJob(id, 'RUNNING');
  expect(await control(`job wait_job ${id}`)).toBe('');
  await expect
    .poll(() => control(`job listpids ${id} Node=cpu01`))
    .toMatch(new RegExp(`^\\d+ +${id} +batch`, 'm'));
  expect(await control('controller listjobs cpu01')).toContain(id);
  expect(await control('controller pidinfo 1')).toContain('use it on the node');

  const held = await cluster.submit('true', ['--hold', '-Jnamed']);
  expect(await control(`job update ${held} StdErr=/tmp/e Extra=x`)).toBe('');
  expect(await control('controller update-jobs named UserID=root Comment=y -y')).toBe('');
  expect(await control(`job show ${held}`)).toMatch(
    /^(?=[^]*StdErr=\/tmp\/e)(?=[^]*Extra=x)(?=[^]*Comment=y)/,
  );
});

test('dynamic nodes are made, powered, shown and deleted', async () => {
  expect(
    await control(
      'node create sky1 State=CLOUD CPUs=2 RealMemory=1G NodeAddr=localhost NodeHostname=localhost',
    ),
  ).toBe('');
  expect(
    await control('node create later1 State=FUTURE CPUs=2 NodeAddr=localhost NodeHostname=localhost'),
  ).toBe('');
  expect(await control('controller show node')).not.toContain('later1');
  expect(await control('controller show node --future')).toContain('later1');
  expect(await control('controller power-saving SuspendExcNodes+=cpu01')).toBe('');
  expect(await control('partition update scavenge Nodes+=cpu02 LLN=YES')).toBe('');
  expect(await control('partition show scavenge')).toMatch(/LLN=YES[^]* Nodes=cpu\[01-02\]/);
  expect(await control('node power-up sky1')).toBe('');
  await expect.poll(() => control('node show sky1')).toMatch(/State=\S*POWER(ING)?_UP/);
  expect(await control('node power-down sky1 When=force -y')).toBe('');
  expect(await control('node delete sky1,later1 -y')).toBe('');
  expect(await control('controller show node -F')).not.toMatch(/sky1|later1/);
});
