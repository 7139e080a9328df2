// Commands under srun that somebody waits for: in a new allocation, or inside a running job.
import { UserError } from '../errors';
import type { Host } from '../hosts/host';
import { clusterOf } from './clusters';
import { outputOf, QUERY_OPTIONS } from './commands';
import { parseJobId } from './job-id';
import { JOB_SCOPED } from './submit/environment';

/** For srun: inside a job, as the editor may be, it would start a step there. */
export const OUTSIDE_ANY_JOB = { unsetEnv: [...JOB_SCOPED, 'SLURM_CLUSTERS'] } as const;

/** srun, aimed at the host's cluster. */
export function srunOn(host: Host): [string, ...string[]] {
  const cluster = clusterOf(host);
  return cluster === undefined ? ['srun'] : ['srun', `--clusters=${cluster}`];
}

/** srun's options for one task inside a running job, beside what already runs there. */
export async function optionsInsideJob(
  host: Host,
  id: string,
): Promise<{ options: string[]; folder: string }> {
  const parsed = parseJobId(id);
  if (!parsed || parsed.step !== undefined) {
    throw new UserError(
      `${id} is not the id of a job.`,
      'Give one such as 812, or 812_7 for a task of an array.',
    );
  }
  const command = ['squeue', '--noheader', '--all', `--jobs=${id}`, '--format=%A %i %T %Z'] as const;
  const result = await host.run(command, QUERY_OPTIONS);
  const listing = result.stderr.includes('Invalid job id') ? '' : outputOf(host, 'squeue', result);
  const jobs = [...listing.matchAll(/^(\d+) (\S+) (\S+) (.*)$/gm)].map(
    ([, number = '', name = '', state = '', folder = '']) => ({ number, name, state, folder }),
  );
  const running = jobs.filter(({ state }) => state === 'RUNNING');
  const [job] = running;
  if (!job) {
    const state = jobs[0] ? `is ${jobs[0].state.toLowerCase()}` : 'is not in the queue';
    throw new UserError(`Job ${id} ${state}.`, 'Only a running job can be entered.');
  }
  if (running.length > 1) {
    const names = running.slice(0, 5).map(({ name }) => name);
    throw new UserError(
      `Job ${id} has ${running.length} parts running.`,
      `Choose one, such as ${names.join(', ')}.`,
    );
  }
  // srun knows an array's task only by the controller's own number.
  return { options: [`--jobid=${job.number}`, '--overlap', '--nodes=1', '--ntasks=1'], folder: job.folder };
}
