import { loadConfig } from '../../core/gourd/load';
import { planRuns } from '../../core/gourd/plan';
import { localSite } from '../../core/hosts/local-site';
import { CLI, Project } from '../lab/project';
import { openEditor } from '../unit/server/connection';
import { medianTime, ms, percentile, time } from './measure';
import type { Row } from './row';
import { SESSION_EDITS, sessionRow } from './typing';

const HEAD = `output_path = "out"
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

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

export default async function bench(): Promise<Row[]> {
  const data = range(100).flatMap((set) => range(10).map((file) => [`data/${set}/${file}.txt`, ''] as const));
  const project = new Project({ 'run.sh': '#!/bin/sh\n', ...Object.fromEntries(data) });
  try {
    return [...(await editing(project)), ...(await planning(project))];
  } finally {
    await project.remove();
  }
}

async function editing(project: Project): Promise<Row[]> {
  const small = await editTimes(project, configOf(200), SESSION_EDITS);
  const large = await editTimes(project, configOf(2000), 100);
  const growth = percentile(large, 50) / percentile(small, 50);
  return [
    sessionRow('gourd.toml', small),
    {
      what: 'the same at 2,000 lines, median',
      figure: ms(percentile(large, 50)),
      baseline: `200 lines: ${ms(percentile(small, 50))}`,
      ratio: growth,
      target: 'at most 10 times',
      met: growth <= 10,
    },
  ];
}

/** Types a mistake and takes it back, over and over, in a server of its own. */
async function editTimes(project: Project, text: string, edits: number): Promise<number[]> {
  const path = project.path('gourd.toml');
  const editor = await openEditor({ cli: CLI });
  try {
    await editor.open(path, text, 'gourd');
    const times: number[] = [];
    for (const edit of range(edits)) {
      const isWrong = edit % 2 === 0;
      const place = { start: { line: 12, character: 0 }, end: { line: 12, character: isWrong ? 0 : 1 } };
      const typed = isWrong ? (edit % 4 === 0 ? 'x' : '"') : '';
      let found = 0;
      times.push(await time(async () => (found = (await editor.edit(path, typed, place)).length)));
      if (found > 0 !== isWrong) throw new Error(`Edit ${edit} gave ${found} problems.`);
    }
    return times;
  } finally {
    await editor.dispose();
  }
}

/** Twenty lines a block, with all that is checked against the disk. */
function configOf(lines: number): string {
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

async function planning(project: Project): Promise<Row[]> {
  const [small, large] = [await planTime(project, 100), await planTime(project, 1000)];
  return [
    { what: 'load and plan 100,000 runs', figure: ms(small), target: 'under 1 s', met: small < 1000 },
    {
      what: 'the same at 1,000,000 runs',
      figure: ms(large),
      baseline: `100,000 runs: ${ms(small)}`,
      ratio: large / small,
      target: 'at most 15 times',
      met: large / small <= 15,
    },
  ];
}

function planTime(project: Project, thousands: number): Promise<number> {
  const values = (count: number) => `values = ${JSON.stringify(range(count).map(String))}\n`;
  const grid = `[input.grid]\narguments = ["param|a", "param|b"]\n[parameter.a]\n${values(1000)}[parameter.b]\n${values(thousands)}`;
  project.write({ 'grid.gourd.toml': HEAD + grid });
  return medianTime(3, async () => {
    const { runs } = await planRuns(
      await loadConfig(project.path('grid.gourd.toml')),
      localSite(project.folder),
    );
    if (runs.length !== thousands * 1000) throw new Error(`The plan has ${runs.length} runs.`);
  });
}
