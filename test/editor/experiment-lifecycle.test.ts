import { existsSync, rmSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import {
  AT_GATE,
  counting,
  FOLDERS,
  numbers,
  onceEach,
  openGate,
  runsOf,
  slurmTables,
  starts,
} from '../lab/experiments';
import { labCluster, useEditor, useProject } from '../lab/fixtures';

const cluster = labCluster();

describe('in a trusted workspace', async () => {
  const project = useProject({ 'gourd.toml': FOLDERS });
  const editor = await useEditor(project, {
    settings: { 'trellis.cluster.pollSeconds': 2, 'trellis.experiments.enforceTimeLimitLocally': true },
    viewport: { width: 1400, height: 1400 },
  });
  const row = (text: string | RegExp) => editor.treeItem('Experiments', text);
  const useConfig = (count: number, body: string, tables = '') =>
    project.write({
      'gourd.toml': `${FOLDERS}${tables}\n[program.p]\nbinary = "./p"\n${numbers(count)}`,
      p: counting(body),
    });

  beforeEach(async () => {
    for (const name of ['gate', 'starts']) rmSync(project.path(name), { force: true });
    await editor.openSidebar();
    await editor.clearNotifications();
  });

  test('cancels one run from the tree and then the rest', async () => {
    useConfig(3, AT_GATE, '[local]\nnum_threads = 3');
    await editor.command('Trellis: Run Experiment Locally');
    await row(/^#1 .*0\/3, 3 running/).waitFor();
    await editor.expand(row(/^p/));
    await editor.contextMenu(row(/^1: n=1/), 'Cancel Runs');
    await editor.answerDialog('Cancel 1 run of Experiment 1', 'Cancel Run');
    await row(/^#1 .*1\/3, 2 running, 1 cancelled/).waitFor();

    await editor.statusBar().getByText('2 running, 1 cancelled').waitFor();
    await editor.contextMenu(row(/^#1 /), 'Cancel Runs');
    await editor.answerDialog('Cancel 2 runs', 'Cancel Runs');
    await row(/^#1 .*3 cancelled/).waitFor();
    expect((await runsOf(project)).map(({ state }) => state)).toEqual([
      'cancelled',
      'cancelled',
      'cancelled',
    ]);
  });

  test('reruns a chosen run, and keeps the earlier attempt under it', async () => {
    openGate(project);
    await editor.contextMenu(row(/^1: n=1/), 'Rerun');
    await row(/^#1 .*1 succeeded, 2 cancelled/).waitFor();
    await editor.expand(row(/^1 → 3: n=1/));
    await row(/^1: n=1.*earlier attempt/).waitFor();
    expect(starts(project)).toEqual(['p 1']);
  });

  test('deletes only after confirmation', async () => {
    await editor.contextMenu(row(/^#1 /), 'Delete Experiment');
    expect(await editor.answerDialog('Delete Experiment 1', 'Go Back')).toContain(project.path('out/1'));
    expect(existsSync(project.path('out/1'))).toBe(true);
    await editor.contextMenu(row(/^#1 /), 'Delete Experiment');
    await editor.answerDialog('Delete Experiment 1', 'Delete');
    await editor.view('Experiments').getByText('Nothing has been run yet').waitFor();
    expect(existsSync(project.path('out/1'))).toBe(false);
  });

  test('offers a higher limit after a time-out', async () => {
    useConfig(
      2,
      `[ "$1" = 0 ] && exit\necho waiting >&2\n${AT_GATE}`,
      '[resource_limits]\ntime_limit = "2s"',
    );
    await editor.command('Trellis: Run Experiment Locally');
    await editor.notification('1 succeeded, 1 timeout').waitFor();
    await editor.expand(row(/^p/));
    await editor.contextMenu(row(/^1: n=1.*timeout/), "Open Run's Errors");
    await expect.poll(() => editor.editorText()).toContain('waiting');

    openGate(project);
    await editor.command('Trellis: Rerun…');
    await editor.pick('Failed runs');
    await editor.pick(/Raise their limits.*4s/);
    await row(/^#2 .*2 succeeded/).waitFor();
    expect((await runsOf(project))[2]).toMatchObject({ rerunOf: 1, limits: { timeLimitSeconds: 4 } });
  });

  test('sets limits for runs that did not fit, and submits each once beside the command line', async () => {
    await cluster.run(['sacctmgr', '-i', 'modify', 'user', 'root', 'set', 'MaxSubmitJobs=2']);
    useConfig(4, AT_GATE, slurmTables());
    await editor.command('Trellis: Run Experiment on Slurm');
    await row('2 runs still to submit').waitFor();
    await editor.contextMenu(row(/^#3 /), 'Set Limits');
    await editor.pick('Time limit');
    await editor.answer('A duration', '7min');
    await editor.pick('Apply');
    await editor.notification('Set for 2 runs: 7min').waitFor();

    const terminal = project.trellis(['continue', '--wait', '--poll-seconds', '1']);
    openGate(project);
    await row(/^#3 .*4 succeeded/).waitFor();
    expect((await terminal).exitCode).toBe(0);
    expect(starts(project)).toEqual(onceEach(4));
    expect((await runsOf(project)).map(({ limits }) => limits.timeLimitSeconds)).toEqual([
      300, 300, 420, 420,
    ]);
    await cluster.reset();
  });

  test('finds an experiment still going after the window is reopened, and one that ran meanwhile', async () => {
    useConfig(2, AT_GATE, slurmTables());
    await editor.command('Trellis: Run Experiment on Slurm');
    await row(/^#4 .*2 running/).waitFor();
    await editor.reopen(async () => {
      project.write({
        'gourd.toml': project.read('gourd.toml').replace('./p', './q'),
        q: '#!/bin/sh\nexit 3\n',
      });
      await project.trellis(['run', 'local']);
    });
    await editor.openSidebar();
    await row(/^#4 .*2 running/).waitFor();
    await row(/^#5 .*2 failed/).waitFor();
    openGate(project);
    await editor.notification('Experiment 4 (test) has ended: 2 succeeded').waitFor();
    expect(starts(project)).toEqual(onceEach(2));
  });

  test("continues the command line's experiment after its pool was killed", async () => {
    useConfig(3, `[ "$1" = 0 ] && kill -9 $PPID\nexit 0`, '[local]\nnum_threads = 1');
    await project.trellis(['run', 'local', '--detach']);
    await row(/^#6 .*2 unscheduled, 1 lost/).waitFor();
    await editor.contextMenu(row(/^#6 /), 'Continue Experiment');
    await row(/^#6 .*2 succeeded, 1 lost/).waitFor();
    expect(starts(project)).toEqual(onceEach(3));
  });

  test('asks before a large submission', async () => {
    useConfig(1500, '', slurmTables());
    await editor.command('Trellis: Run Experiment on Slurm');
    expect(await editor.answerDialog('Submit 1,500 runs?', 'Go Back')).toContain('125 CPU hours');
    expect(existsSync(project.path('out/7.trellis'))).toBe(false);
  });

  test('offers the build log when a program does not build', async () => {
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
    const git = (...args: string[]) => cluster.run(['git', ...identity, ...args], { cwd: project.folder });
    await git('init', '-q', 'source');
    await git('-C', 'source', 'commit', '-q', '--allow-empty', '-m', 'Start');
    const source = `git_uri = "./source"\ncommit_id = "${await git('-C', 'source', 'rev-parse', 'HEAD')}"`;
    const build = 'build_command = "ls no-such-makefile"\npath = "a.out"';
    project.write({ 'gourd.toml': `${FOLDERS}[program.p.git]\n${source}\n${build}\n${numbers(1)}` });
    await editor.command('Trellis: Run Experiment Locally');
    await editor.answerNotification(/build/, 'Open Build Log');
    await expect.poll(() => editor.editorText()).toMatch(/no-such-makefile.*No such file/);
  });
});

describe('in an untrusted workspace', async () => {
  const config = `${FOLDERS}[program.p]\nbinary = "./p"\nafterscript = "./after"\n${numbers(1)}`;
  const project = useProject({ 'gourd.toml': config, p: '#!/bin/sh\n', after: counting() });
  const editor = await useEditor(project, { trusted: false });

  test('shows what is stored, and runs neither programs nor afterscripts until it is trusted', async () => {
    await project.trellis(['run', 'local', '--detach']);
    await editor.openSidebar();
    await editor.treeItem('Experiments', 'Trellis runs nothing in an untrusted workspace').waitFor();
    await editor.command('Trellis: Run Experiment Locally');
    await editor.notification('Trellis runs nothing in an untrusted workspace').waitFor();
    expect(existsSync(project.path('out/2.trellis'))).toBe(false);
    expect(starts(project)).toEqual([]);

    await editor.answerNotification('untrusted workspace', 'Manage Trust');
    await editor.page.locator('.workspace-trust-buttons .monaco-button').first().click();
    await editor.treeItem('Experiments', /^#1 .*1 succeeded/).waitFor();
    await expect.poll(() => starts(project)).toHaveLength(1);
  });
});
