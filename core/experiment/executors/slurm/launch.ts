import { setTimeout as pause } from 'node:timers/promises';
import { UserError } from '../../../errors';
import type { SlurmConfig } from '../../../gourd/config';
import type { Host } from '../../../hosts/host';
import { RUNNER_FILE } from '../../../runner/protocol';
import { QUERY_OPTIONS, SlurmError } from '../../../slurm/commands';
import { readQueue } from '../../../slurm/submit/queue';
import { readSubmitLimits, roomUnder, type Cap, type SubmitLimits } from '../../../slurm/submit/room';
import { isArrayTooLarge, isInDoubt, isOutOfRoom, quoteRefusal, sbatch } from '../../../slurm/submit/sbatch';
import type { Task } from '../../../task';
import { plural } from '../../../text/plural';
import { confirmBatch, intendBatch, newTag, settleBatch } from '../batch';
import type { Store, Save } from '../../store/store';
import { runsBefore } from '../after';
import { recountFailures } from '../failures';
import { groupRuns, type RunGroup } from './grouping';
import { destinationOf, taskSeconds } from './options';
import { batchScript } from './script';
import { isSubmitted } from './tasks';

export const SCRIPT_FILE = 'job.sh';
/** How often a submission is tried when Slurm neither takes nor refuses it. */
const ATTEMPTS = 2;
const BETWEEN_ATTEMPTS_MS = 1000;
/** A cluster's limits seldom change, and a watcher may submit at every poll. */
const LIMITS_KEPT_MS = 300_000;

const knownLimits = new WeakMap<Store, { limits: SubmitLimits; slurm: SlurmConfig; at: number }>();

interface Submission {
  readonly store: Store;
  readonly host: Host;
  readonly save: Save;
  readonly slurm: SlurmConfig;
  /** Gets what sbatch says when it takes a job. */
  readonly said: Set<string>;
}

/** Submits as many of the runs as fit, parents first, and records why the rest must wait. */
export async function submitRuns(submission: Submission, ids: readonly number[], task: Task): Promise<void> {
  const { store, save } = submission;
  try {
    await submitWhatFits(submission, ids, task);
  } catch (error) {
    if (!(error instanceof SlurmError)) throw error;
    const mayPass = error.kind === 'unreachable';
    // A watcher tries again what is held, and must not what was refused.
    await save({ heldBecause: mayPass ? `Slurm is busy or down: ${error.reason}` : null });
    if (mayPass && task.isPatient) return;
    if (!mayPass && store.state.batches.length === 0) throw error;
    const { number } = store.record.info;
    const changed = mayPass ? '' : `, or update it after a change ("trellis update ${number}")`;
    const kept = `Experiment ${number} is kept: continue it to launch what is left${changed}.`;
    throw new SlurmError(error.words, error.kind, error.reason, `${error.nextStep} ${kept}`);
  }
}

async function submitWhatFits(submission: Submission, ids: readonly number[], task: Task): Promise<void> {
  const { store, host, save, slurm } = submission;
  const limits = await limitsFor(submission);
  let arraySize = usableArraySize(slurm, limits);
  const own: Cap[] = slurm.maxSubmit
    ? [{ name: 'max_submit in the config', most: slurm.maxSubmit, scope: {} }]
    : [];
  // A cap of nothing is left to Slurm to explain.
  const caps = [...limits.caps, ...own].filter((cap) => cap.most > 0);
  const { room, cap } = caps.length > 0 ? roomUnder(caps, await readQueue(host)) : { room: Infinity };
  const gauge = new RoomGauge(room, cap ? `${cap.name} is ${cap.most}.` : '');

  await host.makeFolder(slurm.outputFolder);
  await recountFailures(store, host);
  let sent = 0;
  const sources = {
    runs: store.index.runs,
    limitsOf: (id: number) => store.limitsOf(id),
    programOf: (id: number) => store.programOf(id),
  };
  for (const group of groupRuns(sources, ids, slurm.runsPerTask > 1)) {
    for (let at = 0; at < group.ids.length && gauge.next > 0;) {
      task.signal?.throwIfAborted();
      task.report?.(`Submitting ${plural(ids.length, 'run')}`, sent / ids.length);
      const part = group.ids.slice(at, at + Math.min(gauge.next, arraySize) * slurm.runsPerTask);
      const tasks = Math.ceil(part.length / slurm.runsPerTask);
      try {
        await submitArray(submission, { ...group, ids: part });
        gauge.accepted(tasks);
        at += part.length;
        sent += part.length;
      } catch (error) {
        if (isOutOfRoom(error) && limits.blockedBy) throw blocked(error, limits.blockedBy);
        if (isOutOfRoom(error)) gauge.refused(tasks, quoteRefusal(error.words));
        else if (isArrayTooLarge(error) && tasks > 1) arraySize = Math.ceil(tasks / 2);
        else throw error;
      }
    }
  }
  const heldBecause = sent < ids.length ? `The queue has no more room: ${gauge.reason}` : null;
  if (heldBecause !== store.state.heldBecause) await save({ heldBecause });
}

function blocked({ words }: SlurmError, limit: string): SlurmError {
  const advice = "Choose another account or QOS, or ask the cluster's administrators.";
  return new SlurmError(words, 'refused', `You may submit no jobs: ${limit} is 0.`, advice);
}

/** Looks for the job of a batch whose `sbatch` gave no id, and gives the batch up if there is none. */
export async function settleSubmission(store: Store, host: Host, save: Save, tag: string): Promise<boolean> {
  const [owner] = await host.read([{ path: store.layout.batch(tag, 'owner') }]);
  const jobs = owner ? [] : (await readQueue(host)).jobs;
  const job = jobs.find(({ command, comment }) => command.includes(tag) || comment.includes(tag));
  if (!job) return settleBatch(store, host, save, tag);
  await confirmBatch(store, save, tag, job.id.job);
  return true;
}

export function usableArraySize(slurm: SlurmConfig, limits: Pick<SubmitLimits, 'arraySize'>): number {
  if (limits.arraySize > 0) return Math.min(limits.arraySize, slurm.arraySizeLimit || Infinity);
  throw new UserError(
    'This cluster has job arrays turned off (MaxArraySize is 0), and Trellis submits runs as arrays.',
    'Ask its administrators to allow them, or run locally inside an allocation.',
  );
}

async function submitArray({ store, host, save, slurm, said }: Submission, group: RunGroup): Promise<void> {
  const { ids } = group;
  const { layout } = store;
  const { runsPerTask } = slurm;
  const request = { ...group, runs: ids.length, after: awaitedJobs(store, slurm, ids) };
  const seconds = taskSeconds(slurm, request) ?? null;
  const logPrefix = layout.join(slurm.outputFolder, layout.slurmLogPrefix);
  const job = { runs: ids.length, runsPerTask, seconds, logPrefix };
  for (let attempt = 1; ; attempt++) {
    const tag = newTag();
    const path = layout.batch(tag, SCRIPT_FILE);
    const script = batchScript(slurm, layout, { ...request, tag });
    await host.write(path, script);
    await intendBatch(store, host, save, { tag, ids, runsPerTask, threads: 1, enforce: 'time', job });
    let jobId: number;
    try {
      const { id, message } = await sbatch(host, path, script);
      if (message !== '') said.add(`Slurm says: ${message}`);
      jobId = id;
    } catch (error) {
      // When the doubt cannot be settled now, the intent stays for the next look.
      const settled = (isInDoubt(error) ? settleSubmission : settleBatch)(store, host, save, tag);
      if (await settled.catch(() => Promise.reject(error as Error))) return;
      // The claim stays behind to stop a job that turns up late.
      const useless = isInDoubt(error) ? [] : [SCRIPT_FILE, RUNNER_FILE, 'plan'];
      await Promise.all(useless.map((file) => host.remove(store.layout.batch(tag, file))));
      if (!isInDoubt(error) || attempt >= ATTEMPTS) throw error;
      await pause(BETWEEN_ATTEMPTS_MS);
      continue;
    }
    await confirmBatch(store, save, tag, jobId);
    if (seconds && runsPerTask === 1) await noteGrantedTime(host, jobId, layout.batch(tag, 'granted'));
    return;
  }
}

/** A site may have raised the job's time limit. Only what is added to this later is added to its runs'. */
async function noteGrantedTime(host: Host, jobId: number, path: string): Promise<void> {
  const { exitCode, stdout } = await host.run(
    ['squeue', '-h', '-j', String(jobId), '-o', '%l'],
    QUERY_OPTIONS,
  );
  if (exitCode === 0) await host.write(path, stdout.trim().split('\n')[0] ?? '');
}

/** The jobs that may still hold the runs' parents, or the runs before them. */
function awaitedJobs(store: Store, slurm: SlurmConfig, ids: readonly number[]): number[] {
  const earlier = ids.flatMap((id) => store.run(id).parent ?? runsBefore(store, id));
  // Slurm's throttle holds within an array, so the arrays go one after another.
  const throttled = slurm.maxRunning ? [...store.index.members.values()].flat() : [];
  const jobs = new Set<number>();
  for (const id of [...earlier, ...throttled]) {
    const batch = store.index.batchOf[id];
    if (batch && isSubmitted(batch) && !store.cache.outcomes.has(id)) jobs.add(batch.jobId);
  }
  return [...jobs];
}

async function limitsFor({ store, host, slurm }: Submission): Promise<SubmitLimits> {
  const known = knownLimits.get(store);
  if (known?.slurm === slurm && !known.limits.blockedBy && Date.now() - known.at < LIMITS_KEPT_MS)
    return known.limits;
  const limits = await readSubmitLimits(host, destinationOf(slurm));
  knownLimits.set(store, { limits, slurm, at: Date.now() });
  return limits;
}

/** Feels for the room in the queue. Limits shared with other people show only when Slurm refuses. */
class RoomGauge {
  /** The most tasks to offer next; 0 when the queue is full. */
  next: number;
  private refusals = 0;

  constructor(
    private room: number,
    public reason: string,
  ) {
    this.next = room;
  }

  accepted(tasks: number): void {
    this.room -= tasks;
    this.next = this.refusals === 0 ? this.room : Math.ceil(this.room / 2);
  }

  /** After a first refusal one task is offered, so that a full queue costs two tries and not ten. */
  refused(tasks: number, reason: string): void {
    this.reason = reason;
    this.room = tasks - 1;
    this.next = this.refusals++ === 0 ? Math.min(1, this.room) : Math.ceil(this.room / 2);
  }
}
