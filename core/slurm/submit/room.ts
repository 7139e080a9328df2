import type { Host } from '../../hosts/host';
import { configOf, QUERY_OPTIONS } from '../commands';
import { countIndices } from '../job-id';
import { hasEnded, type Queue, type SubmittedJob } from './queue';

/** Where jobs go. What is absent is left to the cluster's defaults. */
export interface Destination {
  readonly partition: string;
  readonly account?: string;
  readonly qos?: string;
}

export interface SubmitLimits {
  readonly release: string | null;
  /** The most tasks in one array; 0 when arrays are turned off. */
  readonly arraySize: number;
  readonly caps: readonly Cap[];
  /** The name of a limit of no jobs at all, which is how sites close an account. */
  readonly blockedBy?: string;
}

/** A limit on how many of the user's jobs may be queued or running. It counts those that match `scope`. */
export interface Cap {
  readonly name: string;
  readonly most: number;
  readonly scope: Partial<Destination>;
}

/** sacctmgr can hang while slurmdbd is away. Limits that stay unknown show when Slurm refuses. */
const ACCOUNTING_OPTIONS = { ...QUERY_OPTIONS, timeoutMs: 10_000 };
const DEFAULT_ARRAY_SIZE = 1001;

export async function readSubmitLimits(host: Host, destination: Destination): Promise<SubmitLimits> {
  const config = configOf(host, await host.run(['scontrol', 'show', 'config'], QUERY_OPTIONS));
  const setting = (name: string) => new RegExp(`^${name}\\s*= *(.*)$`, 'm').exec(config)?.[1];
  const taskCap = /max_array_tasks=(\d+)/.exec(setting('SchedulerParameters') ?? '')?.[1];
  const enforced = /limits|safe|all/.test(setting('AccountingStorageEnforce') ?? '');
  // Each task of an array counts against the limit on the whole cluster's jobs.
  const jobCap = Math.max(1, Number(setting('MaxJobCount') ?? Infinity) - 1);
  return {
    release: setting('SLURM_VERSION') ?? null,
    arraySize: Math.min(
      Number(setting('MaxArraySize') ?? DEFAULT_ARRAY_SIZE),
      Number(taskCap ?? Infinity),
      jobCap,
    ),
    ...(enforced ? await readCaps(host, destination, setting('ClusterName') ?? '') : { caps: [] }),
  };
}

/** How many more tasks fit now, and the cap that says so. */
export function roomUnder(caps: readonly Cap[], queue: Queue<SubmittedJob>): { room: number; cap?: Cap } {
  let tightest: { room: number; cap?: Cap } = { room: Infinity };
  for (const cap of caps) {
    const { account, qos, partition } = cap.scope;
    const used = queue.jobs
      .filter((job) => !hasEnded(job.state))
      .filter((job) => (account ?? job.account) === job.account && (qos ?? job.qos) === job.qos)
      .filter((job) => partition === undefined || job.partition.split(',').includes(partition))
      .reduce((sum, job) => sum + (job.id.tasks ? countIndices(job.id.tasks) : 1), 0);
    if (cap.most - used < tightest.room) tightest = { room: Math.max(0, cap.most - used), cap };
  }
  return tightest;
}

async function readCaps(
  host: Host,
  destination: Destination,
  cluster: string,
): Promise<Pick<SubmitLimits, 'caps' | 'blockedBy'>> {
  const [id, shown] = await host.runAll(
    [
      ['id', '-un'],
      ['scontrol', '-o', 'show', 'partition', ...(destination.partition ? [destination.partition] : [])],
    ],
    QUERY_OPTIONS,
  );
  const user = id?.stdout.trim() ?? '';
  const ask = async (...words: string[]) => {
    const { stdout, exitCode } = await host.run(['sacctmgr', '-nP', 'show', ...words], ACCOUNTING_OPTIONS);
    return exitCode === 0 ? (stdout.match(/.+/g) ?? []).map((line) => line.split('|')) : [];
  };
  const fields = 'format=DefaultAccount,Account,Partition,QOS,DefaultQOS,MaxSubmit,GrpSubmit';
  const associations = await ask('user', user, 'withassoc', `cluster=${cluster}`, fields);
  if (associations.length === 0) return { caps: [] };
  const qosRows = await ask('qos', 'format=Name,MaxSubmitJobsPerUser,MaxSubmitJobsPerAccount,GrpSubmit');
  const partition = shown?.stdout
    .split('\n')
    .find((line) => destination.partition || line.includes(' Default=YES'));
  const caps = capsFrom(destination, associations, qosRows, /\bQoS=(\S+)/.exec(partition ?? '')?.[1]);
  const account = destination.account ?? associations[0]?.[0] ?? '';
  const ofAccount = await ask('assoc', `account=${account}`, `cluster=${cluster}`, 'format=User,GrpSubmit');
  const isClosed = ofAccount.some(([member, most]) => member === '' && most === '0');
  const closed = isClosed ? `GrpSubmitJobs of the account ${account}` : undefined;
  return { caps, blockedBy: caps.find(({ most }) => most === 0)?.name ?? closed };
}

/** Each limit comes from the partition's QOS, else the job's QOS, else the user's association. */
function capsFrom(
  destination: Destination,
  associations: string[][],
  qosRows: string[][],
  partitionQos?: string,
): Cap[] {
  const { partition } = destination;
  const account = (destination.account ?? associations[0]?.[0])?.toLowerCase();
  const ofAccount = associations.filter((row) => row[1] === account);
  const association = ofAccount.find((row) => row[2] === partition) ?? ofAccount.find((row) => row[2] === '');
  const [, , ownPartition, allowed = '', defaultQos, maxSubmit, groupSubmit] = association ?? [];
  const qos = destination.qos ?? (defaultQos || (allowed.includes(',') ? 'normal' : allowed));

  const cap = (name: string, most: string | undefined, scope: Cap['scope']) =>
    most && /^\d+$/.test(most) ? { name, most: Number(most), scope } : undefined;
  const ofQos = (column: number, limit: string, scope: Cap['scope']) => {
    const value = (name?: string) => qosRows.find((row) => row[0] === name)?.[column];
    return (
      cap(`${limit} of the QOS ${partitionQos ?? ''}`, value(partitionQos), { ...scope, partition }) ??
      cap(`${limit} of the QOS ${qos}`, value(qos), { ...scope, qos })
    );
  };
  const scope = { account, ...(ownPartition && { partition }) };
  return [
    ofQos(1, 'MaxSubmitJobsPerUser', {}) ??
      cap(`MaxSubmitJobs of the account ${account ?? ''}`, maxSubmit, scope),
    ofQos(2, 'MaxSubmitJobsPerAccount', { account }),
    ofQos(3, 'GrpSubmitJobs', {}) ?? cap(`GrpSubmitJobs of the account ${account ?? ''}`, groupSubmit, scope),
  ].filter((found) => found !== undefined);
}
