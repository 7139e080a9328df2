import type { Host } from '../../hosts/host';
import type { Task } from '../../task';
import type { Store, Save } from '../store/store';
import type { RunStatus } from '../model';
import { launchPool } from '../executors/pool/launch';
import { RunSet } from '../store/run-set';
import { submitRuns } from '../executors/slurm/launch';

/** What a verb works with: the lock is held, and `runs` is as the host had it a moment ago. */
export interface Turn {
  readonly store: Store;
  readonly host: Host;
  readonly save: Save;
  readonly runs: readonly RunStatus[];
}

/** Launches the unscheduled runs, or as many of them as Slurm has room for. */
export async function schedule({ store, host, save, runs }: Turn, task: Task): Promise<void> {
  const { slurm } = store.record;
  const chosen = new RunSet();
  for (const { id, state, parent } of runs) {
    if (state !== 'unscheduled') continue;
    // A job can wait for another job, but a pool cannot wait for another pool.
    const reachable =
      parent === null || chosen.has(parent) || slurm !== null || runs[parent]?.state === 'succeeded';
    if (reachable) chosen.add(id);
  }
  const ids = chosen.toArray();
  if (ids.length === 0) return;
  if (slurm) await submitRuns({ store, host, save, slurm }, ids, task);
  else await launchPool(store, host, save, ids);
}
