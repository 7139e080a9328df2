import { describe, expect, test } from 'vitest';
import { labCluster, useEditor, useProject } from '../lab/fixtures';

const cluster = labCluster();
const SCRIPT =
  '#!/bin/sh\n#SBATCH --job-name=from-editor\n#SBATCH --output=result-%j.txt\necho made by the script\n';
const HOSTILE_NAME = 'train $(zap) [x](command:y)';

const stateOf = (id: string) => cluster.run(['squeue', '-h', '-t', 'all', '-j', id, '-o', '%T %r']);
const nodeState = (name: string) => cluster.run(['sinfo', '-hN', '-n', name, '-o', '%T %E']);

describe('an administrator, with Slurm on this machine', async () => {
  const project = useProject({ 'job.sh': SCRIPT, 'nodes.txt': 'gpu[08-10],cpu1' });
  const editor = await useEditor(project, {
    settings: { 'trellis.cluster.notifyWhenJobsEnd': 'failed' },
    viewport: { width: 1400, height: 1200 },
  });
  const job = (text: string | RegExp) => editor.treeItem('Jobs', text);
  const item = (text: string | RegExp) => editor.treeItem('Cluster', text);
  const refresh = () => editor.command('Trellis: Refresh Jobs and Cluster');

  test('sees a GPU job, its steps, its output and the GPUs that it leaves free', async () => {
    await editor.openSidebar();
    await item('a100: 4 of 4 free').waitFor();
    const flags = ['-p', 'gpu', '--gres=gpu:a100:3', '-J', HOSTILE_NAME, '-o', 'my out-%j.txt'];
    const id = await cluster.submit('echo epoch 1; srun sleep 600', flags);
    await expect.poll(() => cluster.run(['squeue', '-hs', '-j', id])).toContain(`${id}.0`);
    await refresh();

    const row = job(`${id} ${HOSTILE_NAME}`);
    await editor.view('Experiments').waitFor({ state: 'detached' });
    await expect.poll(() => row.innerText()).toMatch(/\d+s of 4h · 3× a100 · gpu01/);
    await expect.poll(() => item('a100: 1 of 4 free').innerText()).toContain('on gpu01');
    await expect.poll(() => item(/^gpu01/).innerText()).toContain('■■■□');
    await expect.poll(() => editor.statusBar().innerText()).toMatch(/Jobs\s+1\s+0/);
    const before = await row.innerText();
    await expect.poll(() => row.innerText()).not.toBe(before);

    await editor.expand(row);
    await job(`${id}.0 sleep`).waitFor();
    await row.click();
    await expect.poll(() => editor.editorText()).toContain('epoch 1');
    await editor.contextMenu(row, 'Show Batch Script');
    await expect.poll(() => editor.editorText()).toContain('srun sleep 600');

    await editor.expand(item(/^gpu01/));
    await editor.expand(item('gpu:a100'));
    await expect.poll(() => item(/^GPU 2/).innerText()).toContain(`${id} ${HOSTILE_NAME}`);
    expect(await item(/^GPU 3/).innerText()).toContain('free');
    await editor.expand(item(/^gpu01/), false);
  });

  test('holds, releases, changes and cancels a job', async () => {
    const id = await cluster.submit('true', ['-J', 'later', '--begin=now+1hour']);
    await refresh();
    const row = job(`${id} later`);
    await expect.poll(() => row.innerText()).toMatch(/starts in (1h|59m) · waiting for its start time/);

    await editor.contextMenu(row, /^Hold Job$/);
    await expect.poll(() => row.innerText()).toContain('held until');
    await editor.contextMenu(row, 'Release Job');
    await expect.poll(() => row.innerText()).not.toContain('held until');

    await editor.contextMenu(row, 'Update Job');
    await editor.pick('TimeLimit');
    await editor.answer('TimeLimit:', 'soon');
    await editor.answer('"soon" is not valid for TimeLimit', '90');
    await editor.pick('Apply');
    await expect.poll(() => cluster.run(['squeue', '-h', '-j', id, '-o', '%l'])).toBe('1:30:00');

    await editor.contextMenu(row, 'Cancel Job');
    await editor.dialog().waitFor();
    expect(await stateOf(id)).toContain('PENDING');
    expect(await editor.answerDialog('Cancel Job', 'Cancel Job')).toContain(`scancel --verbose ${id}`);
    await expect.poll(() => row.innerText()).toContain('cancelled');
    expect(await stateOf(id)).toContain('CANCELLED');
  });

  test("changes a step's time limit, and cancels the step while its job goes on", async () => {
    const id = await cluster.submit('srun sleep 600; sleep 600', ['-J', 'steps']);
    const steps = () => cluster.run(['squeue', '-hs', '-j', id, '-o', '%i %l']);
    await expect.poll(steps).toContain(`${id}.0`);
    await refresh();
    await editor.expand(job(`${id} steps`));
    await editor.contextMenu(job(`${id}.0 sleep`), "Change Step's Time Limit");
    await editor.answer('TimeLimit:', '20');
    await editor.answerDialog(`StepId=${id}.0`, "Change Step's Time Limit");
    await expect.poll(steps).toContain(`${id}.0 20:00`);

    await editor.slurmAction('Cancel Step');
    await editor.pick(`${id} steps`);
    await editor.pick(`${id}.0`);
    await editor.answerDialog(`${id}.0`, 'Cancel Step');
    await expect.poll(steps).not.toContain(`${id}.0`);
    expect(await stateOf(id)).toContain('RUNNING');
    await editor.expand(job(`${id} steps`), false);
    await cluster.run(['scancel', id]);
  });

  test('expands a selected hostlist, and compresses it again', async () => {
    await editor.openFile('nodes.txt');
    await editor.page.keyboard.press('Control+A');
    await editor.slurmAction('Expand Selected Hostlist');
    await expect.poll(() => editor.editorText()).toBe('gpu08,gpu09,gpu10,cpu1');
    await editor.slurmAction('Compress Selected Host Names');
    await expect.poll(() => editor.editorText()).toBe('cpu1,gpu[08-10]');
    await editor.command('File: Revert File');
  });

  test('drains two nodes at once, and resumes them from the palette', async () => {
    await item(/^cpu02/).click();
    await item(/^gpu02/).click({ modifiers: ['Control'] });
    await editor.contextMenu(item(/^cpu02/), 'Drain Node');
    await editor.answer('Reason:', 'fan noise, ticket=42');
    await expect.poll(() => item(/^cpu02/).innerText()).toContain('drained: fan noise, ticket=42');
    expect(await nodeState('gpu02')).toBe('drained fan noise, ticket=42');
    expect(await item('v100: 0 of 2 free').innerText()).toContain('2 unavailable');

    await editor.slurmAction('Resume Node');
    await editor.pick('Choose several');
    await editor.quickInput().getByRole('button', { name: 'OK' }).waitFor();
    await editor.pick('cpu02');
    await editor.pick('gpu02');
    await editor.quickInput().getByRole('button', { name: 'OK' }).click();
    await expect.poll(() => nodeState('cpu02')).toMatch(/^idle/);
    await expect.poll(() => item(/^gpu02/).innerText()).not.toContain('drained');
  });

  test('keeps the answers of a form that Slurm refuses', async () => {
    await editor.slurmAction('Create Reservation…');
    await editor.answer('The name of the new reservation', 'course');
    await editor.answer('StartTime:', 'now+1day');
    await editor.answer('Duration:', '2h');
    await editor.quickPickRows().filter({ hasText: 'gpu02' }).waitFor();
    await editor.quickInput().getByRole('button', { name: /^Back/ }).click();
    await editor.answer(/\(2\/4\).*Duration:/s, '30m');
    await editor.answer('Nodes:', 'cpu09');
    await editor.pick('root');
    await editor.quickInput().getByRole('button', { name: 'OK' }).click();
    await editor.pick('Apply');
    await editor.answerNotification('Invalid node name', 'Change and Try Again');
    await editor.pick(/^Nodes/);
    await editor.answer('Nodes:', 'cpu02');
    await editor.pick('Apply');
    await editor.expand(item(/^Reservations\s*1/));
    await expect.poll(() => item('course').innerText()).toContain('for 30m · cpu02');
  });

  test('gets one notice for an array that fails, and finds it in the history', async () => {
    const id = await cluster.submit('exit $SLURM_ARRAY_TASK_ID', ['-J', 'sweep', '--array=0-2', '--hold']);
    await refresh();
    await expect.poll(() => job(`${id} sweep`).innerText()).toContain('3 pending');
    await cluster.run(['scontrol', 'release', id]);
    await expect
      .poll(() => cluster.run(['sacct', '-nXP', '-j', id, '-o', 'State']))
      .toBe('COMPLETED\nFAILED\nFAILED');
    await refresh();
    await editor.notification(`Array ${id} (sweep) has ended: 1 completed, 2 failed.`).waitFor();

    await editor.slurmAction('Filter Jobs…');
    await editor.answer('Filter Jobs', `sweep ${id}_`);
    await editor.expand(job('History'));
    await expect
      .poll(() => editor.treeItems('Jobs').allInnerTexts())
      .toEqual([expect.stringMatching(/^History/), expect.stringContaining('sweep')]);
    await editor.expand(editor.treeItems('Jobs', 'sweep').last());
    await expect.poll(() => job(`${id}_2`).innerText()).toContain('failed with exit code 2');
    await editor.expand(job('History'), false);
    await editor.slurmAction('Show History as a Table');
    await expect.poll(() => editor.editorText()).toMatch(new RegExp(`CPU USED.*${id}_2 +sweep +failed`, 's'));
    await editor.view('Jobs').locator('.pane-header').hover();
    await editor.view('Jobs').getByRole('button', { name: 'Clear Job Filter' }).click();
  });

  test('submits the open script after another job', async () => {
    const first = await cluster.submit('true', ['-J', 'first', '--hold']);
    await refresh();
    await job(`${first} first`).waitFor();
    await editor.openFile('job.sh');
    await editor.slurmAction('Submit a Script After Another Job…');
    await editor.pick(`${first} first`);
    await editor.pick('After they succeed');
    await expect.poll(() => job('from-editor').innerText()).toContain('waiting for');
    const id = await cluster.run(['squeue', '-h', '-n', 'from-editor', '-o', '%i']);
    expect(await cluster.run(['squeue', '-h', '-j', id, '-o', '%E'])).toContain(`afterok:${first}`);
    await cluster.run(['scontrol', 'release', first]);
    await cluster.waitForJob(id, 'COMPLETED');
    expect(project.read(`result-${id}.txt`)).toBe('made by the script\n');
  });

  test('an ordinary user over SSH is offered only their own rights, and reads a refusal', async () => {
    // Slurm lets a user give more time to a pending job, but not to a running one.
    const id = await cluster.submit('sleep 600', ['-J', 'mine', '--time=10'], { user: 'labuser' });
    await cluster.waitForJob(id, 'RUNNING');
    await editor.clearNotifications();
    await editor.command('Trellis: Add Cluster');
    await editor.pick('lab');
    const row = job(`${id} mine`);
    await row.waitFor();
    expect(await editor.treeItems('Jobs', 'train').count()).toBe(0);
    expect(await editor.contextMenuEntries(item(/^cpu02/))).toEqual([
      'Start Interactive Session…',
      'Show Node Details',
      'Copy ID or Name',
    ]);
    await editor.command('Trellis: Slurm Actions…');
    await editor.quickInput().getByPlaceholder('Choose an action').fill('Node');
    await editor.quickPickRows().filter({ hasText: 'Show Node Details' }).waitFor();
    expect(await editor.quickPickRows().filter({ hasText: 'Drain' }).count()).toBe(0);
    await editor.page.keyboard.press('Escape');

    await editor.contextMenu(row, "Change Job's Time Limit");
    await editor.answer('TimeLimit:', '+30');
    await editor.notification('Access/permission denied').waitFor();

    await editor.slurmAction("Show Everyone's Jobs");
    await expect.poll(() => job('train').innerText()).toContain('root');
    expect(await editor.contextMenuEntries(job('train'))).toEqual(['Show Job Details', 'Copy ID or Name']);
  });
});
