import type { Column } from '../../core/analysis/columns';
import type { Series } from '../../core/metrics/model';
import type { Results, Runs } from '../../core/analysis/results';
import type { FromResultsPage } from '../../core/pages/results';
import type { State } from './state';

/** One tab. It is drawn only while it is the chosen one. */
export interface View {
  readonly element: HTMLElement;
  draw(scene: Scene): void;
}

/** What the tabs draw. */
export interface Scene {
  readonly results: Results;
  /** The runs that pass the filter. */
  readonly runs: Runs;
  readonly reference: Results | null;
  readonly curves: { of(metric: Column): ReadonlyMap<number, Series> | undefined };
}

/** What the tabs can do. */
export interface Actions {
  readonly send: (message: FromResultsPage) => void;
  /** Saves the changes and draws again. */
  readonly change: (changes: Partial<State>) => void;
  /** Goes to the table and shows only these runs there. */
  readonly showRuns: (runs: Runs, description: string) => void;
}
