import type { Command, Host } from '../../../hosts/host';
import { outputOf, QUERY_OPTIONS } from '../../../slurm/commands';
import { hasEnded, readQueue } from '../../../slurm/submit/queue';
import type { Store } from '../../store/store';
import { toRanges } from '../../store/ranges';
import { byTask, isSubmitted, TaskTable } from './tasks';

/** Well inside the length of a command line. */
const IDS_A_COMMAND = 2000;

/** Cancels the array tasks that have nothing left to do once the `unwanted` runs are taken from them. */
export async function cancelTasks(
  store: Store,
  host: Host,
  unwanted: (id: number) => boolean,
): Promise<void> {
  const { jobs } = await readQueue(host);
  const targets: string[] = [];
  for (const [batch, members] of store.index.members) {
    if (!isSubmitted(batch)) continue;
    // The tag keeps us from a job that got the same id after the controller lost its state.
    const live = jobs.filter((job) => job.id.job === batch.jobId && !hasEnded(job.state));
    const table = new TaskTable(live.filter((job) => `${job.command} ${job.comment}`.includes(batch.tag)));
    const tasks = [...byTask(store, members)].filter(([index]) => table.get(batch.jobId, index));
    const doomed = tasks.filter(
      ([, ids]) => ids.some(unwanted) && ids.every((id) => unwanted(id) || !store.isOpen(id)),
    );
    if (doomed.length > 0 && doomed.length === tasks.length) targets.push(String(batch.jobId));
    else
      targets.push(
        ...taskNames(
          batch.jobId,
          doomed.map(([index]) => index),
        ),
      );
  }

  const commands: Command[] = [];
  for (let at = 0; at < targets.length; at += IDS_A_COMMAND) {
    commands.push(['scancel', '--quiet', ...targets.slice(at, at + IDS_A_COMMAND)]);
  }
  for (const result of await host.runAll(commands, QUERY_OPTIONS)) outputOf(host, 'scancel', result);
}

/** scancel takes ranges, but not steps. */
function taskNames(jobId: number, indices: number[]): string[] {
  return toRanges(indices).flatMap(([first, last, step]) =>
    step === 1
      ? `${jobId}_[${first}-${last}]`
      : Array.from({ length: (last - first) / step + 1 }, (_, at) => `${jobId}_${first + at * step}`),
  );
}
