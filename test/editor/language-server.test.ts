import { describe, expect, inject, test } from 'vitest';
import { commandLines } from '../lab/editor/activation';
import { useEditor, useProject } from '../lab/fixtures';

const SCRIPT =
  '#!/bin/bash\n#SBATCH --partition=gpu --time=9:00:00\n#SBATCH --gres=gpu:1 --outptu=log-%j\n#SBATCH -A \necho\n';
const CONFIG = '[slurm]\npartition = "gpu"\n\n[resource_limits]\ngres = "gpu:v100:3"\n';

describe('with a cluster', async () => {
  const editor = await useEditor(useProject({ 'job.sbatch': SCRIPT, 'gourd.toml': CONFIG }));
  const problem = (text: string) =>
    editor.page.locator('.markers-panel .monaco-list-row').filter({ hasText: text });

  test('a batch script is checked by itself, then against the cluster, at the first click in it', async () => {
    await editor.openFile('job.sbatch');
    await editor.problems();
    await problem('Did you mean --output?').waitFor();
    expect(await editor.statusBar().innerText()).toContain('Shell Script');
    expect(await problem('allows at most').count()).toBe(0);
    await editor.textEditor().click();
    await problem('This asks for 9h, but partition gpu allows at most 4h.').waitFor();

    await editor.goTo(4, 12);
    await editor.command('Trigger Suggest');
    await editor.page.locator('.suggest-widget .monaco-list-row', { hasText: 'research' }).click();
    await expect.poll(() => editor.editorText()).toContain('#SBATCH -A research');

    await editor.page.keyboard.type('\n#SB');
    await editor.page.locator('.suggest-widget .monaco-list-row', { hasText: '#SBATCH' }).click();
    await expect.poll(() => editor.editorText()).toContain('research\n#SBATCH --\n');
    await editor.page.keyboard.press('Escape');
  });

  test('gourd.toml is warned of GPUs that no node has, and shows the free ones', async () => {
    await editor.openFile('gourd.toml');
    await editor.goTo(5, 11);
    await editor.command('Show or Focus Hover');
    const hover = editor.page.locator('.monaco-hover:visible');
    await hover.getByText('no node of partition gpu gives more than 2 gpu:v100').waitFor();
    await hover.getByText('a100: 4 of 4 free').waitFor();
  });
});

describe('in an untrusted workspace', async () => {
  const project = useProject({
    'plain.sh': '#!/bin/sh\necho\n',
    'slurm.conf':
      'ClusterName=c\nSlurmctldHost=h\nGresTypes=gpu\nSelectType=select/cons_tres\nNodeName=n[1-2] Gres=gpu:2\n',
    'gres.conf': '\ufeffName=gpu File=/dev/nvidia[0-1]\n',
  });
  await project.trellis(['init', 'deep/down', '-e', 'gpu']);
  await project.trellis(['-c', 'deep/down/gourd.toml', 'run', 'local']);
  const editor = await useEditor(project, { trusted: false });

  test('a shell script without directives starts no server', async () => {
    await editor.openFile('plain.sh');
    await expect.poll(() => editor.log('remoteexthost.log')).toContain('trellis-slurm');
    expect(
      commandLines().filter(
        (line) => line.includes('dist/server.js') && line.includes(inject('extensionsFolder')),
      ),
    ).toEqual([]);
  });

  test('nor does it make Trellis search the workspace, which showing the view does', async () => {
    expect(await editor.commands('Trellis: R')).not.toContain('Trellis: Rerun…');
    await editor.openSidebar();
    await editor.treeItem('Experiments', '#1 gpus').waitFor();
    expect(await editor.commands('Trellis: R')).toContain('Trellis: Rerun…');
  });

  test("a byte-order mark is found and removed, and a node's GRES is shown", async () => {
    await editor.openFile('gres.conf');
    await editor.squiggles().first().waitFor();
    await editor.goTo(1);
    await editor.command('Auto Fix...');
    await expect.poll(() => project.read('gres.conf')).toMatch(/^Name=/);
    await expect.poll(() => editor.squiggles().count()).toBe(0);

    await editor.codeLens("Show a node's GRES").click();
    await editor.pick('n2');
    await editor.webview().getByText('/dev/nvidia').first().waitFor();
  });
});
