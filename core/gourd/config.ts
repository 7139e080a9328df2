import type { Problem } from '../text/problem';

/** A checked gourd.toml, with both dialects' spellings made one. Paths stand as the file writes them. */
export interface Config {
  /** The file's absolute path; relative paths start at its folder. */
  readonly file: string;
  /** The file's text, decoded. */
  readonly text: string;
  readonly outputPath: string;
  readonly metricsPath: string;
  readonly experimentsFolder: string;
  readonly repeat: number;
  readonly warnOnLabelOverlap: boolean;
  /** Absent for one thread a processor; 0 for one thread a run. */
  readonly numThreads?: number;
  readonly slurm?: SlurmConfig;
  readonly limits: ResourceLimits;
  /** In name order, which gives each program its index. */
  readonly programs: readonly ProgramConfig[];
  /** In name order, followed by those of the input schema. */
  readonly inputs: readonly InputConfig[];
  readonly parameters: ReadonlyMap<string, ParameterConfig>;
  /** In the order declared, which settles ties. */
  readonly labels: readonly LabelConfig[];
  /** What the checks warn of, with places in `text`. */
  readonly warnings?: readonly Problem[];
}

export interface SlurmConfig {
  readonly experimentName: string;
  readonly outputFolder: string;
  readonly partition: string;
  readonly account?: string;
  readonly arraySizeLimit?: number;
  readonly maxSubmit?: number;
  readonly mailType?: string;
  readonly mailUser?: string;
  readonly begin?: string;
  /** Ready for sbatch, such as `--qos=long`. */
  readonly additionalArgs: readonly string[];
  readonly runsPerTask: number;
  readonly modules: readonly string[];
}

/** A limit that is not set is an absent key, so that spreading one set over another overrides by key. */
export interface ResourceLimits {
  readonly timeLimitSeconds?: number;
  readonly cpus?: number;
  readonly memPerCpuMb?: number;
  readonly gres?: string;
}

export interface ProgramConfig {
  readonly name: string;
  readonly source: BinarySource | FetchSource | GitSource;
  readonly arguments: readonly string[];
  readonly afterscript?: string;
  readonly next: readonly string[];
  /** Only this program's overrides. */
  readonly limits: ResourceLimits;
}

export interface BinarySource {
  readonly kind: 'binary';
  readonly path: string;
}

export interface FetchSource {
  readonly kind: 'fetch';
  readonly url: string;
  readonly store: string;
}

export interface GitSource {
  readonly kind: 'git';
  readonly uri: string;
  readonly commit: string;
  readonly buildCommand: string;
  /** The built program, from the repository's root. */
  readonly path: string;
}

export interface InputConfig {
  readonly name: string;
  readonly stdin?:
    | { readonly kind: 'file'; readonly path: string }
    | { readonly kind: 'glob'; readonly pattern: string }
    | FetchSource;
  /** With `path|`, `param|` and `subparam|` still unexpanded. */
  readonly arguments: readonly string[];
  readonly group?: string;
}

export type ParameterConfig =
  | { readonly kind: 'values'; readonly values: readonly string[] }
  | { readonly kind: 'sub'; readonly subs: ReadonlyMap<string, readonly string[]> };

export interface LabelConfig {
  readonly name: string;
  readonly regex: string;
  readonly priority: number;
  readonly rerunByDefault: boolean;
}
