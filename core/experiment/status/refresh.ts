import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import type { QueueSource } from '../../slurm/submit/queue';
import { releaseRuns } from '../executors/batch';
import type { Executor, OpenBatches } from '../executors/executor';
import { hasFailedEnough } from '../executors/failures';
import type { Store, Save } from '../store/store';
import { Observation } from '../executors/observation';
import { LAG_MS, PROVISIONAL_MS, type Outcome } from '../store/outcome';

/** Runs `change` under the experiment's lock, or not at all. */
export type Mender = (change: (save: Save) => Promise<void>) => Promise<void>;

/** Brings the store up to date with the host, mending what a killed launch or a dead batch left behind. */
export async function refresh(
  store: Store,
  executor: Executor,
  host: Host,
  source: QueueSource,
  mend: Mender,
): Promise<Observation> {
  const observation = new Observation();
  if (store.state.batches.some((batch) => batch.launchedAt === null)) {
    await mend((save) => settleDoubts(store, executor, host, save));
  }
  const open = openBatches(store);
  const startedAt = Date.now();
  if (open.length > 0) await executor.observe(host, open, source, observation);
  await store.cache.reopen(revived(store, observation, observation.queueAskedAt ?? startedAt));
  if (observation.notices.length === 0) await confirmProvisional(store, startedAt);
  const anyWait = observation.unstarted.size > 0 || store.state.heldBecause !== null;
  const stopped = anyWait && (await hasFailedEnough(store, host));
  if (observation.unstarted.size > 0 || stopped) {
    const release = async (save: Save) => {
      await releaseRuns(
        store,
        save,
        observation.unstarted,
        stopped ? null : (store.state.heldBecause ?? executor.relaunchReason),
      );
    };
    // On a full or read-only disk the status is still worth showing.
    await mend(release).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      observation.notices.push(error.message);
    });
  }
  return observation;
}

/** Whether the host could tell anything new. */
export function hasOpenRuns(store: Store): boolean {
  return [...store.index.members.values()].some((ids) => anyOpen(store, ids));
}

function openBatches(store: Store): OpenBatches {
  return [...store.index.members].filter(([batch, ids]) => batch.launchedAt !== null && anyOpen(store, ids));
}

/** From the end, since runs end roughly in order. */
function anyOpen(store: Store, ids: readonly number[]): boolean {
  return ids.findLast((id) => store.isOpen(id)) !== undefined;
}

/** With the lock in hand, an intent that stands is one whose launcher failed or died. */
async function settleDoubts(store: Store, executor: Executor, host: Host, save: Save): Promise<void> {
  for (const { tag, launchedAt } of store.state.batches) {
    if (launchedAt === null) await executor.settle(host, save, tag);
  }
}

/** The runs that were thought to have ended and have been seen alive since, as after a requeue. */
function revived({ cache }: Store, { sightings }: Observation, seenAt: number): number[] {
  return [...sightings.keys()].filter(
    (id) => (cache.outcomes.get(id)?.provisionalSince ?? Infinity) < seenAt,
  );
}

async function confirmProvisional({ cache, index }: Store, lookedAt: number): Promise<void> {
  const confirmed = new Map<number, Outcome>();
  for (const id of cache.provisional) {
    if (typeof index.batchOf[id]?.launchedAt !== 'number') continue;
    const outcome = cache.outcomes.get(id);
    if (!outcome) continue;
    const age = lookedAt - (outcome.provisionalSince ?? Infinity);
    if (outcome.state === 'running' && age > LAG_MS) confirmed.set(id, { ...outcome, state: 'lost' });
    else if (age > PROVISIONAL_MS) confirmed.set(id, { ...outcome, provisionalSince: null });
  }
  await cache.addOutcomes(confirmed);
}
