import type { Action } from '../../core/slurm/control/model';
import { actionId } from '../../core/slurm/control/table';

export const JOBS_VIEW = 'trellis.jobs';
export const CLUSTER_VIEW = 'trellis.cluster';

/** Such as `trellis.jobHold`. */
export function commandOf(action: Pick<Action, 'entity' | 'verb'>): string {
  return `trellis.${actionId(action)}`;
}
