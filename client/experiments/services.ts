import type { Surroundings } from './surroundings';
import type { TextPages } from './text-pages';
import type { Tracker } from './tracking/tracker';
import type { ExperimentTree } from './tree/tree';

/** What a command is handed. */
export interface Services extends Surroundings {
  readonly tracker: Tracker;
  readonly tree: ExperimentTree;
  readonly pages: TextPages;
}
