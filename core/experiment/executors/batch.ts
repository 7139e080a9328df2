// A batch is one launch: a local pool or a job array. It is recorded before it is launched, and whoever
// first claims its `owner` file decides for good whether it runs. So a launch in doubt can always be settled.
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { RUNNER_FILE } from '../../runner/protocol';
import { runnerSource } from '../../runner/source';
import type { Store, Save } from '../store/store';
import type { RunSet } from '../store/run-set';
import type { Batch } from '../store/format';
import { parseLine } from '../store/lines';
import { addToRanges, toRanges, type Ranges } from '../store/ranges';
import { planFiles, type BatchRequest } from './batch-plan';

const poolSchema = z.object({ pid: z.int(), node: z.string(), hostname: z.string(), processor: z.string() });
export type PoolOwner = z.infer<typeof poolSchema>;
const ownerSchema = z.union([poolSchema, z.object({ jobId: z.int() })]);

const GIVEN_UP = '{"givenUp":true}';

export function newTag(): string {
  return `batch-${randomBytes(6).toString('hex')}`;
}

/** Writes a batch's plan and runner on the host, and records the intent to launch it. */
export async function intendBatch(
  store: Store,
  host: Host,
  save: Save,
  request: BatchRequest,
): Promise<void> {
  const { tag, ids, runsPerTask } = request;
  const files = [...(await planFiles(store, request)), [RUNNER_FILE, runnerSource] as const];
  await Promise.all(files.map(([name, data]) => host.write(store.layout.batch(tag, name), data)));
  const runs = rangesByTask(ids, runsPerTask);
  const batch: Batch = { tag, runs, runsPerTask, launchedAt: null, jobId: null, released: [] };
  await save({ batches: [...store.state.batches, batch] });
}

export function confirmBatch(store: Store, save: Save, tag: string, jobId: number | null): Promise<void> {
  return save({ batches: store.batchesWith(tag, { launchedAt: Date.now(), jobId }) });
}

/**
 * Gives up on a batch whose launch is in doubt, unless a runner has claimed it: then it is confirmed instead.
 * A runner that comes late finds the batch given up and does nothing. Returns whether the batch runs.
 */
export async function settleBatch(store: Store, host: Host, save: Save, tag: string): Promise<boolean> {
  const standing = await host.claim(store.layout.batch(tag, 'owner'), GIVEN_UP);
  if (standing === GIVEN_UP) {
    await save({ batches: store.batchesWith(tag, null) });
    return false;
  }
  const owner = ownerSchema.safeParse(parseLine(standing)).data;
  if (!owner) {
    throw new UserError(
      `${store.layout.batch(tag, 'owner')} is damaged.`,
      'Nothing was started twice. Try again.',
    );
  }
  await confirmBatch(store, save, tag, 'jobId' in owner ? owner.jobId : null);
  return true;
}

export function parsePoolOwner(text: string): PoolOwner | undefined {
  return poolSchema.safeParse(parseLine(text)).data;
}

/** Makes runs unscheduled again that their batches ended without starting. */
export async function releaseRuns(
  store: Store,
  save: Save,
  byTag: ReadonlyMap<string, RunSet>,
  heldBecause: string | null,
): Promise<void> {
  const batches = store.state.batches.map((batch) => {
    const ids = byTag.get(batch.tag);
    return ids ? { ...batch, released: addToRanges(batch.released, ids.toArray()) } : batch;
  });
  await save({ batches, heldBecause });
}

/** A run's position among the ranges tells its task. */
function rangesByTask(ids: readonly number[], runsPerTask: number): Ranges {
  if (ids.every((id, position) => id > (ids[position - 1] ?? -1))) return toRanges(ids);
  const tasks = Array.from({ length: Math.ceil(ids.length / runsPerTask) }, (_, task) => task * runsPerTask);
  return tasks.flatMap((first) => toRanges(ids.slice(first, first + runsPerTask)));
}
