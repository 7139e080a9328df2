import type { Cluster } from '../lab/cluster/cluster';
import { startCluster } from '../lab/cluster/start';
import { Project } from '../lab/project';
import { ms, time } from './measure';
import type { Row } from './row';

const SHORT_RUNS = 1000;
/** In the lab's partition `compute`. */
const CPUS = 16;
/** 480 lengths in seconds, by the order of their runs. */
const UNEVEN: Record<string, (index: number) => number> = {
  'longest last': (index) => (index >= 448 ? 3 : 0.2),
  'longest first': (index) => (index < 32 ? 3 : 0.2),
  'every fifteenth long': (index) => (index % 15 === 14 ? 3 : 0.2),
};

export default async function packedTasks(): Promise<Row[]> {
  const cluster = await startCluster();
  const project = new Project({}, { env: cluster.env });
  try {
    const rows = [await shortRuns(project, cluster)];
    for (const [order, lengthOf] of Object.entries(UNEVEN))
      rows.push(await unevenRuns(project, cluster, order, lengthOf));
    return rows;
  } finally {
    await cluster.destroy();
    await project.remove();
  }
}

async function shortRuns(project: Project, cluster: Cluster): Promise<Row> {
  const values = Array.from({ length: SHORT_RUNS }, (_, index) => String(index));
  const packed = await submit(project, cluster, '/bin/true', values, 50);
  const single = await submit(project, cluster, '/bin/true', values, 1);
  return {
    what: '1,000 short runs on Slurm, 50 to a task',
    figure: ms(packed),
    baseline: `one to a task: ${ms(single)}`,
    ratio: packed / single,
    target: '≤ 0.2',
    met: packed * 5 <= single,
  };
}

async function unevenRuns(
  project: Project,
  cluster: Cluster,
  order: string,
  lengthOf: (index: number) => number,
): Promise<Row> {
  const lengths = Array.from({ length: 480 }, (_, index) => lengthOf(index));
  const ideal = (1000 * lengths.reduce((sum, seconds) => sum + seconds)) / CPUS;
  // The values of a parameter must differ.
  const values = lengths.map((seconds, index) => (seconds + index / 1e7).toFixed(7));
  const taken = await submit(project, cluster, '/bin/sleep', values, 30);
  return {
    what: `480 runs of uneven length, 30 to a task, ${order}`,
    figure: ms(taken),
    baseline: `their sum over ${CPUS} CPUs: ${ms(ideal)}`,
    ratio: taken / ideal,
    target: '≤ 1.5',
    met: taken <= 1.5 * ideal,
  };
}

/** The time from the launch until Trellis knows that all have succeeded. */
async function submit(
  project: Project,
  cluster: Cluster,
  binary: string,
  values: string[],
  runsPerTask: number,
): Promise<number> {
  project.write({
    'gourd.toml': `[slurm]\npartition = "compute"\naccount = "research"\nruns_per_task = ${runsPerTask}
      [resource_limits]\ntime_limit = "1min"\ncpus = 1\nmem_per_cpu = 50\n[program.p]\nbinary = "${binary}"
      [input.x]\narguments = ["param|x"]\n[parameter.x]\nvalues = ${JSON.stringify(values)}\n`,
  });
  await cluster.waitForEmptyQueue();
  return time(async () => {
    const { counts } = await project.json<{ counts: { succeeded: number } }>(['run', 'slurm', '--wait']);
    if (counts.succeeded !== values.length) throw new Error(`Only ${counts.succeeded} runs succeeded.`);
  });
}
