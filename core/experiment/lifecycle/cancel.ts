import { isFinished } from '../model';
import { RunSet } from '../store/run-set';
import { addToRanges } from '../store/ranges';
import type { Turn } from './schedule';

/** Cancels those of the runs that have not finished, and returns them. */
export async function cancelRuns(turn: Turn, ids: readonly number[]): Promise<number[]> {
  const { store, executor, host, save, runs } = turn;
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
  await tellCancelled(turn, chosen);
  await save({ cancelled: addToRanges(store.state.cancelled, cancelled) });
  return cancelled;
}

/** Tells the runners of these runs not to start them, or to stop them, along with those told before. */
export async function tellCancelled({ store, host }: Turn, chosen: RunSet): Promise<void> {
  for (const [{ tag, released }, members] of store.index.members) {
    if (!members.some((id) => chosen.has(id))) continue;
    const ids = members.filter((id) => chosen.has(id) || store.index.cancelled.has(id));
    await host.write(store.layout.batch(tag, 'cancel'), JSON.stringify(addToRanges(released, ids)));
  }
}
