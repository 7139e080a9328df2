// The commands that show a job's output, record and use of resources.
import { readHistory } from '../../core/slurm/cluster/history';
import { describeJobRecords } from '../../core/slurm/cluster/job-details';
import {
  readPastDetails,
  readPastScript,
  type KnownJob,
  type Stream,
} from '../../core/slurm/cluster/job-files';
import { ownJobs, secondsUsed } from '../../core/slurm/cluster/states';
import { describeUsage } from '../../core/slurm/cluster/usage';
import { UserError } from '../../core/errors';
import { withProgress } from '../commands';
import { readSetting } from '../settings';
import { pickJobs } from './actions/pickers';
import type { Documents } from './documents';
import { settings } from './settings';
import type { Tools } from './tools';
import { historyTable } from './trees/history-rows';
import { rowsIn } from './trees/row';

/** Opening more files than this at once is never what the user meant. */
const MAX_OPENED = 10;

/** Opens and follows a stream of the jobs that a command was invoked on, or of those that the user picks. */
export async function openJobFiles(
  { monitor, logs }: Tools,
  stream: Stream | 'failure',
  args: readonly unknown[],
): Promise<void> {
  const given = jobsIn(args);
  const snapshot = await monitor.current({ fresh: given.length === 0 });
  const started = ownJobs(snapshot).filter(({ isBatch, nodes }) => isBatch && nodes !== '');
  const title = stream === 'output' ? "Open Job's Output" : "Open Job's Errors";
  const jobs = given.length > 0 ? given : await pickJobs(title, snapshot, started);
  for (const job of jobs.slice(0, MAX_OPENED)) await logs.open(job, stream, snapshot.host);
}

export async function showPast(
  { monitor, documents }: Tools,
  what: 'details' | 'script',
  args: readonly unknown[],
): Promise<void> {
  const host = await monitor.connect();
  for (const job of jobsIn(args).slice(0, MAX_OPENED)) {
    if (what === 'script') await documents.show(`job ${job.id}.sh`, await readPastScript(host, job));
    else await showDetails(documents, `job ${job.id}`, await readPastDetails(host, job));
  }
}

/** Shows a job's record in words, under a lens that turns to Slurm's own text and back. */
export function showDetails(documents: Documents, name: string, raw: string): Promise<void> {
  const readable = describeJobRecords(raw);
  if (readable === undefined) return documents.show(name, raw);
  const showRaw = () => documents.show(name, raw, { 'Show It in Words': showReadable });
  const showReadable = (): Promise<void> =>
    documents.show(name, readable, { "Show Slurm's Own Text": showRaw });
  return showReadable();
}

export async function showUsage({ monitor, documents }: Tools, args: readonly unknown[]): Promise<void> {
  const [given] = jobsIn(args);
  const snapshot = await monitor.current({ fresh: !given });
  const running = ownJobs(snapshot).filter(({ state }) => state === 'RUNNING');
  const [job] = given
    ? running.filter(({ id }) => id === given.id)
    : await pickJobs('Show What the Job Uses', snapshot, running);
  if (!job) throw new UserError('The job is no longer running.', 'History has what it used.');
  const host = await monitor.connect(snapshot.host);
  const show = async (): Promise<void> => {
    const used = secondsUsed(job, snapshot.polledAt, Date.now());
    const text = await withProgress(`Asking job ${job.id}`, () => describeUsage(host, job, used));
    await documents.show(`job ${job.id} usage`, text, { 'Read Again': show });
  };
  await show();
}

export async function showHistory(tools: Tools): Promise<void> {
  const { monitor, documents } = tools;
  const { user, info } = await monitor.current();
  const host = await monitor.connect();
  const days = readSetting(settings, 'cluster.historyDays');
  const jobs = await withProgress('Reading accounting', () => readHistory(host, user.name, days));
  await documents.show(`History on ${info.name}`, historyTable(jobs), {
    'Read Again': () => showHistory(tools),
  });
}

function jobsIn(args: readonly unknown[]): KnownJob[] {
  return rowsIn(args).flatMap(({ job }) => job ?? []);
}
