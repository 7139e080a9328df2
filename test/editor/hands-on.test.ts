import { expect, test } from 'vitest';
import { debugpyFolder } from '../lab/debugging';
import { labCluster, useEditor, useProject } from '../lab/fixtures';
import { useNode } from '../lab/ssh';

const cluster = labCluster();
const node = await useNode({ home: { '.bashrc': 'PS1="ready> "' } });
const project = useProject({
  'gourd.toml': `setup = ["export PYTHONPATH=${await debugpyFolder(cluster)}"]
[program.train]
command = "python3 train.py {lr}"
[parameter]
lr = [0.5]
[resource_limits]
partition = "gpu"
gpus = "v100:1"`,
  'train.py': `import json, os, sys
rate, node = float(sys.argv[1]), os.environ.get("SLURMD_NODENAME", "this machine")
print("step", json.dumps({"rate": rate}))
json.loads(node)
`,
});
const editor = await useEditor(project, {
  // With no config of its own, this side cannot reach Slurm except over SSH.
  env: { SLURM_CONF: '/dev/null' },
  settings: {
    'trellis.remote.sshConfig': node.sshConfig,
    'trellis.remote.clusters': { node: {} },
    'terminal.integrated.gpuAcceleration': 'off',
  },
  viewport: { width: 1400, height: 1000 },
});
const screen = async () =>
  (await editor.page.locator('.terminal-wrapper.active:visible .xterm-rows').innerText()).replaceAll(
    '\u00a0',
    ' ',
  );

async function type(line: string): Promise<void> {
  await expect.poll(screen).toContain('ready>');
  await editor.page.locator('.terminal-wrapper.active:visible').click();
  await editor.page.keyboard.type(`${line}\n`);
}

test('a terminal opens on the login node, follows its size, and closes on exit', async () => {
  await editor.openSidebar();
  await editor.statusBar().getByText('This machine').click();
  await editor.pick('node');
  await editor.statusBar().getByText('node: connected').waitFor();
  await editor.command('Trellis: Open Terminal on Cluster…');
  await editor.pick('On the login node');
  await type(
    'echo $(id -un); was=$(stty size); while [ "$(stty size)" = "$was" ]; do sleep 0.05; done; echo new $?',
  );
  await expect.poll(screen).toMatch(/^labuser/m);
  await editor.page.setViewportSize({ width: 1300, height: 1000 });
  await expect.poll(screen).toContain('new 0');
  await type('exit');
  await editor.page.locator('.terminal-wrapper').waitFor({ state: 'detached' });
});

test('an allocation is chosen with the free GPUs in sight, entered as a job, and released on closing', async () => {
  await editor.command('Trellis: Open Terminal on Cluster…');
  await editor.pick('In a new allocation');
  await editor.pick(/gpu.*4 of 4 a100 free/);
  await editor.pick(/1 × v100.*free on gpu02/);
  await editor.answer('how long', '12m');
  await type('echo on $SLURMD_NODENAME');
  await expect.poll(screen).toContain('on gpu02');
  expect(await cluster.run(['squeue', '-h', '-o', '%l'])).toBe('12:00');

  await editor.contextMenu(editor.treeItem('Jobs', /shell/), 'Open Terminal in Job');
  await expect.poll(screen).toContain('--overlap');
  await type('echo in $SLURMD_NODENAME');
  await expect.poll(screen).toContain('in gpu02');
  await editor.command('Terminal: Kill All Terminals');
  await cluster.waitForEmptyQueue();
  expect(node.logins).toBe(1);
});

const run = () => editor.treeItem('Experiments', /^0: /);
const variable = (text: RegExp) =>
  editor.page.locator('.debug-variables .monaco-list-row').filter({ hasText: text });

test("a failed run's folder opens in a terminal, and its debugger's wait can be cancelled", async () => {
  await editor.command('Trellis: Run Experiment on Slurm');
  await editor.treeItem('Experiments', /^#1 .*1 failed/).waitFor();
  await editor.expand(editor.treeItem('Experiments', /^train/));
  await editor.contextMenu(run(), "Open Terminal in Run's Folder");
  await type('tail -1 stderr');
  await expect.poll(screen).toContain('JSONDecodeError');

  await cluster.waitForEmptyQueue();
  const blocker = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=gpu:v100:2']);
  await editor.contextMenu(run(), /^Debug This Run$/);
  await editor.answerNotification('is in the queue', 'Cancel');
  await expect.poll(() => cluster.run(['squeue', '-h', '-o', '%i'])).toBe(blocker);
  await cluster.run(['scancel', blocker]);
});

test("a run stops at the workspace's breakpoint on a GPU node, and stopping releases the node", async () => {
  await editor.openFile('train.py');
  await editor.goTo(3);
  await editor.command('Debug: Toggle Breakpoint');
  await editor.openSidebar();
  await editor.contextMenu(run(), /^Debug This Run$/);
  await variable(/node.*'gpu02'/).waitFor();
  await editor.textEditor().locator('.debug-top-stack-frame-line').waitFor();
  expect(await editor.page.locator('.tab', { hasText: 'train.py' }).count()).toBe(1);
  await editor.command('Debug: Continue');
  await editor.page.locator('.exception-widget').getByText('JSONDecodeError').first().waitFor();
  await editor.page.locator('.repl').getByText('step {"rate": 0.5}').waitFor();
  await editor.command('Debug: Stop');
  await cluster.waitForEmptyQueue();
  expect(node.logins).toBe(1);
});

test('the same run stops on this machine', async () => {
  await editor.openSidebar();
  await editor.contextMenu(run(), 'Debug This Run on This Machine');
  await editor.command('View: Show Run and Debug');
  await variable(/node.*'this machine'/).waitFor();
  await editor.command('Debug: Stop');
});

test('a Python without debugpy gets the command that installs it', async () => {
  const setup = '"python3 -m venv --without-pip bare", ". bare/bin/activate"';
  project.write({ 'gourd.toml': project.read('gourd.toml').replace(/"export.*"/, setup) });
  await editor.openSidebar();
  await editor.contextMenu(run(), /^Debug This Run$/);
  await editor
    .notification(/Install it with: .*bare.*debugpy/)
    .getByRole('button', { name: 'Copy Command' })
    .waitFor();
  expect(await editor.dialog().count()).toBe(0);
  await cluster.waitForEmptyQueue();
});
