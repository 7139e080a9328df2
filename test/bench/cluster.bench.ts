import { execa } from 'execa';
import type { Command, Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { jobRows } from '../../client/cluster/trees/job-rows';
import { clusterRows } from '../../client/cluster/trees/cluster-rows';
import { PAGE_ROWS } from '../../client/cluster/trees/row';
import { ClusterReader } from '../../core/slurm/cluster/reader';
import { QUERY_OPTIONS } from '../../core/slurm/commands';
import { startCluster } from '../lab/cluster/start';
import { ms, percentile, time } from './measure';
import type { Row } from './row';

const JOBS = 5000;
const ROUNDS = 21;

export default async function (): Promise<Row[]> {
  const cluster = await startCluster();
  Object.assign(process.env, cluster.env);
  try {
    // Each is a job of its own: an array would be one row.
    const submit = 'sbatch --quiet --hold --partition=gpu --gres=gpu:a100:1 --job-name=job-{} --wrap true';
    await cluster.run(['sh', '-c', `seq ${JOBS} | xargs -P 4 -I {} ${submit}`]);
    return await compare();
  } finally {
    await cluster.destroy();
  }
}

async function compare(): Promise<Row[]> {
  const commands: Command[] = [];
  const host: Host = {
    ...localHost,
    run: (command, options) => (commands.push(command), localHost.run(command, options)),
  };
  const reader = new ClusterReader();
  const refresh = async () => {
    commands.length = 0;
    const snapshot = await reader.read(host);
    if (snapshot.jobs.length !== JOBS) throw new Error(`The queue has ${snapshot.jobs.length} jobs.`);
    const none = () => Promise.resolve({ value: [], readAt: 0 });
    jobRows({ snapshot, isFiltered: false, stepsOf: none }, snapshot.jobs).slice(0, PAGE_ROWS);
    clusterRows({ snapshot, holdersOf: none }, false, Date.now());
  };
  const bare = async () => {
    for (const [program, ...args] of commands)
      await execa(program, args, { env: QUERY_OPTIONS.env, stdio: 'ignore' });
  };

  await refresh();
  const [refreshes, baselines]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    refreshes.push(await time(refresh));
    baselines.push(await time(bare));
  }
  const [figure, baseline] = [percentile(refreshes, 50), percentile(baselines, 50)];
  return [
    {
      what: `refresh of the Jobs and Cluster views, ${JOBS.toLocaleString('en')} real jobs`,
      figure: ms(figure),
      baseline: `its ${commands.length} commands in turn, output discarded: ${ms(baseline)}`,
      ratio: figure / baseline,
      target: 'at most 1.5 times',
      met: figure <= 1.5 * baseline,
    },
  ];
}
