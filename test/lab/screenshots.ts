// `npm run screenshots` takes the pictures in docs/images/, of the packaged extension on the lab's cluster.
import { join } from 'node:path';
import type { Cluster } from './cluster/cluster';
import { startCluster } from './cluster/start';
import { Editor } from './editor/editor';
import { installExtension } from './editor/install';
import { Project, ROOT } from './project';
import { requireTier } from './requirements';

const OTHER_JOBS = [
  ['--job-name=train-large', '--partition=gpu', '--gres=gpu:a100:3', '--cpus-per-task=4', '--time=3:00:00'],
  ['--job-name=evaluate', '--partition=gpu', '--gres=gpu:v100:1', '--time=45'],
  ['--job-name=train-small', '--partition=gpu', '--gres=gpu:a100:2', '--time=2:00:00'],
];

requireTier('editor');
const { extensionsFolder, remove } = await installExtension();
const cluster = await startCluster();
const project = new Project({}, { example: 'comparison', name: 'sorting' });
const editor = new Editor({
  folder: project.folder,
  extensionsFolder,
  cluster,
  viewport: { width: 1360, height: 820 },
  settings: {
    'trellis.cluster.pollSeconds': 2,
    'trellis.experiments.notifyOnEnd': false,
    'breadcrumbs.enabled': false,
  },
});
try {
  await project.trellis(['run', 'local']);
  await editor.start();
  await editor.openSidebar();
  await widenSidebar();
  await editing();
  await results();
  await sidebar(cluster);
  await clusterMap();
} catch (error) {
  await editor.saveEvidence('screenshots');
  throw error;
} finally {
  await editor.stop();
  await Promise.all([cluster.destroy(), remove()]);
  await project.remove();
}

async function take(name: string): Promise<void> {
  console.log(await editor.screenshot(join(ROOT, 'docs/images', name)));
}

async function widenSidebar(): Promise<void> {
  const { x = 0, width = 0 } = (await editor.page.locator('.part.sidebar').boundingBox()) ?? {};
  const { mouse } = editor.page;
  await mouse.move(x + width, 400);
  await mouse.down();
  await mouse.move(440, 400);
  await mouse.up();
}

async function editing(): Promise<void> {
  await editor.openFile('gourd.toml');
  await editor.codeLens('Run Locally').waitFor();
  await editor.goTo(16, 5);
  await editor.page.keyboard.press('Delete');
  await editor.squiggles().first().waitFor();
  await editor.command('Show or Focus Hover');
  await editor.page
    .locator('.monaco-hover')
    .getByText(/^Quick Fix/)
    .waitFor();
  await take('editing');
  await editor.command('File: Revert File');
}

async function results(): Promise<void> {
  await editor.setTheme('light');
  await editor.command('Trellis: Show Results');
  await editor.webview().locator('canvas, svg path').first().waitFor();
  await editor.clearNotifications();
  await take('results');
  await editor.command('View: Close All Editors');
  await editor.setTheme('dark');
}

async function sidebar(busy: Cluster): Promise<void> {
  for (const flags of OTHER_JOBS) await busy.submit('sleep 600', flags);
  // Slower runs, so that the experiment is still going when the picture is taken.
  project.write({
    'sort.py': project
      .read('sort.py')
      .replace('    main(*sys', '    __import__("time").sleep(4)\n    main(*sys'),
  });
  await editor.openFile('gourd.toml');
  await editor.command('Trellis: Run Experiment on Slurm');
  await editor.expand(editor.treeItem('Experiments', /^#1 /), false);
  await editor.expand(editor.treeItem('Experiments', /^insertion/));
  await editor.treeItem('Experiments', /^1: .*\d s/).waitFor();
  await take('sidebar');
}

async function clusterMap(): Promise<void> {
  await editor.command('Trellis: Show Cluster Map');
  await editor.webview().getByRole('tab', { name: 'GRES' }).click();
  await editor.webview().getByText('a100').last().waitFor();
  await editor.clearNotifications();
  await take('cluster-map');
}
