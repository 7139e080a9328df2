// 100,000 runs in real VS Code: started from the palette, browsed while they run, and cancelled.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Editor } from '../lab/editor/editor';
import { installExtension } from '../lab/editor/install';
import { Project } from '../lab/project';
import { ms, time } from './measure';
import type { Row } from './row';

const MOST_STALL_MS = 100;

/** A second extension in the same host, which notes each time that its timer was kept waiting. */
const PROBE = `let last = performance.now();
setInterval(() => {
  const late = performance.now() - last - 5;
  if (late > 10) require('fs').appendFileSync(process.env.STALLS, late + '\\n');
  last = performance.now();
}, 5);`;

const values = (length: number) => JSON.stringify(Array.from({ length }, (_, index) => String(index)));
const CONFIG = `output_path = "../out"\nmetrics_path = "../out"\nexperiments_folder = "../out"
[local]\nnum_threads = 1
[program.nap]\nbinary = "nap"
[input.grid]\narguments = ["param|size", "param|seed"]
[parameter.size]\nvalues = ${values(500)}\n[parameter.seed]\nvalues = ${values(200)}\n`;

export default async function experimentsView(): Promise<Row[]> {
  const { extensionsFolder, remove } = await installExtension();
  addProbe(extensionsFolder);
  const project = new Project({ 'work/gourd.toml': CONFIG, 'work/nap': '#!/bin/sh\nsleep 0.2\n' });
  const editor = new Editor({
    folder: project.path('work'),
    extensionsFolder,
    env: { STALLS: project.path('stalls') },
  });
  const row = (text: RegExp) => editor.treeItem('Experiments', text);
  const stall = async (what: string, work: () => Promise<void>): Promise<Row> => {
    project.write({ stalls: '' });
    const took = await time(work);
    const longest = Math.max(0, ...project.read('stalls').split('\n').map(Number));
    return {
      what: `100,000 runs: longest stall of the extension host while ${what} (${(took / 1000).toFixed(1)} s)`,
      figure: ms(longest),
      target: `under ${MOST_STALL_MS} ms`,
      met: longest < MOST_STALL_MS,
    };
  };
  try {
    await editor.start();
    await editor.openSidebar();
    await editor.view('Experiments').getByText('Nothing has been run yet').waitFor();
    return [
      await stall('starting', async () => {
        await editor.command('Trellis: Run Experiment Locally');
        await editor.answerDialog('Start 100,000 runs?', 'Start');
        await row(/^nap.*1 running/).waitFor();
      }),
      await stall('browsing', async () => {
        for (const text of [/^nap/, /^Runs 0–9999/, /^Runs 0–99(?!9)/]) await editor.expand(row(text));
        await row(/^0: /).waitFor();
        await row(/^nap(?:[3-9]\d|\d{3,})\//).waitFor();
      }),
      await stall('cancelling', async () => {
        await editor.contextMenu(row(/^#1 /), 'Cancel Runs');
        await editor.answerDialog('Cancel', 'Cancel Runs');
        await row(/^#1 .*succeeded, [\d,]+ cancelled/).waitFor();
      }),
    ];
  } finally {
    await editor.stop();
    await project.trellis(['-c', 'work/gourd.toml', '-s', 'cancel', '--all']);
    await Promise.all([project.remove(), remove()]);
  }
}

function addProbe(extensionsFolder: string): void {
  const folder = join(extensionsFolder, 'bench.probe-1.0.0');
  const manifest = {
    name: 'probe',
    publisher: 'bench',
    version: '1.0.0',
    engines: { vscode: '^1.96.0' },
    main: 'probe.js',
    activationEvents: ['*'],
  };
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(folder, 'probe.js'), PROBE);
  // Without its list, VS Code takes every folder here for an extension.
  rmSync(join(extensionsFolder, 'extensions.json'));
}
