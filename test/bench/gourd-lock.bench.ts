import { Experiment } from '../../core/experiment/experiment';
import { gourdExperiment } from '../lab/gourd-lock';
import { Project } from '../lab/project';
import { medianTime, ms } from './measure';
import type { Row } from './row';

/** Linear time, with a fifth to spare for the heap and the file cache. */
const MOST_GROWTH = 12;

export default async function gourdLock(): Promise<Row[]> {
  const [small, large] = [await timeToOpen(10_000), await timeToOpen(100_000)];
  const ratio = large / small;
  return [
    {
      what: "open an experiment of Gourd's, 100,000 runs",
      figure: ms(large),
      baseline: `10,000 runs: ${ms(small)}`,
      ratio,
      target: `≤ ${MOST_GROWTH}`,
      met: ratio <= MOST_GROWTH,
    },
  ];
}

async function timeToOpen(length: number): Promise<number> {
  const runs = Array.from({ length }, (_, id) => ({ input: `t_n_${id}_i_param`, args: ['-n', String(id)] }));
  const inputs = Object.fromEntries(
    runs.map(({ input, args }) => [input, { arguments: args, metadata: { is_fetched: false } }]),
  );
  const project = new Project(gourdExperiment(1, ['p'], runs, { inputs }));
  try {
    return await medianTime(3, () => Experiment.open(project.path('out'), 1));
  } finally {
    await project.remove();
  }
}
