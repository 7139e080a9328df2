// What the extension costs somebody who has it installed, measured in real VS Code.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageExtension } from '../lab/build';
import { activationTime, startedNeedlessly } from '../lab/editor/activation';
import { Editor } from '../lab/editor/editor';
import { installExtension } from '../lab/editor/install';
import { Project } from '../lab/project';
import { ms, percentile } from './measure';
import type { Row } from './row';

const MOST_ACTIVATION_MS = 100;
const MOST_VSIX_BYTES = 3_000_000;
const ROUNDS = 3;

export default async function extension(): Promise<Row[]> {
  const { extensionsFolder, remove } = await installExtension();
  try {
    return [await activation(extensionsFolder), await idleness(extensionsFolder), await vsixSize()];
  } finally {
    await remove();
  }
}

/** VS Code's own figure, which covers loading the code and `activate`. The baseline is its built-in Git. */
async function activation(extensionsFolder: string): Promise<Row> {
  const project = new Project({}, { example: 'comparison' });
  const editor = new Editor({ folder: project.folder, extensionsFolder });
  const times = { trellis: [] as number[], git: [] as number[] };
  try {
    for (let round = 0; round < ROUNDS; round++) {
      await (round === 0 ? editor.start() : editor.reopen());
      times.trellis.push(await activationTime(editor, /^Trellis/));
      times.git.push(await activationTime(editor, /^Git$/));
    }
  } finally {
    await editor.stop();
    await project.remove();
  }
  const [figure, baseline] = [percentile(times.trellis, 50), percentile(times.git, 50)];
  return {
    what: 'activation in a workspace with a gourd.toml',
    figure: ms(figure),
    baseline: `built-in Git: ${ms(baseline)}`,
    ratio: figure / baseline,
    target: `under ${MOST_ACTIVATION_MS} ms`,
    met: figure < MOST_ACTIVATION_MS,
  };
}

async function idleness(extensionsFolder: string): Promise<Row> {
  const started = await startedNeedlessly(extensionsFolder);
  return {
    what: 'started in a workspace with no use for it',
    figure: started.join(', ') || 'nothing',
    target: 'nothing',
    met: started.length === 0,
  };
}

async function vsixSize(): Promise<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'trellis-size-'));
  const { size } = statSync(await packageExtension(folder));
  rmSync(folder, { recursive: true });
  return {
    what: 'the VSIX',
    figure: `${(size / 1e6).toFixed(2)} MB`,
    target: 'at most 3 MB',
    met: size <= MOST_VSIX_BYTES,
  };
}
