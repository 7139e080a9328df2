import { isFinished } from '../model';
import { RunSet } from '../run-set';
import { cancelTasks } from '../slurm/cancel';
import { addToRanges, toRanges } from '../store/ranges';
import type { Turn } from './schedule';

/** Cancels those of the runs that have not finished, and returns them. */
export async function cancelRuns(
  { ledger, host, save, runs }: Turn,
  ids: readonly number[],
): Promise<number[]> {
  const chosen = new RunSet(ids.filter((id) => !isFinished(runs[id]?.state ?? 'lost')));
  const cancelled = chosen.toArray();
  if (cancelled.length === 0) return [];
  const isCancelled = (id: number) => chosen.has(id) || ledger.index.cancelled.has(id);
  const batches = [...ledger.index.members].filter(([, members]) => members.some((id) => chosen.has(id)));

  // Slurm goes first: if it cannot be reached, nothing is recorded that has not happened.
  if (ledger.record.slurm && batches.length > 0) {
    const pointless = new RunSet();
    for (const { id, parent, state } of runs) {
      const orphaned = parent !== null && pointless.has(parent) && !isFinished(state);
      if (chosen.has(id) || orphaned || state === 'skipped') pointless.add(id);
    }
    await cancelTasks(ledger, host, (id) => pointless.has(id) || isCancelled(id));
  }
  for (const [{ tag }, members] of batches) {
    await host.write(
      ledger.layout.batch(tag, 'cancel'),
      JSON.stringify(toRanges(members.filter(isCancelled))),
    );
  }
  await save({ cancelled: addToRanges(ledger.state.cancelled, cancelled) });
  return cancelled;
}
