import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { localHost } from '../../core/hosts/local';
import { parseWords, resolveRequest } from '../../core/slurm/control/command-line';
import { planAction } from '../../core/slurm/control/plan';
import { runPlan } from '../../core/slurm/control/run';
import { submitScript } from '../../core/slurm/control/submit-script';
import { ACTIONS } from '../../core/slurm/control/table';
import { labCluster, useProject } from '../lab/fixtures';

const cluster = labCluster();
const project = useProject();

const actionOf = (name: string) => ACTIONS.find(({ entity, verb }) => `${entity} ${verb}` === name)!;
const queued = (id: string, format: string) =>
  cluster.run(['squeue', '-h', '-t', 'all', '-j', id, '-o', format]);

/** What `trellis control` does, without a process for each call. */
async function control(name: string, ...words: string[]): Promise<string> {
  return runPlan(localHost, planAction(await resolveRequest(localHost, parseWords(actionOf(name), words))));
}

test('a destructive action shows its command and does nothing until confirmed', async () => {
  const id = await cluster.submit('true', ['--hold']);
  const cancel = (...flags: string[]) => project.trellis(['control', 'job', 'cancel', id, ...flags]);
  expect(await cancel()).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(`scancel --verbose ${id}`),
  });
  expect(await cancel('--dry', '--yes')).toMatchObject({ exitCode: 0, stdout: `scancel --verbose ${id}` });
  expect(await cancel('Reason=x')).toMatchObject({ exitCode: 2 });
  expect(await queued(id, '%T')).toBe('PENDING');
  expect(await cancel('--yes')).toMatchObject({ exitCode: 0, stderr: '' });
  expect(await queued(id, '%T')).toBe('CANCELLED');
  expect(await cancel('--yes')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('already completing or completed'),
  });
});

test("over SSH an ordinary user changes their own job, and gets Slurm's words for the rest", async () => {
  const id = await cluster.submit('true', ['--hold'], { user: 'labuser' });
  const remote = (...words: string[]) =>
    project.trellis(['--ssh-config', cluster.sshConfig, '--host', 'lab', 'control', ...words]);
  const comment = `it's $(id) "quoted" é`;
  expect(await remote('job', 'update', id, `Comment=${comment}`, 'TimeLimit=5')).toMatchObject({
    exitCode: 0,
  });
  expect(await queued(id, '%k %l')).toBe(`${comment} 5:00`);
  const refused = await remote('node', 'drain', 'cpu02', 'Reason=mine');
  expect(refused).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('Invalid user id') });
});

test('pending jobs and arrays', async () => {
  const [first, array] = [
    await cluster.submit('true', ['--begin=now+1hour']),
    await cluster.submit('true', ['--begin=now+1hour', '--array=0-9%2']),
  ];
  await control('job hold', first, `${array}_[0-9%2]`);
  expect(await queued(`${first},${array}`, '%r')).toBe('JobHeldAdmin\nJobHeldAdmin');
  await control('job release', first, array);
  await control('job top', array);
  await control('job uhold', first);
  await control('job partition', first, 'Partition=gpu');
  await control('job time-limit', first, 'TimeLimit=60');
  await control('job time-limit', first, 'TimeLimit-=15');
  await control('job dependency', first, `Dependency=afterok:${array}`);
  await control('job throttle', array, 'ArrayTaskThrottle=5');
  await control('job cancel', `${array}_[1-9:2]`);
  expect(await queued(first, '%r %P %l %E')).toBe(`JobHeldUser gpu 45:00 afterok:${array}_*(unfulfilled)`);
  expect(await queued(array, '%K %T')).toMatch(/^(0,2,4,6,8|0-8:2)%5 PENDING$/m);
  await expect(control('job signal', first, 'Signal=USR1')).rejects.toThrow('which is PENDING');
  await expect(control('job cancel', '999999')).rejects.toThrow('Invalid job id');
});

test('a running task of an array', async () => {
  const script = 'trap "echo caught" USR1; srun sleep 600 & while :; do wait; done';
  const array = await cluster.submit(script, ['--array=0-5%1', '--time=60', '-o', project.path('out')]);
  const task = `${array}_0`;
  await expect.poll(() => cluster.run(['squeue', '-hs'])).toContain(`${task}.0`);
  await control('job signal', task, 'Signal=USR1', 'To=batch');
  await control('job notify', task, 'Message=-h is no option');
  await expect.poll(() => project.read('out')).toMatch(/^caught\n(?!caught).*-h is no option/s);
  expect(await control('job script', task)).toContain(script);

  await control('step time-limit', `${task}.0`, 'TimeLimit=20');
  await control('step time-limit', `${task}.0`, 'TimeLimit+=5');
  expect(await control('step show', `${task}.0`)).toContain('TimeLimit=00:25:00');
  await control('job suspend', task);
  expect(await queued(task, '%T')).toBe('SUSPENDED');
  await control('job resume', task);
  await control('step cancel', `${task}.0`);
  await expect.poll(() => cluster.run(['squeue', '-hs'])).not.toContain(`${task}.0`);
  await control('job hold', `${array}_[1-5]`);
  await control('job requeuehold', task, 'Incomplete');
  await expect.poll(() => queued(task, '%T %r')).toMatch(/^PENDING .*held/i);
  await control('job cancel', array);
});

test('nodes, partitions and reservations', async () => {
  const show = (entity: string, name: string) => control(`${entity} show`, name);
  await control('node drain', 'gpu[01-02]', 'Reason=fan noise, ticket=42');
  await control('node down', 'cpu02', 'Reason=dead');
  expect(await cluster.run(['sinfo', '-hR', '-o', '%N %E'])).toBe(
    'cpu02 dead\ngpu[01-02] fan noise, ticket=42',
  );
  await control('node resume', 'gpu[01-02]', 'cpu02');
  await control('node update', 'cpu02', 'Features=fast,new', 'Weight=7');
  expect(await show('node', 'cpu02')).toMatch(/AvailableFeatures=fast,new.*Weight=7/s);
  await control('node update', 'cpu02', 'ActiveFeatures=', 'Weight=1');
  await control('node update', 'cpu02', 'Features=');
  await expect(control('node reboot', 'cpu02', 'ASAP', 'Reason=x')).rejects.toThrow(
    "RebootProgram isn't defined",
  );

  await control('partition create', 'short', 'Nodes=cpu[01-02]', 'MaxTime=10');
  await control('partition update', 'short', 'Hidden=yes');
  expect(await show('partition', 'short')).toMatch(/Hidden=YES.*MaxTime=00:10:00/s);
  await control('partition delete', 'short');
  await expect(show('partition', 'short')).rejects.toThrow('not found');

  await control(
    'reservation create',
    'work',
    'StartTime=now+9days',
    'Duration=60',
    'Nodes=ALL',
    'Users=root',
    'Flags=MAINT',
  );
  await control('reservation update', 'work', 'Users+=labuser', 'Duration+=30');
  expect(await show('reservation', 'work')).toMatch(/Duration=01:30:00.*Users=root,labuser/s);
  await control('reservation delete', 'work');
  expect(await control('controller show', 'reservation')).toContain('No reservations');
});

test('the controller', async () => {
  expect(await control('controller ping')).toContain('is UP');
  await control('controller set-debug', 'verbose');
  await control('controller set-debug-flags', '+Gres');
  expect(await control('controller show', 'config')).toMatch(
    /DebugFlags += Gres.*SlurmctldDebug += verbose/s,
  );
  expect(await project.trellis(['control', 'controller', 'set-debug-flags', '-Gres'])).toMatchObject({
    exitCode: 0,
  });
  await control('controller write-config', project.path('saved.conf'));
  const saved = readdirSync(project.folder).find((name) => name.startsWith('saved.conf'));
  expect(project.read(saved ?? '')).toContain('ClusterName=lab');
  await expect(control('controller write-config', project.path('no/folder'))).rejects.toThrow(
    'Could not create',
  );
  await control('controller reconfigure');
  expect(await control('controller show', 'config')).toMatch(/SlurmctldDebug += info/);
});

test('a script from elsewhere keeps its own name, loses its CRLF, and sees none of our variables', async () => {
  const folder = cluster.path('scratch');
  const submit = async (text: string) =>
    (await submitScript(localHost, { folder, script: { name: 'job.sh', text } })).id;
  const plain = await submit('#!/bin/sh\r\necho "[$SLURM_TIME_FORMAT$SLURM_BITSTR_LEN]"\r\n');
  const named = await submit('#!/bin/sh\n#SBATCH -J own\ntrue\n');
  await cluster.waitForJob(plain, 'COMPLETED');
  expect([await queued(plain, '%j'), await queued(named, '%j')]).toEqual(['job.sh', 'own']);
  expect(readFileSync(`${folder}/slurm-${plain}.out`, 'utf8')).toBe('[]\n');
  await expect(submit('#!/bin/sh\n#SBATCH -p none\ntrue\n')).rejects.toThrow(
    'Invalid partition name specified',
  );
});
