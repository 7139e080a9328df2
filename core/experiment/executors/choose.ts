import type { Store } from '../store/store';
import type { Executor } from './executor';
import { gourdExecutor } from './gourd/executor';
import { poolExecutor } from './pool/executor';
import { slurmExecutor } from './slurm/executor';

export function executorOf(store: Store): Executor {
  if (store.gourd) return gourdExecutor(store);
  const { slurm } = store.record;
  return slurm ? slurmExecutor(store, slurm) : poolExecutor(store);
}
