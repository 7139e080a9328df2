// From the words after `trellis control ENTITY VERB` to a request.
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { JOB_FIELDS, jobsCommand, parseJobs } from '../cluster/jobs';
import type { Job } from '../cluster/model';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { eachRecord, newToken } from '../delimited';
import { parseJobId } from '../job-id';
import { findField, parseAssignment, parseTyped } from './assignments';
import type { Action, Assignment } from './model';
import { suitsJob } from './offers';
import { planAction, type Request } from './plan';
import { isSluid, jobsNamed, jobSubjects, readableIds, stepTargets } from './targets';

/** Words with `=` and the names of flags are fields; the others name items, or give the controller's fields in turn. */
export function parseWords(action: Action, words: readonly string[]): Request {
  const targets: string[] = [];
  const assignments: Assignment[] = [];
  const placed = (action.fields ?? []).filter(({ key }) => action.command.includes(`{${key}}`));
  const list = placed.find(({ isList }) => isList);
  const listed: string[] = [];
  const takesIds = action.entity === 'job' || action.entity === 'step';
  for (const word of words) {
    const field = findField(action, word);
    const next = placed.find((one) => !assignments.some((given) => given.field === one));
    const isNamed = word.includes('=') && (!list || findField(action, word.replace(/[+-]?=.*/s, '')));
    const isFlag = field?.kind === 'flag' && !field.option;
    if (isNamed || isFlag || (takesIds && field && !field.option)) {
      assignments.push(parseAssignment(action, word));
    } else if (action.entity === 'controller') {
      if (list && next === list) listed.push(word);
      else assignments.push(next ? parseTyped(next, word) : parseAssignment(action, word));
    } else if (action.entity === 'node') targets.push(word);
    else
      targets.push(...word.split(/,(?![^[]*\])/).flatMap((name) => (takesIds ? idsFor(action, name) : name)));
  }
  if (list && listed.length > 0) assignments.push(parseTyped(list, listed.join(' ')));
  return { action, targets, assignments };
}

/** Slurm shows a range of tasks only as part of the whole array. */
function idsFor({ verb }: Action, name: string): string[] {
  return readableIds(name).map((id) => (verb === 'show' ? id.replace(/_\[.*\]$/, '') : id));
}

/** Looks the jobs up where the command, or whether it is dangerous, depends on them. */
export async function resolveRequest(host: Host, request: Request): Promise<Request> {
  const { action, targets } = request;
  const dependsOnState = action.entity === 'job' && !action.danger && planAction(request).dangers.length > 0;
  if ((!action.needsRawIds && !dependsOnState) || targets.some(isSluid)) return request;
  const jobs = await readJobs(host, targets);
  if (action.entity === 'step') return { ...request, targets: stepTargets(action, targets, jobs) };
  const chosen = targets.flatMap((id) =>
    action.needsRawIds ? suitableJobs(action, id, jobs) : jobsNamed([id], jobs),
  );
  return { ...request, ...jobSubjects(action, chosen, jobs), ...(!action.needsRawIds && { targets }) };
}

/** Slurm would keep trying for over a minute to signal a job that is not running. */
function suitableJobs(action: Action, id: string, jobs: readonly Job[]): Job[] {
  const named = jobsNamed([id], jobs);
  const suitable = named.filter((job) => suitsJob(action, job));
  if (suitable.length > 0) return suitable;
  const [job] = named;
  if (!job)
    throw new UserError(
      `Job ${id} is not in the queue.`,
      'It may have ended; "trellis cluster" lists your jobs.',
    );
  const state = job.reason === null ? job.state : `${job.state} (${job.reason})`;
  throw new UserError(
    `"${action.title}" does not apply to job ${id}, which is ${state}.`,
    'Choose another job.',
  );
}

async function readJobs(host: Host, ids: readonly string[]): Promise<Job[]> {
  const token = newToken();
  const numbers = new Set(ids.map((id) => parseJobId(id)?.job));
  const result = await host.run(
    [...jobsCommand(token, true), `--jobs=${[...numbers].join(',')}`],
    QUERY_OPTIONS,
  );
  if (result.stderr.includes('Invalid job id')) return [];
  return parseJobs(eachRecord(outputOf(host, 'squeue', result), JOB_FIELDS, token));
}
