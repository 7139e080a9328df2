import { findStarted } from '../../executors/result-file';
import { addToRanges, fromRanges } from '../../store/ranges';
import { RunSet } from '../../store/run-set';
import type { Batch } from '../../store/format';
import { tellCancelled } from '../cancel';
import type { Turn } from '../schedule';

/**
 * Takes pending runs back from their batches, so that they are unscheduled again. Runners are first told not to
 * start them; one that has started all the same is left to go on. Returns those.
 */
export async function withdraw(turn: Turn, ids: readonly number[]): Promise<RunSet> {
  const { store, executor, host, save } = turn;
  const batchesOf = (runs: RunSet) =>
    [...store.index.members].filter(([, members]) => members.some((id) => runs.has(id)));
  const withReleased = (batch: Batch, runs: RunSet) =>
    addToRanges(
      batch.released,
      fromRanges(batch.runs).filter((id) => runs.has(id)),
    );
  const concerned = batchesOf(new RunSet(ids)).map(([batch]) => batch);
  const forbid = (runs: RunSet) =>
    Promise.all(
      concerned.map((batch) =>
        host.write(store.layout.batch(batch.tag, 'withdrawn'), JSON.stringify(withReleased(batch, runs))),
      ),
    );

  await forbid(new RunSet(ids));
  const started = await findStarted(store, host, ids);
  const taken = new RunSet(ids.filter((id) => !started.has(id)));
  if (started.size > 0) await forbid(taken);
  await executor.cancel(host, (id) => taken.has(id) || store.index.cancelled.has(id));
  // The runner of an earlier release knows only the file of cancellations.
  await tellCancelled(turn, taken);
  const batches = store.state.batches.map((batch) =>
    concerned.includes(batch) ? { ...batch, released: withReleased(batch, taken) } : batch,
  );
  await save({ batches });
  return new RunSet(started);
}
