// The messages between the results page and the extension.
import type { LimitChange } from '../analysis/advice';
import type { RunBatch } from '../analysis/batch';
import type { FileFormat } from '../analysis/formats';
import type { ExperimentInfo } from '../experiment/model';
import type { Series } from '../metrics/model';

/** Enough to find an experiment again after the window has reloaded. */
export interface ExperimentAddress {
  readonly folder: string;
  readonly number: number;
}

/** The page shows one experiment, and may compare it with a second. */
export type Role = 'shown' | 'reference';

/** A part of a log; `frame` numbers those that name a file which can be opened. */
export type TailPart = string | { readonly text: string; readonly frame: number };

/** What a run said last, or why it cannot be shown. */
export type Tail = { readonly parts: readonly TailPart[] } | { readonly problem: string };

export type ToResultsPage =
  /** Starts an experiment afresh, with no runs. */
  | {
      readonly type: 'begin';
      readonly role: Role;
      readonly address: ExperimentAddress;
      readonly info: ExperimentInfo;
    }
  | { readonly type: 'runs'; readonly role: Role; readonly batch: RunBatch }
  /** Every run that changed has been sent. */
  | { readonly type: 'settled'; readonly role: Role; readonly notices: readonly string[] }
  /** The series that changed, by run; null for one that is gone. Unless it `draws`, a `settled` follows. */
  | {
      readonly type: 'curves';
      readonly metric: string;
      readonly series: readonly (readonly [run: number, series: Series | null])[];
      readonly draws: boolean;
    }
  | { readonly type: 'tail'; readonly run: number; readonly tail: Tail }
  | { readonly type: 'applied'; readonly changes: readonly LimitChange[] };

export type FromResultsPage =
  | { readonly type: 'open'; readonly run: number; readonly file: 'stdout' | 'stderr' }
  | { readonly type: 'diff'; readonly left: number; readonly leftRole: Role; readonly right: number }
  | { readonly type: 'readTail'; readonly run: number }
  | { readonly type: 'openFrame'; readonly run: number; readonly frame: number }
  | { readonly type: 'followCurves'; readonly metric: string }
  | { readonly type: 'rerun'; readonly runs: readonly number[] }
  | { readonly type: 'applyLimits'; readonly changes: readonly LimitChange[] }
  | { readonly type: 'diffConfig' }
  | { readonly type: 'pickReference' }
  | { readonly type: 'setReference'; readonly address: ExperimentAddress | null }
  /** `subject` goes into the suggested name of the file. For a PDF, `data` is the plot's SVG. */
  | {
      readonly type: 'save';
      readonly subject: string;
      readonly format: FileFormat;
      readonly data: Uint8Array;
    };
