import type { Command, Host } from '../../../hosts/host';
import { outputOf, QUERY_OPTIONS } from '../../../slurm/commands';
import { hasEnded, readQueue } from '../../../slurm/submit/queue';
import type { Store } from '../../store/store';
import { toRanges } from '../../store/ranges';
import { byTask, isSubmitted, jobsOf, TaskTable } from './tasks';
import { readTraces } from './traces';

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
  const idle: string[] = [];
  for (const [batch, members] of store.index.members) {
    if (!isSubmitted(batch) || !members.some(unwanted)) continue;
    const own = jobsOf([batch], jobs, store.record.slurm?.experimentName);
    const table = new TaskTable(own.filter((job) => !hasEnded(job.state)));
    const isSpent = (id: number) => unwanted(id) || store.cache.outcomes.has(id);
    const tasks = [...byTask(members, (id) => store.index.taskOf[id])].filter(([index]) =>
      table.get(batch.jobId, index),
    );
    const doomed = tasks
      .filter(([, ids]) => ids.some(unwanted) && ids.every(isSpent))
      .map(([index]) => index);
    if (tasks.length > 0 && members.every(isSpent)) targets.push(String(batch.jobId));
    else if (batch.runsPerTask === 1) targets.push(...taskNames(batch.jobId, doomed));
    else {
      // A packed task may be doing another's run. It stops the unwanted ones itself.
      const [traces] = await readTraces(store, host, [batch]);
      const holders = new Set(traces?.holders.values());
      idle.push(
        ...taskNames(
          batch.jobId,
          doomed.filter((index) => !holders.has(index)),
        ),
      );
    }
  }

  const commands = [...scancels([], targets), ...scancels(['--state=PENDING'], idle)];
  for (const result of await host.runAll(commands, QUERY_OPTIONS)) outputOf(host, 'scancel', result);
}

function* scancels(filters: string[], targets: string[]): Generator<Command> {
  for (let at = 0; at < targets.length; at += IDS_A_COMMAND) {
    yield ['scancel', '--quiet', ...filters, ...targets.slice(at, at + IDS_A_COMMAND)];
  }
}

/** scancel takes ranges, but not steps. */
function taskNames(jobId: number, indices: number[]): string[] {
  return toRanges(indices).flatMap(([first, last, step]) =>
    step === 1
      ? `${jobId}_[${first}-${last}]`
      : Array.from({ length: (last - first) / step + 1 }, (_, at) => `${jobId}_${first + at * step}`),
  );
}
