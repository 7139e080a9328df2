import type { Store } from '../../store/store';
import { settleBatch } from '../batch';
import type { Executor } from '../executor';
import { launchPool } from './launch';
import { observePool } from './observe';

/** Each batch is a detached pool of processes on the experiment's host. */
export function poolExecutor(store: Store): Executor {
  return {
    launch: (host, save, ids) => launchPool(store, host, save, ids),
    settle: (host, save, tag) => settleBatch(store, host, save, tag),
    async observe(host, open, _queue, observation) {
      for (const [{ tag }, ids] of open) await observePool(store, host, tag, ids, observation);
    },
    cancel: () => Promise.resolve(),
    explain: () => null,
    strayFiles: () => Promise.resolve([]),
    doneFile() {
      const batch = store.state.batches.at(-1);
      return batch && store.record.info.host === null ? store.layout.batch(batch.tag, 'done') : undefined;
    },
    waitsAcrossBatches: false,
    promisesToKill: false,
    // After a pool's death, going on is for the user to decide.
    relaunchReason: null,
  };
}
