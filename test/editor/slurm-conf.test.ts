// An administrator mends a gres.conf, plans a topology, and holds both against the running cluster.
import { expect, test } from 'vitest';
import { useEditor, useProject } from '../lab/fixtures';

const project = useProject({
  'slurm.conf': [
    'ClusterName=oak',
    'SlurmctldHost=head',
    'GresTypes=gpu,shard',
    'TopologyPlugin=topology/tree',
    'NodeName=gpu[01-04] Sockets=2 CoresPerSocket=16 Gres=gpu:a100:4,shard:16',
    'PartitionName=gpu Nodes=ALL Default=YES MaxTime=2-00:00:00',
  ].join('\n'),
  'topology.conf': 'SwitchName=old Nodes=gpu[01-03]\n',
  'next/topology.yaml': '- topology: net\n  flat: true\n  cluster_defualt: true\n',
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

async function closeSide(): Promise<void> {
  const groups = editor.page.locator('.editor-group-container');
  await groups.nth(1).locator('.tab').click({ button: 'middle' });
  await expect.poll(() => groups.count()).toBe(1);
}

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

test('the planner edits topology.conf step by step, and a step is undone', async () => {
  await closeSide();
  await editor.openFile('topology.conf');
  await editor.codeLens('Plan on the map').click();
  const map = editor.webview();
  const box = (name: string) => map.getByRole('region', { name, exact: true });
  await box('Under no switch').getByText('gpu04').waitFor();
  await box('old').getByText('gpu03').click();
  await map.getByText('gpu04').click({ modifiers: ['Shift'] });
  await editor.screenshot('planner-chosen');
  await map.getByText('New Switch').click();
  await box('top').getByRole('region', { name: 's1' }).getByText('gpu03').waitFor();
  await editor.page.locator('.view-line', { hasText: /SwitchName=s1\sNodes=gpu\[03-04\]/ }).waitFor();
  await map.getByRole('textbox', { name: 'Size' }).fill('1');
  await map.getByText('Split All').click();
  await map.getByRole('button', { name: 'Remove s4' }).click();
  await box('Under no switch').getByText('gpu04').waitFor();
  await editor.setTheme('light');
  await editor.screenshot('planner-light');
  await map.getByText('Undo').click();
  await box('s4').getByText('gpu04').waitFor();
});

test('a type is renamed in both files, and the records are aligned', async () => {
  await closeSide();
  await editor.openFile('gres.conf');
  await editor.goTo(2, 37);
  await editor.page.keyboard.press('F2');
  await editor.page.locator('.rename-input').fill('h100');
  await editor.page.keyboard.press('Enter');
  await expect.poll(() => editor.editorText()).not.toContain('a100');
  await editor.command('Format Document');
  await expect.poll(() => editor.editorText()).toMatch(/Name=gpu\s{3}Type/);
  await editor.openFile('slurm.conf');
  await expect.poll(() => editor.editorText()).toContain('gpu:h100:4');
});

test('slurm.conf is compared with the running cluster', async () => {
  await editor.codeLens('Compare with the cluster').click();
  await editor
    .webview()
    .getByRole('row', { name: /gpu01 GRES .*h100.* gpu:a100:4/ })
    .waitFor();
  await editor.screenshot('compared');
});

test("the cluster's own files open read-only, and know each other", async () => {
  await closeSide();
  await editor.slurmAction("Open Cluster's Configuration Files…");
  await editor.pick('gres.conf');
  await expect.poll(() => editor.editorText()).toContain('v100');
  await editor.page.keyboard.type('x');
  await editor.page.getByText('Cannot edit in read-only editor').first().waitFor();
  await editor.page.keyboard.press('Escape');
  await editor.codeLens("Show a node's GRES").click();
  await editor.pick('gpu02');
  await editor.webview().getByText('It must have').waitFor();
  await editor.screenshot('cluster-files');
});

test('topology.yaml is checked, though it stays YAML', async () => {
  await closeSide();
  await editor.openFile('next/topology.yaml');
  await editor.squiggles('warning').first().waitFor();
});
