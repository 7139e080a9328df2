import { expect, test } from 'vitest';
import { labCluster, useEditor, useProject } from '../lab/fixtures';
import { useNode } from '../lab/ssh';

const cluster = labCluster();
const node = await useNode({ home: { '.bashrc': 'PS1="ready> "' } });
const project = useProject({});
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
