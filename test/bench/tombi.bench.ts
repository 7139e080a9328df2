// The first edits that a new server meets, beside Tombi, a TOML server in Rust, on the same gourd.toml.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { CLI, ROOT } from '../lab/project';
import { ms, percentile } from './measure';
import type { Row } from './row';
import { configOf, editTimes, gourdProject } from './typing-gourd';

const VERSION = '1.9.6';
const VENV = join(ROOT, '.cache', `tombi-${VERSION}`);
const EDITS = 200;
/** New servers of each kind, in turns. */
const ROUNDS = 5;

export default async function bench(): Promise<Row[]> {
  const tombi = join(VENV, 'bin/tombi');
  if (!existsSync(tombi)) {
    await execa('python3', ['-m', 'venv', VENV]);
    await execa(join(VENV, 'bin/pip'), ['install', '--quiet', `tombi==${VERSION}`]);
  }
  const project = gourdProject();
  project.write({ 'tombi.toml': '[schema]\nenabled = false\n\n[schema.catalog]\npaths = []\n' });
  try {
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(percentile(await editTimes(project, configOf(200), EDITS, { cli: CLI }), 95));
      const command = { program: tombi, args: ['lsp', '--offline'], cwd: project.folder, isQuiet: true };
      theirs.push(percentile(await editTimes(project, configOf(200), EDITS, { command }), 95));
    }
    const [figure, baseline] = [percentile(ours, 50), percentile(theirs, 50)];
    return [
      {
        what: `200-line gourd.toml, p95 of a new server's first ${EDITS} edits`,
        figure: ms(figure),
        baseline: `Tombi ${VERSION}: ${ms(baseline)}`,
        ratio: figure / baseline,
        target: 'at most 2 times',
        met: figure / baseline <= 2,
      },
    ];
  } finally {
    await project.remove();
  }
}
