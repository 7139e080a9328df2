import type { Host } from '../../hosts/host';
import type { Task } from '../../task';
import type { Store, Save } from '../store/store';
import type { RunStatus } from '../model';
import type { Executor } from '../executors/executor';
import { RunSet } from '../store/run-set';

/** What a verb works with: the lock is held, and `runs` is as the host had it a moment ago. */
export interface Turn {
  readonly store: Store;
  readonly executor: Executor;
  readonly host: Host;
  readonly save: Save;
  readonly runs: readonly RunStatus[];
}

/** Launches the unscheduled runs, or as many of them as there is room for. */
export async function schedule({ executor, host, save, runs }: Turn, task: Task): Promise<void> {
  const chosen = new RunSet();
  for (const { id, state, parent, replacedBy } of runs) {
    if (state !== 'unscheduled' || replacedBy !== null) continue;
    const reachable =
      parent === null ||
      chosen.has(parent) ||
      executor.waitsAcrossBatches ||
      runs[parent]?.state === 'succeeded';
    if (reachable) chosen.add(id);
  }
  const ids = chosen.toArray();
  if (ids.length > 0) await executor.launch(host, save, ids, task);
}
