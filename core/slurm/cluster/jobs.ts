import { groupBy } from '../../group-by';
import type { Command } from '../../hosts/host';
import { memo } from '../../memo';
import { yieldingMap } from '../../yielding';
import { formatOption } from '../delimited';
import { gresOfTres, parseGresList, type GresCount } from '../gres';
import { countIndices, parseJobId } from '../job-id';
import { parseLimit, parseMoment } from '../time';
import type { Job } from './model';
import { leadingCount, memoryOfTres, optional } from './values';

/** Every release from 21.08 on has these. */
export const JOB_FIELDS = [
  'JobArrayID',
  'JobID',
  'State',
  'Reason',
  'UserName',
  'Account',
  'QOS',
  'Partition',
  'NodeList',
  'NumNodes',
  'NumCPUs',
  'NumTasks',
  'SubmitTime',
  'StartTime',
  'EndTime',
  'TimeUsed',
  'TimeLimit',
  'tres-alloc',
  'tres-per-job',
  'tres-per-node',
  'tres-per-task',
  'Dependency',
  'Reservation',
  'BatchFlag',
  'exit_code',
  'Command',
  'Comment',
  'Name',
] as const;

/** For a cluster whose jobs may run on its siblings. */
export const FEDERATED_FIELDS = ['Cluster', ...JOB_FIELDS] as const;

export type JobRecord = Partial<Record<(typeof FEDERATED_FIELDS)[number], string>>;

export function jobsCommand(token: string, allUsers: boolean, isFederated = false): Command {
  const whose = [...(allUsers ? [] : ['--me']), ...(isFederated ? ['--sibling'] : [])];
  const format = formatOption(isFederated ? FEDERATED_FIELDS : JOB_FIELDS, token);
  return ['squeue', ...whose, '-a', '-h', '-t', 'all', '--noconvert', '-O', format];
}

export function parseJobs(records: Iterable<JobRecord>, cluster?: string): Promise<Job[]> {
  const cache = new Map<string, Resources>();
  return yieldingMap(records, (record) => {
    const job = parseJob(record, cache);
    const sibling = optional(record.Cluster);
    // A sibling's nodes may have the names of ours.
    return sibling === null || sibling === cluster ? job : { ...job, sibling, nodes: '' };
  });
}

/** Of a federated job's copies, the one that has started, or else this cluster's. A sibling shows only the user's. */
export function withoutCopies(jobs: readonly Job[], user: string): Job[] {
  const rank = ({ state, sibling }: Job) =>
    state === 'REVOKED' ? 3 : state !== 'PENDING' ? 0 : sibling ? 2 : 1;
  return [...groupBy(jobs, ({ id }) => id).values()]
    .map((copies) => copies.reduce((best, copy) => (rank(copy) < rank(best) ? copy : best)))
    .filter((job) => job.sibling === undefined || job.user === user);
}

type Resources = Pick<Job, 'gres' | 'memoryMb'>;

function parseJob(record: JobRecord, cache: Map<string, Resources>): Job {
  const id = record.JobArrayID ?? '';
  const rawId = Number(record.JobID);
  const parsedId = parseJobId(id) ?? { job: rawId };
  const { gres, memoryMb } = memo(cache, resourceKey(record), () => resourcesOf(record));
  return {
    id,
    parsedId,
    rawId,
    count: parsedId.tasks ? countIndices(parsedId.tasks) : 1,
    name: record.Name ?? '',
    user: record.UserName ?? '',
    account: optional(record.Account),
    qos: optional(record.QOS),
    state: record.State ?? '',
    reason: record.Reason === 'None' ? null : optional(record.Reason),
    partition: record.Partition ?? '',
    nodes: optional(record.NodeList) ?? '',
    nodeCount: leadingCount(record.NumNodes) || 1,
    cpus: leadingCount(record.NumCPUs),
    memoryMb,
    gres,
    submitTime: parseMoment(record.SubmitTime),
    startTime: parseMoment(record.StartTime),
    endTime: parseMoment(record.EndTime),
    usedSeconds: parseLimit(record.TimeUsed) ?? 0,
    limitSeconds: parseLimit(record.TimeLimit),
    dependency: optional(record.Dependency),
    reservation: optional(record.Reservation),
    command: optional(record.Command),
    comment: optional(record.Comment),
    isBatch: record.BatchFlag !== '0',
    ...parseExit(record.exit_code),
  };
}

/** squeue prints the raw wait status on older releases, and `code:signal` as sacct does on newer ones. */
export function parseExit(text = ''): Pick<Job, 'exitCode' | 'signal'> {
  if (text.includes(':')) {
    const [exitCode, signal] = text.split(':');
    return { exitCode: leadingCount(exitCode), signal: leadingCount(signal) };
  }
  const status = leadingCount(text);
  return status > 0xffff ? { exitCode: 0, signal: 0 } : { exitCode: status >> 8, signal: status & 0x7f };
}

function resourceKey(record: JobRecord): string {
  const { NumNodes, NumTasks } = record;
  const requests = [record['tres-per-job'], record['tres-per-node'], record['tres-per-task']];
  return [record['tres-alloc'], NumNodes, NumTasks, ...requests].join(' ');
}

/** Accounting tracks only some resources, often without their types; the request fills in the rest. */
function resourcesOf(record: JobRecord): Resources {
  const tres = record['tres-alloc'] ?? '';
  const requested = [
    ...requestOf(record['tres-per-job'], 1),
    ...requestOf(record['tres-per-node'], leadingCount(record.NumNodes) || 1),
    ...requestOf(record['tres-per-task'], leadingCount(record.NumTasks) || 1),
  ];
  const tracked = gresOfTres(tres);
  const typed = tracked.flatMap((gres) => {
    const asked = requested.filter(({ name }) => name === gres.name);
    const isAlone = tracked.every((other) => other === gres || other.name !== gres.name);
    if (gres.type !== null || !isAlone) return [gres];
    return new Set(asked.map(({ type }) => type)).size > 1
      ? asked
      : [{ ...gres, type: asked[0]?.type ?? null }];
  });
  const untracked = requested.filter(
    (gres, place) =>
      !tracked.some(({ name }) => name === gres.name) &&
      requested.findIndex(({ name, type }) => name === gres.name && type === gres.type) === place,
  );
  return { gres: [...typed, ...untracked], memoryMb: memoryOfTres(tres) };
}

function requestOf(text: string | undefined, times: number): GresCount[] {
  return parseGresList(text ?? '')
    .filter(({ name }) => name !== 'cpu' && !name.includes('/'))
    .map(({ name, type, count }) => ({ name, type, count: count * times }));
}
