import { UserError } from '../errors';
import type { Host } from '../hosts/host';
import type { QueueSource } from '../slurm/submit/queue';
import { releaseRuns, settleBatch } from './batch';
import type { Ledger, Save } from './ledger';
import { observePool } from './local/observe';
import { Observation } from './observation';
import { PROVISIONAL_MS, type Outcome } from './outcome';
import { settleSubmission } from './slurm/launch';
import { observeArrays } from './slurm/observe';
import { isSubmitted } from './slurm/tasks';
import type { Batch } from './store/format';

/** Runs `change` under the experiment's lock, or not at all. */
export type Mender = (change: (save: Save) => Promise<void>) => Promise<void>;

/** Brings the ledger up to date with the host, mending what a killed launch or a dead batch left behind. */
export async function observe(
  ledger: Ledger,
  host: Host,
  source: QueueSource,
  mend: Mender,
): Promise<Observation> {
  const observation = new Observation();
  if (ledger.state.batches.some((batch) => batch.launchedAt === null)) {
    await mend((save) => settleDoubts(ledger, host, save));
  }
  const open = openBatches(ledger);
  const startedAt = Date.now();
  if (ledger.record.info.mode === 'local') {
    for (const [batch, ids] of open) await observePool(ledger, host, batch.tag, ids, observation);
  } else if (open.length > 0) {
    const queue = await source().catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      observation.notices.push(
        `Slurm's queue could not be read, so only result files count. ${error.reason}`,
      );
      return undefined;
    });
    observation.queueAskedAt = queue?.askedAt;
    const submitted = open.flatMap(([batch, ids]) =>
      isSubmitted(batch) ? [[batch, ids.filter((id) => ledger.isOpen(id))] as const] : [],
    );
    await observeArrays(ledger, host, new Map(submitted), queue, observation);
  }
  await ledger.findings.reopen(revived(ledger, observation, observation.queueAskedAt ?? startedAt));
  if (observation.notices.length === 0) await confirmProvisional(ledger, startedAt);
  if (observation.unstarted.size > 0) {
    // On a full or read-only disk the status is still worth showing.
    await mend((save) => releaseRuns(ledger, save, observation.unstarted)).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      observation.notices.push(error.message);
    });
  }
  return observation;
}

/** Whether the host could tell anything new. */
export function hasOpenRuns(ledger: Ledger): boolean {
  return [...ledger.index.members.values()].some((ids) => anyOpen(ledger, ids));
}

/** The launched batches that have an open run, each with all its runs. */
function openBatches(ledger: Ledger): [Batch, readonly number[]][] {
  return [...ledger.index.members].filter(
    ([batch, ids]) => batch.launchedAt !== null && anyOpen(ledger, ids),
  );
}

/** From the end, since runs end roughly in order. */
function anyOpen(ledger: Ledger, ids: readonly number[]): boolean {
  return ids.findLast((id) => ledger.isOpen(id)) !== undefined;
}

/** With the lock in hand, an intent that stands is one whose launcher failed or died. */
async function settleDoubts(ledger: Ledger, host: Host, save: Save): Promise<void> {
  const settle = ledger.record.info.mode === 'slurm' ? settleSubmission : settleBatch;
  for (const { tag, launchedAt } of ledger.state.batches) {
    if (launchedAt === null) await settle(ledger, host, save, tag);
  }
}

/** The runs that were thought to have ended and have been seen alive since, as after a requeue. */
function revived({ findings }: Ledger, { sightings }: Observation, seenAt: number): number[] {
  return [...sightings.keys()].filter(
    (id) => (findings.outcomes.get(id)?.provisionalSince ?? Infinity) < seenAt,
  );
}

async function confirmProvisional({ findings, index }: Ledger, lookedAt: number): Promise<void> {
  const confirmed = new Map<number, Outcome>();
  for (const id of findings.provisional) {
    if (typeof index.batchOf[id]?.launchedAt !== 'number') continue;
    const outcome = findings.outcomes.get(id);
    if (outcome && (outcome.provisionalSince ?? Infinity) + PROVISIONAL_MS < lookedAt) {
      confirmed.set(id, { ...outcome, provisionalSince: null });
    }
  }
  await findings.addOutcomes(confirmed);
}
