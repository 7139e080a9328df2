import type { PlotKind, Scale } from '../../core/analysis/formats';
import type { ExperimentAddress } from '../../core/pages/results';
import { savedState } from '../shared/editor';

export type Tab = 'overview' | 'runs' | 'plots' | 'compare' | 'limits' | 'provenance';

/** Columns and programs are named here, and may no longer exist when the page comes back. */
export interface State {
  /** The extension reads this to restore the panel. */
  readonly address: ExperimentAddress | null;
  readonly reference: ExperimentAddress | null;
  readonly tab: Tab;
  readonly filter: string;

  /** Null until the user chooses, so that new metrics appear by themselves. */
  readonly columns: readonly string[] | null;
  readonly sort: { readonly key: string; readonly descending: boolean } | null;
  readonly groupBy: readonly string[];

  readonly metric: string;
  readonly higherIsBetter: readonly string[];
  readonly baseline: string;

  readonly plot: PlotKind;
  readonly scale: Scale;
  readonly xProgram: string;
  readonly yProgram: string;
  readonly xColumn: string;
  readonly yColumn: string;
}

export const state = savedState<State>(1, {
  address: null,
  reference: null,
  tab: 'overview',
  filter: '',
  columns: null,
  sort: null,
  groupBy: [],
  metric: 'wall-time',
  higherIsBetter: [],
  baseline: '',
  plot: 'cactus',
  scale: 'auto',
  xProgram: '',
  yProgram: '',
  xColumn: '',
  yColumn: '',
});
