import { startCluster } from '../lab/cluster/start';
import { Project } from '../lab/project';
import { ms, time } from './measure';
import type { Row } from './row';

const RUNS = 1000;

export default async function packedTasks(): Promise<Row[]> {
  const cluster = await startCluster();
  const project = new Project({}, { env: cluster.env });
  const submit = (runsPerTask: number) => {
    project.write({
      'gourd.toml': `output_path = "out"\nmetrics_path = "out"\nexperiments_folder = "out"\nrepeat = ${RUNS}
        [slurm]\nexperiment_name = "bench"\noutput_folder = "slurm"\npartition = "compute"\naccount = "research"
        runs_per_task = ${runsPerTask}\n[resource_limits]\ntime_limit = "1min"\ncpus = 1\nmem_per_cpu = 50
        [program.p]\nbinary = "/bin/true"\n[input.x]\narguments = ["x"]\n`,
    });
    return time(async () => {
      const { counts } = await project.json<{ counts: { succeeded: number } }>(['run', 'slurm', '--wait']);
      if (counts.succeeded !== RUNS) throw new Error(`Only ${counts.succeeded} runs succeeded.`);
    });
  };
  try {
    const [packed, single] = [await submit(50), await submit(1)];
    const what = '1,000 short runs on Slurm, 50 to a task';
    return [
      {
        what,
        figure: ms(packed),
        baseline: `one to a task: ${ms(single)}`,
        ratio: packed / single,
        target: '≤ 0.2',
        met: packed * 5 <= single,
      },
    ];
  } finally {
    await cluster.destroy();
    await project.remove();
  }
}
