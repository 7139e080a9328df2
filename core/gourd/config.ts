import type { Problem } from '../text/problem';
import type { Command, Template } from './command/template';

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
  /** How many settings of each program's grid to run; absent for all. */
  readonly sample?: number;
  /** Globs that add to the project's files or, after a `!`, leave some out. */
  readonly files: readonly string[];
  /** Names in each run's folder, with the path on the host that each stands for. */
  readonly links: Readonly<Record<string, string>>;
  readonly stopAfterFailures?: number;
  readonly enforceLimits: boolean;
  readonly warnOnLabelOverlap: boolean;
  /** Absent for one thread a processor; 0 for one thread a run. */
  readonly numThreads?: number;
  readonly slurm: SlurmConfig;
  /** Whether the file writes a `[slurm]` table, which tells where it is meant to run. */
  readonly hasSlurmTable: boolean;
  readonly limits: ResourceLimits;
  /** In name order, which gives each program its index. */
  readonly programs: readonly ProgramConfig[];
  /** In name order, followed by those of the input schema. With none, programs run on an empty one. */
  readonly inputs: readonly InputConfig[];
  readonly parameters: ReadonlyMap<string, ParameterConfig>;
  /** In the order declared, which settles ties. */
  readonly labels: readonly LabelConfig[];
  /** In the order declared. */
  readonly metrics: readonly MetricConfig[];
  /** What the checks warn of, with places in `text`. */
  readonly warnings?: readonly Problem[];
}

export interface SlurmConfig {
  readonly experimentName: string;
  readonly outputFolder: string;
  /** No key: it is settled at the launch, and absent for the login's own cluster. */
  readonly cluster?: string;
  readonly partition?: string;
  readonly account?: string;
  readonly arraySizeLimit?: number;
  readonly maxSubmit?: number;
  readonly maxRunning?: number;
  readonly mailType?: string;
  readonly mailUser?: string;
  readonly begin?: string;
  /** Ready for sbatch, such as `--qos=long`. */
  readonly additionalArgs: readonly string[];
  readonly runsPerTask: number;
  readonly modules: readonly string[];
  /** Shell lines that come after the modules and before a program's own. */
  readonly setup: readonly string[];
}

/** A limit that is not set is an absent key, and left to the site. Combine two sets with `mergeLimits`. */
export interface ResourceLimits {
  readonly timeLimitSeconds?: number;
  readonly cpus?: number;
  readonly memPerCpuMb?: number;
  readonly gres?: string;
  /** For each node; 0 is all that it has. */
  readonly memoryMb?: number;
  readonly memPerGpuMb?: number;
  /** As for `--gpus`: `2` or `a100:2`. */
  readonly gpus?: string;
  readonly cpusPerGpu?: number;
  readonly nodes?: number;
  readonly tasks?: number;
  /** Overrides `SlurmConfig.partition`. */
  readonly partition?: string;
  readonly qos?: string;
  readonly constraint?: string;
  readonly exclude?: string;
}

export interface ProgramConfig {
  readonly name: string;
  readonly source: BinarySource | FetchSource | GitSource | Command;
  readonly rules: RunRules;
  readonly arguments: readonly string[];
  readonly afterscript?: string;
  readonly next: readonly string[];
  /** Only this program's overrides. */
  readonly limits: ResourceLimits;
}

/** How a program's runs are started, judged and stopped. The top level's `env` and `setup` are merged in. */
export interface RunRules {
  readonly env: Readonly<Record<string, Template>>;
  readonly setup: readonly string[];
  readonly workdir?: string;
  readonly successCodes?: readonly number[];
  /** The programs whose runs must all have ended before this one's only run. */
  readonly after: readonly string[];
  /** `signal` is a name without `SIG`, such as `USR1`. */
  readonly checkpoint?: {
    readonly signal: string;
    readonly beforeSeconds: number;
    readonly restarts: number;
  };
  readonly graceSeconds?: number;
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

export type ParameterConfig = {
  /** Its values are repetitions of one setting. */
  readonly repeats: boolean;
} & (
  | { readonly kind: 'values'; readonly values: Values }
  | { readonly kind: 'sub'; readonly subs: ReadonlyMap<string, Values> }
);

/** As the program gets them. A range works them out on demand, since one that is sampled may be huge. */
export interface Values {
  readonly length: number;
  /** Whether the file writes them all as numbers. */
  readonly numeric: boolean;
  at(index: number): string | undefined;
}

export interface MetricConfig {
  readonly name: string;
  /** Its first group is the value. Without it, the value is what is printed under `name`. */
  readonly regex?: string;
  /** A file of the run's folder, or `stderr`; absent for stdout. */
  readonly file?: string;
  readonly take: 'last' | 'min' | 'max';
  readonly goal?: 'min' | 'max';
}

export interface LabelConfig {
  readonly name: string;
  readonly regex: string;
  readonly priority: number;
  readonly rerunByDefault: boolean;
}
