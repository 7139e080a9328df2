import {
  findJobFile,
  readPastDetails,
  readPastScript,
  type KnownJob,
  type Stream,
} from '../../core/slurm/cluster/job-files';
import { ownJobs } from '../../core/slurm/cluster/states';
import { pickJobs } from './actions/pickers';
import type { Documents } from './documents';
import type { ClusterMonitor } from './monitor';
import { rowsIn } from './trees/row';

/** Opening more files than this at once is never what the user meant. */
const MAX_OPENED = 10;

/** Opens and follows a stream of the jobs that a command was invoked on, or of those that the user picks. */
export async function openJobFiles(
  monitor: ClusterMonitor,
  stream: Stream,
  args: readonly unknown[],
): Promise<void> {
  const given = jobsIn(args);
  const snapshot = await monitor.current({ fresh: given.length === 0 });
  const started = ownJobs(snapshot).filter(({ isBatch, nodes }) => isBatch && nodes !== '');
  const title = stream === 'output' ? "Open Job's Output" : "Open Job's Errors";
  const jobs = given.length > 0 ? given : await pickJobs(title, snapshot, started);
  for (const job of jobs.slice(0, MAX_OPENED)) await openFileOf(monitor, snapshot.host, job, stream);
}

export async function openFileOf(
  monitor: ClusterMonitor,
  name: string | null,
  job: KnownJob,
  stream: Stream,
): Promise<void> {
  const { info } = await monitor.current();
  await monitor.hosts.open(name, await findJobFile(await monitor.connect(name), info.release, job, stream));
}

export async function showPast(
  monitor: ClusterMonitor,
  documents: Documents,
  what: 'details' | 'script',
  args: readonly unknown[],
): Promise<void> {
  const host = await monitor.connect();
  for (const job of jobsIn(args).slice(0, MAX_OPENED)) {
    if (what === 'script') await documents.show(`job ${job.id}.sh`, await readPastScript(host, job));
    else await documents.show(`job ${job.id}`, await readPastDetails(host, job));
  }
}

function jobsIn(args: readonly unknown[]): KnownJob[] {
  return rowsIn(args).flatMap(({ job }) => job ?? []);
}
