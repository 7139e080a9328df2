// A gourd.toml, and the edits that the benchmarks type into it.
import type { Diagnostic } from 'vscode-languageserver';
import { Project } from '../lab/project';
import { openEditor, type EditorOptions } from '../unit/server/connection';
import { time } from './measure';

export const HEAD = `output_path = "out"
metrics_path = "out"
experiments_folder = "out"

[slurm]
experiment_name = "bench"
output_folder = "logs"
partition = "compute"
account = "research"

[resource_limits]
time_limit = "5min"
cpus = 1
mem_per_cpu = 512

[program.judge]
binary = "run.sh"
afterscript = "run.sh"

`;

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

export function gourdProject(): Project {
  const data = range(100).flatMap((set) => range(10).map((file) => [`data/${set}/${file}.txt`, ''] as const));
  return new Project({ 'run.sh': '#!/bin/sh\n', ...Object.fromEntries(data) });
}

/** Types a mistake and takes it back, over and over, in a server of its own. */
export async function editTimes(
  project: Project,
  text: string,
  edits: number,
  server: EditorOptions,
): Promise<number[]> {
  const path = project.path('gourd.toml');
  const editor = await openEditor(server);
  try {
    await editor.open(path, text, server.command ? 'toml' : 'gourd');
    const [times, lines]: [number[], string[]] = [[], text.split('\n')];
    for (const edit of range(edits)) {
      const isWrong = edit % 2 === 0;
      const place = { start: { line: 12, character: 0 }, end: { line: 12, character: isWrong ? 0 : 1 } };
      const typed = isWrong ? (edit % 4 === 0 ? 'x' : '"') : '';
      // Tombi takes only whole texts.
      const whole = lines.with(12, typed + lines[12]!).join('\n');
      let found: Diagnostic[] = [];
      times.push(
        await time(
          async () =>
            (found = await (server.command ? editor.edit(path, whole) : editor.edit(path, typed, place))),
        ),
      );
      // Without our schema a misspelt key is no mistake, and the order of the tables gets warnings.
      const count = server.command ? found.filter(({ severity }) => severity === 1).length : found.length;
      if (count > 0 !== (server.command ? typed === '"' : isWrong))
        throw new Error(`Edit ${edit} gave ${count} problems.`);
    }
    return times;
  } finally {
    await editor.dispose();
  }
}

/** Twenty lines a block, with all that is checked against the disk. */
export function configOf(lines: number): string {
  const block = (at: number) => `[program.p${at}]
binary = "run.sh"
arguments = ["--mode", "${at}"]
next = ["judge"]

[input.files${at}]
glob = "data/${at}/*.txt"
arguments = ["--size", "param|size${at}"]

[input.one${at}]
file = "data/${at}/0.txt"

[parameter.size${at}]
values = ["10", "100", "1000"]

[label.l${at}]
regex = 'cost=\\d+ in ${at}'
priority = ${at}
rerun_by_default = false

`;
  return (
    HEAD +
    range(lines / 20 - 1)
      .map(block)
      .join('')
  );
}
