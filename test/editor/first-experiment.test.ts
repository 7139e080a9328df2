// The main job, end to end, as a newcomer does it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, inject, test } from 'vitest';
import { commandLines } from '../lab/editor/activation';
import { labCluster, useEditor, useProject } from '../lab/fixtures';

const cluster = labCluster();
const project = useProject();
const editor = await useEditor(project, { settings: { 'workbench.startupEditor': 'welcomePage' } });
const row = (text: string | RegExp) => editor.treeItem('Experiments', text);

test("the tour opens, even over VS Code's own", async () => {
  await editor.activeTab().waitFor();
  await editor.command('Trellis: Get Started');
  await editor.page.getByText('Submit a batch script').first().waitFor();
  await editor.command('View: Close All Editors');
});

test('the empty view leads to a new experiment from an example', async () => {
  await editor.openSidebar();
  await editor.view('Experiments').locator('.welcome-view').getByText('New Experiment').click();
  await editor.pick('Algorithm comparison');
  await editor.answer('The folder to write it in', '.');
  await editor.codeLens('36 runs').waitFor();
  await editor.view('Experiments').getByText('Nothing has been run yet').waitFor();
  expect(project.read('gourd.toml')).toContain('[program.merge]');
});

test("the language server runs on what it takes for Electron's Node", () => {
  const servers = commandLines().filter((line) => line.includes(`${inject('extensionsFolder')}/trellis`));
  expect(servers).toEqual([expect.stringMatching(/as-electron\.cjs .*dist\/server\.js/)]);
});

test("the extension's page has no link or picture that leads nowhere", () => {
  const cwd = inject('extensionsFolder');
  const [page = ''] = globSync('trellis*/**/readme.md', { cwd, absolute: true, caseSensitiveMatch: false });
  expect(readFileSync(page, 'utf8')).toMatch(/^# Trellis[^]*docs\/guide\/tutorial\.md/);
  expect(readFileSync(page, 'utf8')).not.toMatch(/\]\((?!https:)|npm start/);
  expect(globSync(join('trellis*', 'docs/guide/tutorial.md'), { cwd })).toHaveLength(1);
});

test('a mistake is underlined as it is typed, and starts nothing', async () => {
  await editor.goTo(7, 7);
  await editor.page.keyboard.type('t');
  await editor.squiggles().first().waitFor();
  await editor.goTo(1);
  await editor.command('Trellis: Run Experiment Locally');
  await editor.answerNotification(/gourd\.toml:7:1: .*Did you mean/, 'Go to Problem');
  await editor.statusBar().getByText('Ln 7, Col 8 (7 selected)').waitFor();
  expect(existsSync(project.path('experiments'))).toBe(false);
});

test('mended but unsaved, it runs on this machine', async () => {
  await editor.goTo(7, 8);
  await editor.page.keyboard.press('Backspace');
  await expect.poll(() => editor.squiggles().count()).toBe(0);
  await editor.codeLens('Run Locally').click();
  await editor.notification('Experiment 1 (sorting) has ended: 36 succeeded').waitFor({ timeout: 120_000 });
  await row(/#1 sorting.*36 succeeded · this machine/).waitFor();
  expect(project.read('experiments/1/0/0/metrics')).toContain('exit_code = 0');
});

test('the preview shows the runs, the batch scripts and the cost, and submits nothing', async () => {
  await editor.command('Trellis: Preview Experiment');
  await editor.activeTab().filter({ hasText: 'Preview of sorting' }).waitFor();
  await expect.poll(() => editor.editorText()).toContain('insertion 500 0.1');
  await editor.page.keyboard.press('Control+End');
  await expect
    .poll(() => editor.editorText())
    .toMatch(/#SBATCH --partition=compute[^]*36 runs, at most 0\.6 CPU hours/);
  expect(await cluster.run(['squeue', '-h'])).toBe('');
});

test('it runs on Slurm, and a click opens the output of a run', async () => {
  await editor.openFile('gourd.toml');
  await editor.codeLens('Run on Slurm').click();
  await editor.notification('Experiment 2 (sorting) has ended: 36 succeeded').waitFor({ timeout: 120_000 });
  await row(/#2 sorting.*36 succeeded · Slurm/).waitFor();
  await editor.expand(row(/^merge/));
  await row(/^12: /).click();
  await editor.activeTab().filter({ hasText: 'Run 12 stdout · merge' }).waitFor();
  await expect.poll(() => editor.editorText()).toMatch(/\n499\n$/);
  await editor.goTo(1);
  await expect.poll(() => editor.editorText()).toMatch(/^merge sort of 500 numbers took \d+ comparisons/);

  await editor.contextMenu(row(/^12: /), 'Show Run Details');
  await expect.poll(() => editor.editorText()).toMatch(/afterscript +comparisons=\d+[^]*Slurm job +\d+_\d+/);
  await editor.contextMenu(row(/^12: /), 'Open Batch Script');
  await expect.poll(() => editor.editorText()).toContain('#SBATCH --account=research');
});

test("Slurm's refusal is shown in its own words", async () => {
  await editor.clearNotifications();
  project.write({ 'gourd.toml': project.read('gourd.toml').replace('"research"', '"nobody"') });
  await editor.command('Trellis: Run Experiment on Slurm');
  await editor.notification('Invalid account').waitFor();
  expect(existsSync(project.path('experiments/3.trellis'))).toBe(false);
});
