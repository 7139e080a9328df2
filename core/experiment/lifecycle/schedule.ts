import type { Host } from '../../hosts/host';
import type { Task } from '../../task';
import type { Ledger, Save } from '../ledger';
import type { RunStatus } from '../model';
import { launchPool } from '../local/launch';
import { RunSet } from '../run-set';
import { submitRuns } from '../slurm/launch';

/** What a verb works with: the lock is held, and `runs` is as the host had it a moment ago. */
export interface Turn {
  readonly ledger: Ledger;
  readonly host: Host;
  readonly save: Save;
  readonly runs: readonly RunStatus[];
}

/** Launches the unscheduled runs, or as many of them as Slurm has room for. */
export async function schedule({ ledger, host, save, runs }: Turn, task: Task): Promise<void> {
  const { slurm } = ledger.record;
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
  if (slurm) await submitRuns({ ledger, host, save, slurm }, ids, task);
  else await launchPool(ledger, host, save, ids);
}
