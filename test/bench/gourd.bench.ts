import { loadConfig } from '../../core/gourd/load';
import { planRuns } from '../../core/gourd/plan';
import { localSite } from '../../core/hosts/local-site';
import { CLI, type Project } from '../lab/project';
import { medianTime, ms, percentile } from './measure';
import type { Row } from './row';
import { SESSION_EDITS, sessionRow } from './typing';
import { configOf, editTimes, gourdProject, HEAD, range } from './typing-gourd';

export default async function bench(): Promise<Row[]> {
  const project = gourdProject();
  try {
    return [...(await editing(project)), ...(await planning(project))];
  } finally {
    await project.remove();
  }
}

async function editing(project: Project): Promise<Row[]> {
  const small = await editTimes(project, configOf(200), SESSION_EDITS, { cli: CLI });
  const large = await editTimes(project, configOf(2000), 100, { cli: CLI });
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
