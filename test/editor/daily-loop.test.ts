// Submit, watch, read the error and fix it: from a laptop, over SSH, at the default interval of polls.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { labCluster, useEditor, useProject } from '../lab/fixtures';
import { useNode } from '../lab/ssh';
import { Wire } from '../lab/ssh-wire';

const cluster = labCluster();
const node = await useNode({
  home: {
    '.profile': 'PATH=$HOME/bin:$PATH',
    // The lab's GPUs are only device files.
    'bin/nvidia-smi': '#!/bin/sh\necho "$CUDA_VISIBLE_DEVICES, Stand-in, 87, 2048, 40960"\n',
    'clone/train.py': 'print("from the clone")\n',
  },
});
const wire = await Wire.to(node.port);
afterAll(() => wire.close());
node.addHost('far', { Port: wire.port });

const model = (body: string) => `# A model.\n\ndef build(lr):\n    ${body}\n`;
const project = useProject({
  'gourd.toml': '[program.train]\ncommand = "python3 train.py {lr}"\n[parameter]\nlr = [0, 0.1]\n',
  'model.py': model('return 1 / lr'),
  'train.py': `import os, sys, time
from model import build
size = build(float(sys.argv[1]))
print("".join("epoch %d\\n" % n for n in range(200)), end="", flush=True)
print("\\r 10%|#   |\\r100%|####|\\n\\033[32mconverged\\033[0m", flush=True)
while not os.path.exists(os.path.expanduser("~/gate")): time.sleep(0.1)
print("saved")
`,
  'job.sbatch':
    '#!/bin/sh\n#SBATCH --partition=gpu --gres=gpu:a100:1\n#SBATCH --output=logs/%x-%j.out\npython3 train.py 0\n',
});
const editor = await useEditor(project, {
  // With no config of its own, this side cannot reach Slurm except over SSH.
  env: { SLURM_CONF: '/dev/null' },
  settings: { 'trellis.remote.sshConfig': node.sshConfig, 'trellis.remote.clusters': { far: {} } },
  viewport: { width: 1500, height: 1200 },
});
const run = (text: string | RegExp) => editor.treeItem('Experiments', text);
const job = (text: string | RegExp) => editor.treeItem('Jobs', text);
const text = () => editor.editorText();
const hover = () => editor.page.locator('.workbench-hover');

async function followFrame(): Promise<void> {
  const link = editor.textEditor().locator('.detected-link', { hasText: /line\s4/ });
  await link.last().click({ modifiers: ['Control'] });
  await editor.activeTab().filter({ hasText: 'model.py' }).waitFor();
  await editor.statusBar().getByText('Ln 4, Col 1').waitFor();
}

async function submitted(): Promise<string> {
  const [id = ''] = /\d+/.exec(await editor.notification('Submitted job').innerText()) ?? [];
  return id;
}

beforeEach(() => editor.clearNotifications());

test("a failed run shows its error, and a frame in the snapshot opens the workspace's file", async () => {
  await editor.openSidebar();
  await editor.statusBar().getByText('This machine').click();
  await editor.pick('far');
  await editor.statusBar().getByText('far: connected').waitFor();
  await editor.command('Trellis: Run Experiment on Slurm');
  await editor
    .statusBar()
    .getByText(/#1 .*1\/2, 1 running, 1 failed/)
    .waitFor();
  expect(await editor.notification('running').count()).toBe(0);
  await editor.expand(run(/^train/));
  await run(/^0: lr=0/).hover();
  await expect.poll(() => hover().innerText()).toMatch(/^ZeroDivisionError: .*\nRun 0 on lr=0: failed/);
  await run(/^0: lr=0/).click();
  await editor.activeTab().filter({ hasText: 'Run 0 stderr · lr=0' }).waitFor();
  await expect.poll(text).toContain('ZeroDivisionError');
  await followFrame();

  await editor.command('View: Close All Editors');
  await editor.command('Trellis: Show Results');
  await editor
    .webview()
    .locator('.failure')
    .getByRole('button', { name: /model.py", line 4/ })
    .click();
  await editor.activeTab().filter({ hasText: 'model.py' }).waitFor();
  await editor.contextMenu(run(/^0: lr=0/), "Show Run's Folder");
  await editor.pick('stderr');
  await expect.poll(text).toContain('ZeroDivisionError');
  await editor.command('View: Close All Editors');
});

test('a log opens at its end, with its colours and one line for a progress bar, and follows', async () => {
  await run(/^1: lr=0.1.*running · under 1m/).click();
  await expect.poll(text).toContain('epoch 199\n100%|####|\nconverged');
  const colourOf = (word: string) =>
    editor
      .textEditor()
      .getByText(word, { exact: true })
      .evaluate((span) => getComputedStyle(span).color);
  await expect.poll(() => colourOf('converged')).toBe('rgb(13, 188, 121)');
});

test('offline is said once, and clears by itself, also on an experiment that ended meanwhile', async () => {
  wire.down = true;
  wire.cut();
  await job(/Reconnect.*far is offline/).waitFor();
  await run(/^#1 .*last seen/).waitFor();
  expect(await editor.page.locator('.part.sidebar').innerText()).not.toMatch(/Cannot reach|was lost/);
  writeFileSync(join(node.home, 'gate'), '');
  await cluster.waitForEmptyQueue();
  wire.down = false;
  await editor.statusBar().getByText('far: connected').waitFor();
  await expect.poll(text).toContain('converged\nsaved');
  await editor.notification('1 succeeded, 1 failed').waitFor();
  await job('1 completed, 1 failed').waitFor();
  expect(await editor.page.locator('.part.sidebar').innerText()).not.toMatch(
    /offline|could not be read|stale/i,
  );
  expect(
    (await project.trellis(['--host', 'far', '--ssh-config', node.sshConfig, 'logs', '-i', '1'])).stdout,
  ).toMatch(/^epoch 0\n.*saved$/s);
});

test("a script is estimated, gets its log folder, and runs beside its project's files", async () => {
  await editor.openFile('job.sbatch');
  await editor.codeLens('When would it start?').click();
  await editor.codeLens(/Would start now on gpu01/).waitFor();
  expect(await cluster.run(['squeue', '-h'])).toBe('');
  await editor.codeLens('Submit to far').click();
  await editor.pick("Beside this project's files");
  await editor.answerDialog('Create logs/?', 'Create and Submit');
  const row = job(new RegExp(`^${await submitted()} job.sbatch.*failed with exit code 1`));
  await row.hover();
  await expect.poll(() => hover().innerText()).toMatch(/^ZeroDivisionError/);
  await row.click();
  await expect.poll(text).toContain('ZeroDivisionError');
  await followFrame();
});

test('submitted again, it has the mended code, and shows what it uses', async () => {
  project.write({ 'model.py': model('import time; print("mended", flush=True); time.sleep(600)') });
  await editor.contextMenu(job('job.sbatch'), 'Submit Again');
  const id = await submitted();
  await editor.answerNotification('Submitted job', 'Open Output');
  await editor
    .activeTab()
    .filter({ hasText: `Job ${id} output` })
    .waitFor();
  await expect.poll(text).toContain('mended');
  const row = job(new RegExp(`^${id} .*gpu01`));
  await editor.contextMenu(row, 'Show What the Job Uses');
  await expect
    .poll(text)
    .toMatch(/CPU +\d+% of 1 CPU.*Memory +[\d.]+ MB of 100 MB.*gpu01 +GPU 0 +Stand-in +87% +2 GB of 40 GB/s);
  await editor.setTheme('light');
  await editor.contextMenu(row, 'Show Job Details');
  await expect.poll(text).toMatch(/State +running.*Resources +1 CPU, 100 MB, gpu:a100:1/s);
  await editor.codeLens("Show Slurm's Own Text").click();
  await expect.poll(text).toContain(`JobId=${id} JobName=job.sbatch`);
  await cluster.run(['scancel', id]);
});

test("the palette knows Slurm's words", async () => {
  for (const word of ['squeue', 'sbatch', 'scancel', 'sinfo', 'gpu'])
    expect(await editor.commands(word)).toContainEqual(
      expect.stringMatching(new RegExp(`^Trellis: .*${word}`, 'i')),
    );
});

test('a script can run in a folder of the cluster instead, which is named once', async () => {
  await editor.openFile('job.sbatch');
  await editor.codeLens('Runs in an uploaded copy').click();
  await editor.pick('In a folder');
  await editor.answer("The project's folder", '~/clone');
  await editor.codeLens(`${node.home}/clone`).waitFor();
  await editor.codeLens('Submit to far').click();
  await editor.answerDialog('Create logs/?', 'Create and Submit');
  await editor.answerNotification('Submitted job', 'Open Output');
  await expect.poll(text).toContain('from the clone');
  await editor
    .view('Jobs')
    .getByText(/as of \d+s ago/)
    .waitFor();
});
