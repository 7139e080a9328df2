// An administrator mends a gres.conf against the slurm.conf beside it.
import { expect, test } from 'vitest';
import { useEditor, useProject } from '../lab/fixtures';

const project = useProject({
  'slurm.conf': [
    'ClusterName=oak',
    'SlurmctldHost=head',
    'GresTypes=gpu,shard',
    'NodeName=gpu[01-04] Sockets=2 CoresPerSocket=16 Gres=gpu:a100:4,shard:16',
    'PartitionName=gpu Nodes=ALL Default=YES MaxTime=2-00:00:00',
  ].join('\n'),
  'gres.conf': [
    '# Two GPUs on each socket',
    'NodeName=gpu[01-04] Name=gpu Type=a100 File=/dev/nvidia[0-1] Cores=0-15',
    'NodeName=gpu[01-02] Name=gpu Type=a100 File=/dev/nvidia[2-3] Cores=16-31',
    'NodeName=gpu[03-04] Name=gpu Type=a10 File=/dev/nvidia[2-3] Cores=16-31',
    'NodeName=gpu[01-04] Name=shard Count=16',
    '',
  ].join('\n'),
});
const editor = await useEditor(project);

test('the hover on a wrong Type says which nodes will be drained', async () => {
  await editor.openFile('gres.conf');
  await editor.squiggles().first().waitFor();
  await editor.goTo(4, 36);
  await editor.command('Show or Focus Hover');
  await editor.page.locator('.monaco-hover').getByText('gpu[03-04] will be drained').waitFor();
  await editor.page.keyboard.press('Escape');
});

test('the quick fix mends it, and completion offers the keys of a record', async () => {
  await editor.goTo(4, 36);
  await editor.page.keyboard.press('Control+.');
  await editor.page.locator('.action-widget').getByText('Change to a100').waitFor();
  await editor.page.keyboard.press('Enter');
  await expect.poll(() => editor.squiggles().count()).toBe(0);
  await editor.goTo(5, 99);
  await editor.page.keyboard.type(' Fl');
  await editor.page.locator('.suggest-widget').getByText('Flags', { exact: true }).waitFor();
  await editor.page.keyboard.press('Enter');

  await editor.page.locator('.suggest-widget').getByText('all_sharing').click();
  await expect.poll(() => editor.editorText()).toContain('Count=16 Flags=all_sharing');
});

test("the lens shows a node's GRES from the unsaved text", async () => {
  await editor.codeLens("Show a node's GRES").click();
  await editor.pick('gpu03');
  await editor.webview().getByRole('cell', { name: '/dev/nvidia[2-3]' }).waitFor();
  expect(await editor.webview().getByText('Problems').count()).toBe(0);
});
