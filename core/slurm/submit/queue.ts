import type { Host } from '../../hosts/host';
import { onCluster } from '../clusters';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { formatOption, newToken, splitRecords } from '../delimited';
import { parseJobId, type JobId } from '../job-id';

/** The user's own jobs, in every state that the controller still remembers. */
export interface Queue<Job extends QueuedJob = QueuedJob> {
  /** When the question was put, by this machine's clock. A job submitted before then and not listed has ended. */
  readonly askedAt: number;
  readonly jobs: readonly Job[];
}

export interface QueuedJob {
  readonly id: JobId;
  /** Slurm's words, such as `PENDING` and `Resources`. */
  readonly state: string;
  readonly reason: string | null;
  /** Accounting does not give these. `command` is the batch script's path. */
  readonly name?: string;
  readonly comment?: string;
  readonly command?: string;
}

export interface SubmittedJob extends QueuedJob {
  readonly account: string;
  readonly qos: string;
  readonly partition: string;
  readonly command: string;
  readonly comment: string;
}

/** Gives a cluster's queue, as fresh as the caller's manners towards the cluster allow; undefined if not known yet. */
export type QueueSource = (cluster: string | undefined) => Promise<Queue | undefined>;

const FIELDS = [
  'JobArrayID',
  'State',
  'Reason',
  'Account',
  'QOS',
  'Partition',
  'Command',
  'Comment',
  'Name',
] as const;

const ENDED = new Set([
  'BOOT_FAIL',
  'CANCELLED',
  'COMPLETED',
  'DEADLINE',
  'FAILED',
  'NODE_FAIL',
  'OUT_OF_MEMORY',
  'PREEMPTED',
  'REVOKED',
  'TIMEOUT',
]);

/** A state that we do not know counts as alive, so that nothing is given up on too early. */
export function hasEnded(state: string): boolean {
  return ENDED.has(state);
}

export async function readQueue(host: Host): Promise<Queue<SubmittedJob>> {
  const token = newToken();
  const askedAt = Date.now();
  const result = await host.run(
    ['squeue', '--me', '-h', '-a', '-t', 'all', '-O', formatOption(FIELDS, token)],
    QUERY_OPTIONS,
  );
  const jobs = splitRecords(outputOf(host, 'squeue', result), FIELDS, token).flatMap((row) => {
    const id = parseJobId(row.JobArrayID);
    const { State: state, Reason: reason, Account: account, QOS: qos, Partition: partition } = row;
    return id
      ? {
          id,
          state,
          reason,
          account,
          qos,
          partition,
          command: row.Command,
          comment: row.Comment,
          name: row.Name,
        }
      : [];
  });
  return { askedAt, jobs };
}

const MAX_BACK_OFF = 8;

/** Asks Slurm at most once an interval, and less often while it fails; in between, repeats the last answer. */
export function pollingQueue(host: Host, intervalMs: () => number): QueueSource {
  const polls = new Map<string | undefined, () => Promise<Queue>>();
  return (cluster) => {
    const poll = polls.get(cluster) ?? sparingly(onCluster(host, cluster), intervalMs);
    polls.set(cluster, poll);
    return poll();
  };
}

function sparingly(host: Host, intervalMs: () => number): () => Promise<Queue> {
  let last: Promise<Queue> | undefined;
  let answeredAt = 0;
  let backOff = 1;
  return () => {
    if (last && Date.now() < answeredAt + intervalMs() * backOff) return last;
    answeredAt = Infinity;
    last = readQueue(host);
    const answered = (factor: number) => {
      [answeredAt, backOff] = [Date.now(), factor];
    };
    last.then(
      () => answered(1),
      () => answered(Math.min(backOff * 2, MAX_BACK_OFF)),
    );
    return last;
  };
}
