import type { Download } from '../hosts/download-model';

/** A config's inputs expanded and crossed with its programs. Paths are absolute, as the programs see them. */
export interface Plan {
  readonly inputs: readonly PlannedInput[];
  /** A run's id is its index. A parent comes before its children. */
  readonly runs: readonly PlannedRun[];
  /** The fetched inputs. */
  readonly downloads: readonly Download[];
}

export interface PlannedInput {
  /** Unique, such as `sizes_n_0_seed_1`. */
  readonly name: string;
  readonly stdin: string | null;
  readonly arguments: readonly string[];
  readonly group: string | null;
  /** The value of each parameter used; a subparameter's key is `parameter.sub`. */
  readonly parameters: Readonly<Record<string, string>>;
}

/** A run gets its program's arguments, then its input's. One with a parent reads the parent's stdout. */
export interface PlannedRun {
  /** An index into `Config.programs`. */
  readonly program: number;
  /** An index into `Plan.inputs`. */
  readonly input: number;
  readonly parent: number | null;
  /** Which repetition of the pair this is, from 0. */
  readonly repeat: number;
}
