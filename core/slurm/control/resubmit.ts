// Submitting a job again, from what Slurm remembers of it.
import { posix } from 'node:path';
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { askSacct, readPastScript, type KnownJob } from '../cluster/job-files';
import { parseRecords } from '../cluster/scontrol';
import { optional } from '../cluster/values';
import { QUERY_OPTIONS } from '../commands';

export interface Resubmission {
  readonly folder: string;
  /** What follows `sbatch`. */
  readonly words: readonly string[];
  /** The script as Slurm kept it, when the words name none. */
  readonly stdin?: string;
  /** Without accounting, the options of the command line are not known. */
  readonly isWhole: boolean;
}

/** Those that were about the first submission. */
const DROPPED = /^(--parsable|--wait|-W|--dependency=.*|-d\S+|--hold|-H)$/;

export async function recallSubmission(
  host: Host,
  job: KnownJob,
  hasAccounting: boolean,
): Promise<Resubmission> {
  const [record] = hasAccounting ? await askSacct(host, job, ['WorkDir', 'SubmitLine']) : [];
  // Accounting learns of these some seconds late.
  const shown = record?.SubmitLine
    ? undefined
    : parseRecords(
        (await host.run(['scontrol', 'show', 'job', String(job.rawId)], QUERY_OPTIONS)).stdout,
        'JobId',
      )[0];
  const folder = shown ? shown.get('WorkDir') : record?.WorkDir;
  const line = record?.SubmitLine || `sbatch ${optional(shown?.get('Command')) ?? ''}`;
  if (!folder || !/^\S*sbatch( |$)/.test(line)) {
    throw new UserError(`Slurm knows no batch script for job ${job.id}.`, 'Submit a script from the editor.');
  }
  if (/\d\.trellis\//.test(line))
    throw new UserError(`Job ${job.id} belongs to an experiment.`, 'Use Rerun in the Experiments view.');
  const isFile = async (name: string) =>
    (await host.stat(posix.resolve(folder, name)).catch(() => null))?.isFolder === false;
  const { words, hasScript } = await wordsOfSubmitLine(line, isFile);
  const stdin = hasScript ? undefined : await keptScript(host, job);
  return { folder, words, stdin, isWhole: !shown };
}

/** Accounting joins the words with spaces and keeps no quotes, so the script's name is found by trying. */
export async function wordsOfSubmitLine(
  line: string,
  isFile: (name: string) => Promise<boolean>,
): Promise<{ words: string[]; hasScript: boolean }> {
  const [head = '', wrapped] = line.split(/ --wrap[= ](.*)/s);
  const all = head.split(' ').slice(1).filter(Boolean);
  const words: string[] = [];
  for (let at = 0; at < all.length; at++) {
    const word = all[at] ?? '';
    const isValue = /^(-[oei]|--(output|error|input))$/.test(all[at - 1] ?? '');
    for (
      let end = at + 1;
      wrapped === undefined && !isValue && !word.startsWith('-') && end <= Math.min(all.length, at + 8);
      end++
    ) {
      const name = all.slice(at, end).join(' ');
      if (await isFile(name)) return { words: [...words, name, ...all.slice(end)], hasScript: true };
    }
    if (word === '-d' || word === '--dependency') at++;
    else if (!DROPPED.test(word)) words.push(word);
  }
  return wrapped === undefined
    ? { words, hasScript: false }
    : { words: [...words, `--wrap=${wrapped}`], hasScript: true };
}

/** Reads back a line that `quoteCommand` wrote and the user may have changed. Nothing in it is expanded. */
export function splitWords(line: string): string[] {
  const part = /'([^']*)'|"([^"]*)"|\\(.)|([^\s'"\\]+)/gs;
  if (/\S/.test(line.replace(part, ''))) throw new UserError('A quote is not closed.', 'Close it.');
  const words = line.match(new RegExp(`(?:${part.source})+`, 'gs')) ?? [];
  return words.map((word) => word.replace(part, '$1$2$3$4'));
}

async function keptScript(host: Host, job: KnownJob): Promise<string> {
  const { stdout } = await host.run(
    ['scontrol', 'write', 'batch_script', String(job.rawId), '-'],
    QUERY_OPTIONS,
  );
  return stdout.startsWith('#!') ? stdout : readPastScript(host, job);
}
