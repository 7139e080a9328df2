// What the cluster map and the extension say to each other.
import type { GpuHolder, Selection } from '../slurm/cluster/model';
import type { PackedMapData } from '../slurm/map/data';

export type ToMap =
  /** Null while nothing has been read from the active cluster. */
  | { readonly type: 'cluster'; readonly data: PackedMapData | null }
  /** `failure` is why there is no data, or why it is stale. */
  | { readonly type: 'status'; readonly failure: string | null }
  /** `holders` is null if Slurm could not be asked. */
  | { readonly type: 'holders'; readonly node: string; readonly holders: readonly GpuHolder[] | null };

export type FromMap =
  | { readonly type: 'refresh' }
  | { readonly type: 'addCluster' }
  | { readonly type: 'askHolders'; readonly node: string }
  | ({ readonly type: 'act' } & Selection);
