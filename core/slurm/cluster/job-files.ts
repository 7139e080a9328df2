// A job's output, script and record. Each asks Slurm about one job, so it is for a click.
import { posix } from 'node:path';
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { formatOption, newToken, splitRecords } from '../delimited';
import { firstHosts } from '../hostlist';
import { isAtLeast } from '../releases';
import { HISTORY_TIMEOUT_MS } from './history';
import type { Job } from './model';
import { findOutputOption, outputCandidates, type PatternFacts } from './output-paths';
import { optional } from './values';

export type Stream = 'output' | 'error';
export type KnownJob = Pick<Job, 'id' | 'parsedId' | 'rawId' | 'name' | 'nodes'>;

/** Where a job's standard output and error are, or will be. */
export interface JobFiles extends Record<Stream, { readonly path: string; readonly exists: boolean }> {
  readonly workDir: string;
}

export async function findJobFiles(host: Host, release: string, job: KnownJob): Promise<JobFiles> {
  const reported = (await askQueue(host, release, job)) ?? (await askAccounting(host, release, job));
  const facts = { ...job, ...reported, firstNode: firstHosts(job.nodes, 1)[0] ?? '' };
  const find = async (pattern: string | null) => {
    const candidates = outputCandidates(pattern, facts);
    for (const path of candidates) if (await host.stat(path)) return { path, exists: true };
    return { path: candidates[0] ?? reported.workDir, exists: false };
  };
  const found = find(reported.output);
  const isApart = (reported.error ?? reported.output) !== reported.output;
  const [output, error] = await Promise.all([found, isApart ? find(reported.error) : found]);
  return { output, error, workDir: reported.workDir };
}

/** Why a job that has started has no file at `path`. */
export async function explainMissing(host: Host, job: KnownJob, path: string): Promise<UserError> {
  const folder = posix.dirname(path);
  return (await host.stat(folder))
    ? new UserError(
        `Job ${job.id} has no file at ${path}.`,
        "It may have been moved, or be on a node's own disk.",
      )
    : new UserError(
        `Job ${job.id} has no output, since the folder ${folder} does not exist.`,
        'Slurm ends such a job as it starts. Create the folder, then submit it again.',
      );
}

/** The script of a job that the controller has forgotten. Few sites store them. */
export async function readPastScript(host: Host, job: KnownJob): Promise<string> {
  const output = await sacct(host, ['--batch-script', `--jobs=${job.id}`]);
  const script = output.replace(/^Batch Script for .*\n-+\n/, '');
  if (script.startsWith('#!')) return script;
  throw new UserError(
    `Slurm no longer has the script of job ${job.id}.`,
    'Accounting keeps scripts only with AccountingStoreFlags=job_script.',
  );
}

/** What accounting holds on a job and each of its steps, as text. */
export async function readPastDetails(host: Host, job: KnownJob): Promise<string> {
  const records = await askSacct(host, job, DETAIL_FIELDS, { SLURM_TIME_FORMAT: 'standard' });
  const lines = (record: Record<string, string>) =>
    Object.entries(record).flatMap(([key, value]) => (value === '' ? [] : [`${key}=${value}`]));
  return records.map((record) => `${lines(record).join('\n   ')}\n`).join('\n');
}

interface Reported
  extends Record<Stream, string | null>, Pick<PatternFacts, 'workDir' | 'user' | 'restarts' | 'sluid'> {}

const QUEUE_FIELDS = ['JobID', 'UserName', 'WorkDir', 'StdOut', 'StdErr'] as const;
/** Directives come first in a script. */
const SCRIPT_HEAD_BYTES = 16_384;
const MAX_SUBMIT_WORDS = 32;

const DETAIL_FIELDS = (
  'JobID JobIDRaw JobName User Account QOS Partition State ExitCode Submit Start End Elapsed Timelimit NodeList ' +
  'ReqTRES AllocTRES TotalCPU UserCPU SystemCPU MaxRSS MaxDiskRead MaxDiskWrite WorkDir SubmitLine'
).split(' ');

async function askQueue(host: Host, release: string, { rawId }: KnownJob): Promise<Reported | undefined> {
  const fields = [
    ...QUEUE_FIELDS,
    ...(isAtLeast(release, '25.11') ? (['RestartCnt', 'SLUID'] as const) : []),
  ];
  const token = newToken();
  const result = await host.run(
    ['squeue', '-a', '-h', '-t', 'all', `--jobs=${rawId}`, '-O', formatOption(fields, token)],
    QUERY_OPTIONS,
  );
  if (result.stderr.includes('Invalid job id')) return undefined;
  const records = splitRecords(outputOf(host, 'squeue', result), fields, token);
  const record = records.find(({ JobID }) => JobID === String(rawId));
  if (!record) return undefined;
  const { WorkDir: workDir, UserName: user } = record;
  return {
    ...attemptOf(record.RestartCnt, record.SLUID),
    workDir,
    user,
    output: optional(record.StdOut),
    error: optional(record.StdErr),
  };
}

/** Before 24.05 accounting has no output paths, so they are sought in the command line and in its script. */
async function askAccounting(host: Host, release: string, job: KnownJob): Promise<Reported> {
  const paths = isAtLeast(release, '24.05') ? ['StdOut', 'StdErr'] : [];
  const attempt = isAtLeast(release, '25.11') ? ['Restarts', 'SLUID'] : [];
  const [record] = await askSacct(host, job, ['User', 'WorkDir', 'SubmitLine', ...paths, ...attempt]);
  const { WorkDir: workDir = '', User: user = '', SubmitLine: line = '' } = record ?? {};
  const files = line.split(' ').slice(1, MAX_SUBMIT_WORDS);
  const script = paths.length > 0 ? '' : await firstScript(host, workDir, files);
  const find = (stream: Stream, field: string) =>
    optional(record?.[field]) ?? findOutputOption(line, stream) ?? findOutputOption(script, stream) ?? null;
  return {
    ...attemptOf(record?.Restarts, record?.SLUID),
    workDir,
    user,
    output: find('output', 'StdOut'),
    error: find('error', 'StdErr'),
  };
}

function attemptOf(restarts: string | undefined, sluid: string | undefined): Partial<Reported> {
  return restarts === undefined ? {} : { restarts: Number(restarts), sluid };
}

async function firstScript(host: Host, folder: string, words: readonly string[]): Promise<string> {
  for (const word of words.filter((candidate) => /^[^-]/.test(candidate))) {
    const path = posix.resolve(folder, word);
    // Most words name no file at all, and some a file that is closed to us.
    const info = await host.stat(path).catch(() => null);
    if (!info || info.isFolder || info.size === 0) continue;
    const [head] = await host.read([{ path, maxBytes: SCRIPT_HEAD_BYTES }]).catch(() => []);
    const text = head?.data.toString() ?? '';
    if (text.startsWith('#!')) return text;
  }
  return '';
}

export async function askSacct(host: Host, job: KnownJob, fields: readonly string[], env = {}) {
  const token = newToken();
  const selected = [...new Set(['JobID', ...fields])];
  const wanted = job.parsedId.tasks && job.id.includes('[') ? job.parsedId.job : job.id;
  const options = ['-n', '-p', `--delimiter=${token}`, `--jobs=${wanted}`, '-o', selected.join(',')];
  const records = splitRecords(await sacct(host, options, env), selected, token);
  if (records.length > 0) return records;
  throw new UserError(`Slurm knows nothing of job ${job.id} any more.`, 'Refresh the view.');
}

async function sacct(host: Host, options: readonly string[], env = {}): Promise<string> {
  const result = await host.run(['sacct', ...options], {
    ...QUERY_OPTIONS,
    env: { ...QUERY_OPTIONS.env, ...env },
    timeoutMs: HISTORY_TIMEOUT_MS,
  });
  return outputOf(host, 'sacct', result, 'Without accounting, Slurm forgets a job minutes after its end.');
}
