import type { PlotKind, Scale } from '../../core/analysis/formats';
import type { ExperimentAddress } from '../../core/pages/results';
import { savedState } from '../shared/editor';

export type Tab = 'overview' | 'runs' | 'plots' | 'compare' | 'inputs' | 'limits' | 'provenance';

/** What the user has typed for one plot. `bare` leaves the caption out. */
export type Wording = Readonly<
  Partial<Record<'xTitle' | 'yTitle' | 'xRange' | 'yRange' | 'caption', string> & { bare: boolean }>
>;

/** Columns and programs are named here, and may no longer exist when the page comes back. */
export interface State {
  /** The extension reads this to restore the panel. */
  readonly address: ExperimentAddress | null;
  readonly reference: ExperimentAddress | null;
  readonly tab: Tab;
  readonly filter: string;
  readonly withoutOutdated: boolean;

  /** Null until the user chooses, so that new metrics appear by themselves. */
  readonly columns: readonly string[] | null;
  readonly sort: { readonly key: string; readonly descending: boolean } | null;
  readonly groupBy: readonly string[];

  /** Empty until the user chooses, as `plot` is null. */
  readonly metric: string;
  readonly higherIsBetter: readonly string[];
  readonly lowerIsBetter: readonly string[];
  readonly baseline: string;

  readonly plot: PlotKind | null;
  readonly scale: Scale;
  readonly xProgram: string;
  readonly yProgram: string;
  readonly xColumn: string;
  readonly yColumn: string;
  readonly colour: string;
  readonly smoothing: string;
  readonly wordings: Readonly<Partial<Record<string, Wording>>>;
}

export const state = savedState<State>(1, {
  address: null,
  reference: null,
  tab: 'overview',
  filter: '',
  withoutOutdated: false,
  columns: null,
  sort: null,
  groupBy: [],
  metric: '',
  lowerIsBetter: [],
  higherIsBetter: [],
  baseline: '',
  plot: null,
  scale: 'auto',
  xProgram: '',
  yProgram: '',
  xColumn: '',
  yColumn: '',
  colour: '',
  smoothing: '0',
  wordings: {},
});
