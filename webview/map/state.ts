import { NO_FILTERS, type Filters } from '../../core/slurm/map/filters';
import type { Grouping } from '../../core/slurm/map/groups';
import { NOTHING_CHOSEN, type Choice } from '../../core/slurm/map/highlight';
import type { Mode } from '../../core/slurm/map/modes';
import type { Sort } from '../../core/slurm/map/view';
import { savedState } from '../shared/editor';

export interface MapState {
  readonly mode: Mode;
  readonly grouping: Grouping;
  readonly filters: Filters;
  readonly sorts: Partial<Record<Mode, Sort>>;
  readonly choice: Choice;
  /** Null for the largest size at which all nodes fit. */
  readonly zoom: number | null;
  /** The grid's share of the width. */
  readonly split: number;
  readonly scrollTop: number;
}

export const state = savedState<MapState>(1, {
  mode: 'jobs',
  grouping: 'partition',
  filters: NO_FILTERS,
  sorts: { gres: { by: 'Free GPUs', descending: true } },
  choice: NOTHING_CHOSEN,
  zoom: null,
  split: 0.5,
  scrollTop: 0,
});
