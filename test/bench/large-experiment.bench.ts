import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { execa } from 'execa';
import { bundledText, rawText } from '../../scripts/embedding';
import { slimZod } from '../../scripts/slim-zod';
import { Project } from '../lab/project';
import type { Figures } from './large-experiment';
import { ms } from './measure';
import type { Row } from './row';

/** The work is done in a process of its own, so that its memory and its stalls are its own too. */
export default async function largeExperiment(): Promise<Row[]> {
  const values = (length: number) => JSON.stringify(Array.from({ length }, (_, index) => String(index)));
  const project = new Project({
    'gourd.toml': `output_path = "out"\nmetrics_path = "out"\nexperiments_folder = "out"
      [program.a]\nbinary = "/bin/true"
      [input.grid]\narguments = ["--size", "param|size", "--seed", "param|seed"]
      [parameter.size]\nvalues = ${values(500)}\n[parameter.seed]\nvalues = ${values(200)}\n`,
  });
  try {
    const script = project.path('life.mjs');
    // Bundled as the product is, since a TypeScript loader would add its own hundred megabytes.
    await build({
      entryPoints: [fileURLToPath(new URL('large-experiment.ts', import.meta.url))],
      outfile: script,
      bundle: true,
      platform: 'node',
      format: 'esm',
      plugins: [rawText, bundledText, slimZod],
    });
    const measure = async (...words: string[]) => {
      const { stdout } = await execa(process.execPath, [script, project.path('gourd.toml'), ...words]);
      return JSON.parse(stdout) as Figures;
    };
    const [figures, reopened] = [await measure(), await measure('again')];
    const row = (what: string, value: number, most: number, show = ms): Row => ({
      what: `100,000 runs: ${what}`,
      figure: show(value),
      target: `≤ ${show(most)}`,
      met: value <= most,
    });
    return [
      row('plan and store', figures.planAndStoreMs, 3000),
      row('a refresh while they run (median)', figures.refreshRunningMs, 200),
      row('a refresh once they have finished', figures.refreshFinishedMs, 200),
      row('open them in a new window', reopened.reopenMs, 3000),
      row('peak memory', Math.max(figures.peakMb, reopened.peakMb), 300, (mb) => `${mb.toFixed(0)} MB`),
      row('longest stall of the event loop', Math.max(figures.longestStallMs, reopened.longestStallMs), 100),
    ];
  } finally {
    await project.remove();
  }
}
