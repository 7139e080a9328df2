import { isFinished } from '../model';
import { RunSet } from '../store/run-set';
import { addToRanges, toRanges } from '../store/ranges';
import type { Turn } from './schedule';

/** Cancels those of the runs that have not finished, and returns them. */
export async function cancelRuns(
  { store, executor, host, save, runs }: Turn,
  ids: readonly number[],
): Promise<number[]> {
  const chosen = new RunSet(ids.filter((id) => !isFinished(runs[id]?.state ?? 'lost')));
  const cancelled = chosen.toArray();
  if (cancelled.length === 0) return [];
  const isCancelled = (id: number) => chosen.has(id) || store.index.cancelled.has(id);
  const batches = [...store.index.members].filter(([, members]) => members.some((id) => chosen.has(id)));

  // The executor goes first: if Slurm cannot be reached, nothing is recorded that has not happened.
  if (batches.length > 0) {
    const pointless = new RunSet();
    for (const { id, parent, state } of runs) {
      const orphaned = parent !== null && pointless.has(parent) && !isFinished(state);
      if (chosen.has(id) || orphaned || state === 'skipped') pointless.add(id);
    }
    await executor.cancel(host, (id) => pointless.has(id) || isCancelled(id));
  }
  for (const [{ tag }, members] of batches) {
    await host.write(
      store.layout.batch(tag, 'cancel'),
      JSON.stringify(toRanges(members.filter(isCancelled))),
    );
  }
  await save({ cancelled: addToRanges(store.state.cancelled, cancelled) });
  return cancelled;
}
