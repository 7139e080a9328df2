import type { Store } from '../store/store';
import type { Executor } from './executor';
import { poolExecutor } from './pool/executor';
import { slurmExecutor } from './slurm/executor';

export function executorOf(store: Store): Executor {
  const { slurm } = store.record;
  return slurm ? slurmExecutor(store, slurm) : poolExecutor(store);
}
