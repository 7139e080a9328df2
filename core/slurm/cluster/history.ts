import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { yieldingForEach } from '../../yielding';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { eachRecord, newToken } from '../delimited';
import { gresOfTres, parseCount } from '../gres';
import { countIndices, parseJobId } from '../job-id';
import { parseLimit, parseMoment } from '../time';
import { parseExit } from './jobs';
import type { Job } from './model';
import { phaseOf } from './states';
import { leadingCount, memoryOfTres } from './values';

export const HISTORY_TIMEOUT_MS = 30_000;
/** Enough for about 150,000 jobs. */
const MAX_HISTORY_BYTES = 96 * 1024 * 1024;

/** A job that has ended, as accounting remembers it. */
export interface PastJob extends Pick<Job, SharedKey> {
  /** User and system time of all its steps. */
  readonly cpuSeconds: number;
  /** Of its largest step; null when Slurm took no sample. */
  readonly peakMemoryMb: number | null;
}

type SharedKey =
  | 'id'
  | 'parsedId'
  | 'rawId'
  | 'count'
  | 'name'
  | 'state'
  | 'partition'
  | 'nodes'
  | 'cpus'
  | 'memoryMb'
  | 'gres'
  | 'startTime'
  | 'endTime'
  | 'usedSeconds'
  | 'exitCode'
  | 'signal';

const FIELDS = [
  'JobID',
  'JobIDRaw',
  'State',
  'ExitCode',
  'Start',
  'End',
  'ElapsedRaw',
  'AllocTRES',
  'MaxRSS',
  'TotalCPU',
  'TRESUsageInTot',
  'Partition',
  'NodeList',
  'JobName',
] as const;

export type HistoryRecord = Partial<Record<(typeof FIELDS)[number], string>>;

/** A user's jobs that ended in the last days, the latest first. Accounting may lag or omit some. */
export async function readHistory(host: Host, user: string, days: number): Promise<PastJob[]> {
  const token = newToken();
  const window = [`--user=${user}`, `--starttime=now-${days}days`];
  const result = await host.run(
    ['sacct', '-n', '-p', `--delimiter=${token}`, '--noconvert', ...window, '-o', FIELDS.join(',')],
    { ...QUERY_OPTIONS, timeoutMs: HISTORY_TIMEOUT_MS, maxOutputBytes: MAX_HISTORY_BYTES },
  );
  if (result.exceeded === 'output') {
    throw new UserError('There are too many jobs in the history.', 'Lower trellis.cluster.historyDays.');
  }
  const output = outputOf(host, 'sacct', result, 'History needs accounting; the queue works without it.');
  return parseHistory(eachRecord(output, FIELDS, token));
}

export async function parseHistory(records: Iterable<HistoryRecord>): Promise<PastJob[]> {
  const jobs = new Map<string, PastJob>();
  await yieldingForEach(records, (record) => {
    const [id = '', step] = (record.JobID ?? '').split('.');
    const job = jobs.get(id);
    if (step === undefined) jobs.set(id, parsePastJob(record));
    else if (job) jobs.set(id, withStep(job, record));
  });
  return [...jobs.values()]
    .filter(({ state }) => phaseOf(state) === 'ended')
    .sort((a, b) => (b.endTime ?? 0) - (a.endTime ?? 0) || b.rawId - a.rawId);
}

/** The shares of its CPUs' time and of its memory that jobs used; null where nothing was measured. */
export function efficiencyOf(jobs: readonly PastJob[]): { cpu: number | null; memory: number | null } {
  let [used, allotted] = [0, 0];
  let memory: number | null = null;
  for (const { cpuSeconds, usedSeconds, cpus, peakMemoryMb, memoryMb } of jobs) {
    used += cpuSeconds;
    allotted += usedSeconds * cpus;
    if (peakMemoryMb !== null && memoryMb) memory = Math.max(memory ?? 0, peakMemoryMb / memoryMb);
  }
  return { cpu: allotted > 0 && used > 0 ? used / allotted : null, memory };
}

function parsePastJob(record: HistoryRecord): PastJob {
  const { JobID: id = '', AllocTRES: tres = '', NodeList: nodes = '' } = record;
  const rawId = leadingCount(record.JobIDRaw);
  const parsedId = parseJobId(id) ?? { job: rawId };
  return {
    id,
    parsedId,
    rawId,
    count: parsedId.tasks ? countIndices(parsedId.tasks) : 1,
    name: record.JobName ?? '',
    // As in `CANCELLED by 1001`.
    state: record.State?.split(' ')[0] ?? '',
    partition: record.Partition ?? '',
    nodes: nodes === 'None assigned' ? '' : nodes,
    cpus: leadingCount(/(?:^|,)cpu=([^,]+)/.exec(tres)?.[1]),
    memoryMb: memoryOfTres(tres),
    gres: gresOfTres(tres),
    startTime: parseMoment(record.Start),
    endTime: parseMoment(record.End),
    usedSeconds: leadingCount(record.ElapsedRaw),
    cpuSeconds: parseLimit(record.TotalCPU) ?? 0,
    peakMemoryMb: null,
    ...parseExit(record.ExitCode),
  };
}

/** MaxRSS is that of one task, so the total over all tasks is preferred. */
function withStep(job: PastJob, step: HistoryRecord): PastJob {
  const bytes = parseCount(/(?:^|,)mem=([^,]+)/.exec(step.TRESUsageInTot ?? '')?.[1] ?? step.MaxRSS ?? '');
  return bytes ? { ...job, peakMemoryMb: Math.max(job.peakMemoryMb ?? 0, bytes / 1024 ** 2) } : job;
}
