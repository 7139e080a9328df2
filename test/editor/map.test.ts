import { expect, test } from 'vitest';
import { labCluster, useEditor, useProject } from '../lab/fixtures';

const HOSTILE_NAME = '<img src=x onerror=alert(1)>';

const cluster = labCluster();
const editor = await useEditor(useProject());
const page = () => editor.webview();
const card = (node: string) => page().locator(`[data-node=${node}]`);
const row = (text: string) => page().getByRole('row').filter({ hasText: text });
const nodesThatAre = (kind: string) =>
  page()
    .locator(`.card${kind}`)
    .evaluateAll((cards) => cards.map((element) => element.getAttribute('data-node')));
let id: string;

test("a job's row lights its node, and its name stays text", async () => {
  const first = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=gpu:a100:1']);
  await cluster.waitForJob(first, 'RUNNING');
  id = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=gpu:a100:2', '-J', HOSTILE_NAME], {
    user: 'labuser',
  });
  await cluster.waitForJob(id, 'RUNNING');
  await cluster.run(['scancel', first]);
  await cluster.waitForJob(first, 'CANCELLED');

  await editor.command('Trellis: Show Cluster Map');
  await row(HOSTILE_NAME).click();
  await expect.poll(() => nodesThatAre('.lit')).toEqual(['gpu01']);
  expect(await page().locator('img').count()).toBe(0);
  const clock = await row(HOSTILE_NAME).locator('time').innerText();
  await expect.poll(() => row(HOSTILE_NAME).locator('time').innerText()).not.toBe(clock);
});

test('no column is cut off in any mode, and a wider table has more', async () => {
  const table = page().getByRole('grid');
  for (const name of ['Partitions', 'Reservations', 'GRES', 'Jobs']) {
    await page().getByRole('tab', { name }).click();
    expect(await table.evaluate((element) => element.scrollWidth - element.clientWidth)).toBe(0);
  }
  const splitter = page().getByRole('separator');
  const columns = () => table.getByRole('columnheader').count();
  const before = await columns();
  for (const key of ['ArrowLeft', 'ArrowLeft', 'ArrowLeft']) await splitter.press(key);
  await expect.poll(columns).toBeGreaterThan(before);
  for (const key of ['ArrowRight', 'ArrowRight', 'ArrowRight']) await splitter.press(key);
  await expect.poll(columns).toBe(before);
});

test('the job is on the cells of the GPUs that Slurm gave it', async () => {
  const [, held = ''] = /IDX:([\d,-]+)/.exec(await cluster.run(['scontrol', '-d', 'show', 'job', id])) ?? [];
  await page()
    .getByRole('button', { name: /a100 2 of 4 free/ })
    .click();
  await card('gpu01').click();
  const expected = ['0', '1', '2', '3'].map(
    (index) => `GPU ${index}` + (held.split(/[,-]/).includes(index) ? `#${id}` : 'free'),
  );
  await expect.poll(() => card('gpu01').locator('.gpu').allTextContents()).toEqual(expected);
  expect(await nodesThatAre('')).toEqual(['gpu01']);
  expect(await row('gpu:a100').getAttribute('aria-selected')).toBe('true');
  await card('gpu01').hover({ position: { x: 20, y: 10 } });
  await page()
    .getByRole('tooltip')
    .getByText(`in use by job ${id} (${HOSTILE_NAME}, labuser)`)
    .first()
    .waitFor();
});

test('the mode, the filter and the selection outlast a reload', async () => {
  await Promise.all([editor.page.waitForEvent('load'), editor.command('Developer: Reload Window')]);
  await expect.poll(() => nodesThatAre('.lit').catch(() => []), { timeout: 60_000 }).toEqual(['gpu01']);
  expect(await card('gpu01').locator('.gpu').count()).toBe(4);
  const list = page().getByRole('combobox', { name: 'GRES' });
  await expect.poll(() => list.locator('.selected-value').innerText()).toBe('gpu:a100');
  await page().getByRole('button', { name: 'Clear' }).click();
  await page().getByRole('tab', { name: 'Jobs' }).click();
  await page().getByRole('textbox').first().fill('cpu[01-02]');
  await expect.poll(() => nodesThatAre('')).toEqual(['cpu01', 'cpu02']);
});

test('two nodes are chosen and drained by keyboard', async () => {
  for (const key of ['Home', 'Shift+ArrowRight', 'Enter']) await page().getByRole('application').press(key);
  await editor.pick('Drain');
  await editor.answer(/reason/i, 'new fans');
  await expect.poll(() => nodesThatAre('.drained')).toEqual(['cpu01', 'cpu02']);
  expect(await card('cpu02').innerText()).toContain('new fans');
});

test('a failed poll leaves the map, marked as out of date', async () => {
  await cluster.stop('slurmctld');
  try {
    await page().getByRole('button', { name: 'Refresh' }).click();
    await page().getByText('This map is out of date').waitFor({ timeout: 60_000 });
    expect(await nodesThatAre('')).toEqual(['cpu01', 'cpu02']);
  } finally {
    await cluster.start('slurmctld');
  }
  expect(editor.log()).not.toContain('page failed');
});
