import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { csvParse } from 'd3-dsv';
import { beforeAll, expect, test } from 'vitest';
import { labCluster, useEditor, useProject } from '../lab/fixtures';

interface Run {
  id: number;
  program: string;
  metrics: { wallSeconds: number };
}

const project = useProject({}, { example: 'comparison' });
const editor = await useEditor(project, {
  settings: { 'trellis.remote.clusters': { lab: {} }, 'trellis.cluster.pollSeconds': 2 },
});
const page = () => editor.webview();
const tab = (name: string) => page().getByRole('tab', { name }).click();
const press = (name: string) => page().getByRole('button', { name, exact: true }).click();
const header = () => page().locator('header').innerText();
const rows = () => page().getByRole('grid', { name: 'Runs' }).locator('[role=rowgroup] > [role=row]');
const shownIds = async () => (await rows().locator('> :first-child').allInnerTexts()).map(Number);
let runs: Run[];

async function choose(list: string, option: string): Promise<void> {
  const box = page().getByRole('combobox', { name: list, exact: true });
  await box.click();
  await box.getByRole('option', { name: option, exact: true }).click();
}

async function exportAs(format: string, file: string): Promise<Buffer> {
  await press('Export');
  await press(format);
  await editor.quickInput().getByRole('button', { name: 'OK' }).waitFor();
  await expect.poll(() => editor.quickInput().locator('.quick-input-box input').inputValue()).toContain(file);
  await editor.quickInput().getByRole('button', { name: 'OK' }).click();
  await editor.notification(file).waitFor();
  return readFileSync(project.path(file));
}

beforeAll(async () => {
  await project.trellis(['run', 'local']);
  ({ runs } = await project.json<{ runs: Run[] }>(['status']));
  runs.sort((a, b) => a.metrics.wallSeconds - b.metrics.wallSeconds || a.id - b.id);
});

test("the table sorts the example's runs, and exports them in that order", async () => {
  await editor.command('Trellis: Show Results');
  await expect.poll(header).toContain('36 solved');
  await page().getByRole('heading', { name: 'merge wins on comparisons.' }).waitFor();
  await tab('Runs');
  await page().getByRole('columnheader', { name: 'Wall time' }).click();
  const order = runs.map((run) => run.id);
  expect((await shownIds()).slice(0, 20)).toEqual(order.slice(0, 20));
  const exported = csvParse((await exportAs('CSV', 'runs-1.csv')).toString());
  expect(exported.map((row) => Number(row.id))).toEqual(order);
  expect(Number(exported[0]?.['metric.comparisons'])).toBeGreaterThan(0);
});

test('groups are named in their list, and open by keyboard', async () => {
  await choose('Group by', 'Program');
  await expect
    .poll(async () => (await rows().allInnerTexts()).sort())
    .toEqual(
      ['insertion', 'merge', 'quick'].map((name): unknown =>
        expect.stringMatching(`${name}\\s+12/12 solved`),
      ),
    );
  const list = page().getByRole('combobox', { name: 'Group by' });
  await expect.poll(() => list.locator('.selected-value').innerText()).toBe('Program');
  for (const key of ['Home', 'Enter']) await page().getByRole('grid', { name: 'Runs' }).press(key);
  expect(await rows().count()).toBe(3 + 12);
});

test("the plot's points are the runs, and lead to them", async () => {
  await tab('Plots');
  await choose('Metric', 'Wall time');
  const chart = page().getByRole('application', { name: 'Wall time' });
  await chart.locator('canvas').waitFor();
  const places = new Map<number, { x: number; y: number }>();
  for (const program of ['insertion', 'merge', 'quick']) {
    await chart.press('Home');
    for (const run of runs.filter((one) => one.program === program)) {
      const point = await chart.evaluate(readPoint);
      expect(point.tip).toMatch(
        new RegExp(`^Run ${run.id}\\s[^]*${program}\\s+${run.metrics.wallSeconds.toFixed(3)}$`),
      );
      expect(point.saturation).toBeGreaterThan(100);
      places.set(run.id, point);
      await chart.press('ArrowRight');
    }
    await chart.press('ArrowDown');
  }
  const { x = NaN, y = NaN } = places.get(runs.at(-1)?.id ?? NaN) ?? {};
  await chart.click({ position: { x, y } });
  await page().getByText('From the plot: 1 run').waitFor();
  // Two programs' slowest runs may lie on one pixel.
  const [clicked] = (await shownIds()).map((id) => places.get(id));
  expect(Math.hypot((clicked?.x ?? NaN) - x, (clicked?.y ?? NaN) - y)).toBeLessThan(3);
});

test('a row opens its output, and a diff against another program', async () => {
  const [id] = await shownIds();
  await rows().first().dblclick();
  await editor.activeTab().filter({ hasText: 'stdout' }).waitFor();
  await editor.command('View: Close Editor');
  await press('Diff With…');
  await page().locator('.menu-item:visible').first().click();
  await editor
    .activeTab()
    .filter({ hasText: new RegExp(`↔ \\w+ \\(run ${id}\\)`) })
    .waitFor();
  await editor.command('View: Close Editor');
});

test('plots are exported as SVG, PNG and PDF', async () => {
  await tab('Plots');
  await choose('Plot', 'Heat map');
  expect((await exportAs('SVG', 'heatmap-1.svg')).toString()).toContain('Wall time (s)');
  expect((await exportAs('PNG', 'heatmap-1.png')).readUInt32BE(16)).toBe(2160);
  expect((await exportAs('PDF, one column wide', 'heatmap-1.pdf')).toString()).toMatch(
    /^%PDF[^]*MediaBox \[0 0 340 /,
  );
});

test('the page comes back as it was after a reload', async () => {
  await page().getByRole('textbox', { name: 'Filter runs' }).fill('size=500');
  await page().getByText('The filter keeps 12 of 36 runs.').waitFor();
  await Promise.all([editor.page.waitForEvent('load'), editor.command('Developer: Reload Window')]);
  await page().getByText('The filter keeps 12 of 36 runs.').waitFor();
  await page().getByRole('application', { name: 'Plot of disorder against size' }).waitFor();
});

test('failures on a cluster show their stderr, and a rerun replaces them live', async () => {
  const cluster = labCluster();
  const mended = cluster.path('scratch', `mended-${randomUUID()}`);
  project.write({
    'flaky.sh': `#!/bin/sh\n[ -e '${mended}' ] || { echo '<b>no luck</b>' >&2; exit 3; }\nexec "$@"\n`,
    'gourd.toml': project
      .read('gourd.toml')
      .replace(
        /\[program\.insertion\][^]*?(?=# Every)/,
        '[program.merge]\nbinary = "flaky.sh"\narguments = ["echo"]\n',
      )
      .replace('"500", "1000", "2000"', '"500"')
      .replace(/\[metric[^]*?"min"/, '')
      .replace('"1min"', '"10min"'),
  });
  await project.trellis(['--host', 'lab', '--ssh-config', cluster.sshConfig, '-s', 'run', 'slurm', '--wait']);
  await editor.command('View: Close All Editors');
  await editor.openSidebar();
  await editor.contextMenu(editor.treeItem('Experiments', /^#2 /), 'Show Results');
  await page().locator('.failure', { hasText: 'Exit code 3' }).getByText('<b>no luck</b>').waitFor();

  await cluster.run(['touch', mended]);
  await press('Rerun');
  await expect.poll(header).toMatch(/4 runs through Slurm on lab\s+4 succeeded$/);
});

test('two experiments are compared on the inputs that they share', async () => {
  await tab('Compare');
  await press('Compare With Experiment…');
  await editor.pick('#1 ');
  const cells = page().locator('.regressions tbody td');
  await expect
    .poll(async () => (await cells.allInnerTexts()).filter((_, index) => index % 5 === 0)[1])
    .toBe('2');
});

test('advice on limits is written to the config', async () => {
  await tab('Limits');
  await press('Apply All to gourd.toml');
  await page().getByText('Applied').waitFor();
  expect(project.read('gourd.toml')).toContain(
    'resource_limits = { time_limit = "1min", cpus = 1, mem_per_cpu = 128 }',
  );
  expect(editor.log()).not.toMatch(/results page/);
});

test('a sweep over SSH draws its curves while it goes, and ends on its best setting', async () => {
  const gate = labCluster().path('scratch', `gate-${randomUUID()}`);
  const wait = (step: number) =>
    `until [ -e '${gate}-${step}' ]; do sleep 0.1; done; echo "step=${step} loss=0.$1"`;
  const script = `echo "step=1 loss=9"; echo "step=2 loss=$1"\n${wait(3)}\n${wait(4)}\n`;
  const config =
    '[program.train]\ncommand = "sh train.sh {lr}"\n[parameter]\nlr = [1, 2]\n[metric.loss]\ngoal = "min"\n[resource_limits]\nmemory = "50M"\n';
  project.write({ 'train.sh': script, 'gourd.toml': config });
  await project.trellis(['--host', 'lab', '--ssh-config', labCluster().sshConfig, '-s', 'run', 'slurm']);
  await editor.command('View: Close All Editors');
  await editor.contextMenu(editor.treeItem('Experiments', /^#3 /), 'Show Results');
  const chart = page().getByRole('application', { name: 'Plot of loss against Step' });
  const lastPoint = async () => {
    await chart.press('End');
    return chart.locator('.tip').innerText();
  };
  await expect.poll(lastPoint).toMatch(/at 2\s+\d$/);
  await labCluster().run(['touch', `${gate}-3`]);
  await expect.poll(lastPoint).toMatch(/at 3\s+0\.\d$/);
  await labCluster().run(['touch', `${gate}-4`]);
  await page().getByRole('heading', { name: 'Best: lr=1, with loss 0.1.' }).waitFor();
  await page().getByRole('heading', { name: 'Progress' }).waitFor({ state: 'hidden' });

  project.write({ 'train.sh': 'echo loss=0.5', 'gourd.toml': config.replace('[1, 2]', '[1, 2, 3]') });
  await project.trellis(['update', '--wait']);
  await page().getByRole('checkbox', { name: 'Leave them out' }).click();
  await page().getByRole('heading', { name: 'lr=3, with loss 0.5.' }).waitFor();
});

/** Where the chosen point is, what its tip says, and how far from grey the canvas gets there. */
function readPoint(chart: HTMLElement) {
  const { left, top } = chart.querySelector<HTMLElement>('.ring')!.style;
  const [x, y] = [parseFloat(left), parseFloat(top)];
  // More than one pixel, since the edge of one mark over another can blend to grey.
  const { data } = chart
    .querySelector('canvas')!
    .getContext('2d')!
    .getImageData(x - 2, y - 2, 5, 5);
  const pixels = Array.from({ length: 25 }, (_, at) => [...data.slice(4 * at, 4 * at + 3)]);
  const saturation = Math.max(...pixels.map((rgb) => Math.max(...rgb) - Math.min(...rgb)));
  return { x, y, saturation, tip: chart.querySelector<HTMLElement>('.tip')!.innerText.trim() };
}
