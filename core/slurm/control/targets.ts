// From the items that a user chose to the words that Slurm understands.
import { UserError } from '../../errors';
import { groupBy } from '../../group-by';
import type { Job } from '../cluster/model';
import { phaseOf } from '../cluster/states';
import { parseHostlist } from '../hostlist';
import { eachIndex, parseJobId, type IndexRange, type JobId } from '../job-id';
import type { Action } from './model';
import { isUpdate } from './table';

/** Keeps one `7_[…]` far below the system's limit on the length of an argument. */
const RANGES_PER_TARGET = 40;

/** A job's unique id, such as `sBEHMA8F6D2J00`. */
export function isSluid(name: string): boolean {
  return /^s[\dA-Z]{13}(\.\w+)?$/.test(name);
}

/** Throws unless `name` can only be read as one of the action's entities. */
export function checkTarget({ entity, creates }: Action, name: string): void {
  const id = parseJobId(isSluid(name) ? name.replace(/^\w+/, '1') : name);
  if (entity === 'job' && (!id || id.step !== undefined)) {
    throw new UserError(`"${name}" is not a job's id.`, 'Give ids such as 123, 123_4, 123_[0-9] or 123+1.');
  }
  if (entity === 'step' && !id)
    throw new UserError(`"${name}" is not a step's id.`, 'Give ids such as 123.0.');
  if (entity === 'step' && id?.step === undefined) {
    throw new UserError(`"${name}" is a whole job.`, `Add the step, as in ${name}.0.`);
  }
  if (entity === 'node') parseHostlist(name);
  if (!(creates && entity !== 'node' ? /^[^\s=,"'#-][^\s=,"'#]*$/ : /^[^-]/).test(name)) {
    throw new UserError(
      `"${name}" cannot be a ${entity}'s name.`,
      'Use letters, digits and _, and - after the first.',
    );
  }
}

/** The rows of the queue that ids stand for: `7` is all of an array or of a heterogeneous job. */
export function jobsNamed(ids: readonly string[], jobs: readonly Job[]): Job[] {
  const families = groupBy(jobs, (job) => job.parsedId.job);
  const byId = new Map(jobs.flatMap((job) => [[String(job.rawId), job] as const, [job.id, job] as const]));
  const named = ids.flatMap((text) => {
    const id = parseJobId(text.replace(/\..*/, ''));
    if (!id) return [];
    const family = families.get(id.job);
    const isWhole = id.tasks === undefined && id.component === undefined;
    if (isWhole) return family ?? byId.get(String(id.job)) ?? [];
    const row = byId.get(text);
    return row ?? family?.flatMap((job) => narrow(job, id) ?? []) ?? [];
  });
  return [...new Set(named)];
}

/** What a request needs to know of the `chosen` rows of the queue `all`. */
export function jobSubjects(action: Action, chosen: readonly Job[], all: readonly Job[]) {
  const isPending = ({ state }: Job) => phaseOf(state) === 'pending';
  const waiting = new Set(all.filter(isPending).map(({ parsedId }) => parsedId.job));
  return {
    targets: jobTargets(action, chosen, all),
    allPending: chosen.every(isPending),
    mayRepeat: action.verb === 'signal' && chosen.some(({ parsedId }) => waiting.has(parsedId.job)),
  };
}

/**
 * The shortest ids for `chosen` that mean no other row of `all`. Slurm does not read back the throttles and
 * strides that it prints, so those are spelled out.
 */
function jobTargets(action: Action, chosen: readonly Job[], all: readonly Job[]): string[] {
  if (action.needsRawIds) {
    if (!action.command.includes('batch_script')) return [...new Set(chosen.map(rawTarget))];
    // All tasks of an array share one script, and a heterogeneous job's is with its first component.
    return [...groupBy(chosen, (job) => job.parsedId.job)].map(([number, [job]]) =>
      job.parsedId.component === undefined ? rawTarget(job) : String(number),
    );
  }
  const families = groupBy(all, (job) => job.parsedId.job);
  const picked = new Set(chosen);
  return [...groupBy(chosen, (job) => job.parsedId.job)].flatMap(([number, rows]) => {
    const isWhole = families.get(number)?.every((job) => picked.has(job)) ?? false;
    if (rows[0].parsedId.tasks === undefined) {
      // A heterogeneous job is updated by component, and for all else addressed as one.
      return isWhole && !isUpdate(action) ? [String(number)] : rows.map(({ id }) => id);
    }
    // Slurm shows a range of tasks only as part of the whole array.
    if (isWhole || (action.shows && rows.some(({ count }) => count > 1))) return [String(number)];
    if (action.shows) return rows.map(({ id }) => id);
    return taskTargets(
      number,
      rows.flatMap(({ parsedId }) => parsedId.tasks ?? []),
    );
  });
}

/** Steps' ids, with each job's own number where the action needs that. */
export function stepTargets(action: Action, ids: readonly string[], all: readonly Job[]): string[] {
  if (!action.needsRawIds) return [...ids];
  return ids.map((id) =>
    id.replace(/^[^.]*/, (job) => String(all.find((row) => row.id === job)?.rawId ?? job)),
  );
}

/** An id as Slurm printed it, in a form that it reads. */
export function readableIds(text: string): string[] {
  const id = parseJobId(text);
  return id?.tasks && id.step === undefined ? taskTargets(id.job, id.tasks) : [text];
}

/** An array's last task and a first component have the number of the whole, which alone would mean all. */
function rawTarget({ id, parsedId, rawId, state }: Job): string {
  return rawId === parsedId.job && state === 'RUNNING' ? id : String(rawId);
}

/** The part of a row that an id with tasks or a component names. */
function narrow(job: Job, id: JobId): Job | undefined {
  if (!id.tasks) return job.parsedId.component === id.component ? job : undefined;
  const wanted = id.tasks;
  const has = (index: number) =>
    wanted.some(({ first, last, step }) => index >= first && index <= last && (index - first) % step === 0);
  const indices = [...eachIndex(job.parsedId.tasks ?? [])].filter(has);
  if (indices.length === 0) return undefined;
  if (indices.length === job.count) return job;
  const tasks = indices.map((index) => ({ first: index, last: index, step: 1 }));
  const [text = job.id] = taskTargets(id.job, tasks);
  return { ...job, id: text, count: indices.length, parsedId: { job: id.job, tasks } };
}

function taskTargets(job: number, ranges: readonly IndexRange[]): string[] {
  const spans: [first: number, last: number][] = [];
  const plain = ranges.flatMap((range) =>
    range.step === 1 ? [range] : [...eachIndex([range])].map((index) => ({ first: index, last: index })),
  );
  for (const { first, last } of plain.sort((a, b) => a.first - b.first)) {
    const previous = spans.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else spans.push([first, last]);
  }
  const words = spans.map(([first, last]) => (first === last ? String(first) : `${first}-${last}`));
  return chunks(words, RANGES_PER_TARGET).map((chunk) => {
    const list = chunk.join(',');
    return /^\d+$/.test(list) ? `${job}_${list}` : `${job}_[${list}]`;
  });
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, place) =>
    items.slice(place * size, (place + 1) * size),
  );
}
