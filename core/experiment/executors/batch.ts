// A batch is one launch: a local pool or a job array. It is recorded before it is launched, and whoever
// first claims its `owner` file decides for good whether it runs. So a launch in doubt can always be settled.
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { PlanWriter, RUNNER_FILE, type BatchHeader, type BatchLine } from '../../runner/protocol';
import { runnerSource } from '../../runner/source';
import { yieldingForEach } from '../../yielding';
import type { Store, Save } from '../store/store';
import type { RunSet } from '../store/run-set';
import type { Batch } from '../store/format';
import { parseLine } from '../store/lines';
import { addToRanges, toRanges } from '../store/ranges';

const poolSchema = z.object({ pid: z.int(), node: z.string(), hostname: z.string(), processor: z.string() });
export type PoolOwner = z.infer<typeof poolSchema>;
const ownerSchema = z.union([poolSchema, z.object({ jobId: z.int() })]);

const GIVEN_UP = '{"givenUp":true}';

export function newTag(): string {
  return `batch-${randomBytes(6).toString('hex')}`;
}

export interface BatchRequest extends Pick<BatchHeader, 'threads'> {
  readonly tag: string;
  /** In ascending order. */
  readonly ids: readonly number[];
  readonly runsPerTask: number;
  readonly enforceTimeLimit: boolean;
}

/** Writes a batch's plan and runner on the host, and records the intent to launch it. */
export async function intendBatch(
  store: Store,
  host: Host,
  save: Save,
  request: BatchRequest,
): Promise<void> {
  const { tag, ids, runsPerTask, threads } = request;
  const { layout, record } = store;
  const header: BatchHeader = {
    tag,
    mode: record.info.mode,
    threads,
    packed: runsPerTask > 1,
    output: layout.output,
    metrics: layout.metrics,
    programs: record.info.programs.map((program) => [program.binary, ...program.arguments]),
  };
  const plan = new PlanWriter(header, Math.ceil(ids.length / runsPerTask));
  await yieldingForEach(ids, (id, position) => {
    plan.add(lineOf(store, id, request.enforceTimeLimit));
    if ((position + 1) % runsPerTask === 0 || position + 1 === ids.length) plan.endTask();
  });
  await Promise.all([
    host.write(layout.batch(tag, 'plan'), plan.finish()),
    host.write(layout.batch(tag, RUNNER_FILE), runnerSource),
  ]);
  const batch: Batch = { tag, runs: toRanges(ids), runsPerTask, launchedAt: null, jobId: null, released: [] };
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
  relaunchReason: string | null,
): Promise<void> {
  const batches = store.state.batches.map((batch) => {
    const ids = byTag.get(batch.tag);
    return ids ? { ...batch, released: addToRanges(batch.released, ids.toArray()) } : batch;
  });
  await save({ batches, heldBecause: store.state.heldBecause ?? relaunchReason });
}

function lineOf(store: Store, id: number, enforceTimeLimit: boolean): BatchLine {
  const { program, parent, repeat } = store.run(id);
  const input = store.inputOf(id);
  const timeLimit = (enforceTimeLimit ? store.limitsOf(id).timeLimitSeconds : undefined) ?? 0;
  const awaited = parent !== null && store.cache.outcomes.get(parent)?.state !== 'succeeded';
  return [
    id,
    program,
    input.arguments,
    parent === null ? input.stdin : store.outputFile(parent, 'stdout'),
    parent === null ? null : store.placeOf(store.rootOf(id)),
    awaited ? store.placeOf(parent) : null,
    // As for Slurm, a limit of zero is no limit.
    timeLimit > 0 ? timeLimit : null,
    repeat,
  ];
}
