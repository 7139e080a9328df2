import { rmSync, utimesSync } from 'node:fs';
import { execa } from 'execa';
import { draftExperiment } from '../../core/experiment/lifecycle/start/draft';
import { createExperiment } from '../../core/experiment/lifecycle/start/start';
import { loadConfig } from '../../core/gourd/load';
import { localSite } from '../../core/hosts/local-site';
import { Project } from '../lab/project';
import { ms, percentile, time } from './measure';
import type { Row } from './row';

const FILES = 5000;
const ROUNDS = 7;

export default async function projects(): Promise<Row[]> {
  return [await launchAgain(), await idleUpdate()];
}

/** In one process, as in the editor: from reading the config to the stored experiment with its snapshot. */
async function launchAgain(): Promise<Row> {
  const names = Array.from({ length: FILES }, (_, index) => `src/package${index % 100}/module${index}.py`);
  const project = new Project({
    'gourd.toml': '[program.p]\ncommand = "true"\n',
    ...Object.fromEntries(names.map((name) => [name, `# ${name}\n`.repeat(130)])),
  });
  try {
    // Files written this very second are hashed at each launch, and nobody's whole project is that new.
    for (const name of names) utimesSync(project.path(name), 1e9, 1e9);
    await execa('sh', ['-c', 'git init -q && git add .'], { cwd: project.folder });
    const launch = async () => {
      const config = await loadConfig(project.path('gourd.toml'));
      await createExperiment(
        await draftExperiment({ config, site: localSite(project.folder), mode: 'local' }),
      );
    };
    await launch();
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(await time(launch));
      theirs.push(await time(() => execa('cp', ['-r', project.path('src'), project.path('../copy')])));
      rmSync(project.path('../copy'), { recursive: true });
    }
    return compared('launch again in an unchanged project of 5,000 files of 4 kB', ours, 'cp -r', theirs, 1);
  } finally {
    await project.remove();
  }
}

/** Both are whole commands, on runs that have all succeeded. */
async function idleUpdate(): Promise<Row> {
  const project = new Project({
    'gourd.toml':
      '[program.p]\ncommand = "true {size} {seed}"\n[parameter]\nsize = { from = 1, to = 500 }\nseed = { from = 1, to = 200 }\n',
  });
  try {
    const trellis = async (...words: string[]) => {
      const { exitCode, stderr } = await project.trellis(words);
      if (exitCode !== 0) throw new Error(stderr);
    };
    await trellis('run', 'local');
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(await time(() => trellis('update')));
      theirs.push(await time(() => trellis('status')));
    }
    return compared('update with nothing to do, 100,000 runs', ours, 'status', theirs, 2);
  } finally {
    await project.remove();
  }
}

function compared(what: string, ours: number[], name: string, theirs: number[], most: number): Row {
  const [figure, baseline] = [percentile(ours, 50), percentile(theirs, 50)];
  const ratio = figure / baseline;
  return {
    what,
    figure: ms(figure),
    baseline: `${name}: ${ms(baseline)}`,
    ratio,
    target: `≤ ${most}`,
    met: ratio <= most,
  };
}
