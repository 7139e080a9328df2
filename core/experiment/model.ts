// What views and analysis know of an experiment. Plain data: webviews import this file too.
import { fillCommand, type Command } from '../gourd/command/template';
import type { LabelConfig, MetricConfig, ResourceLimits, RunRules } from '../gourd/config';
import type { PlannedInput } from '../gourd/plan-model';

export const RUN_STATES = [
  'unscheduled',
  'pending',
  'running',
  'succeeded',
  'failed',
  'timeout',
  'out-of-memory',
  'cancelled',
  'skipped',
  'lost',
] as const;
export type RunState = (typeof RUN_STATES)[number];
export type StateCounts = Readonly<Record<RunState, number>>;

export function isFinished(state: RunState): boolean {
  return state !== 'unscheduled' && state !== 'pending' && state !== 'running';
}

/** `local` is a pool of processes on the experiment's host, which may be a remote workstation. */
export type RunMode = 'local' | 'slurm';

/** How the comment of an experiment's Slurm job begins. */
export const JOB_COMMENT_PREFIX = 'trellis:';

/** An experiment as of its newest revision. A new revision gives it a new object. */
export interface ExperimentInfo {
  readonly number: number;
  readonly name: string;
  /** ISO 8601. */
  readonly createdAt: string;
  readonly mode: RunMode;
  /** The SSH host that runs it; null for this machine. */
  readonly host: string | null;
  /** The Slurm cluster that runs it; absent for the login's own. */
  readonly cluster?: string;
  readonly configFile: string;
  /** Made by Gourd, and so read-only. */
  readonly isGourds?: boolean;
  /** Counted from 1, which is the launch. */
  readonly revision: number;
  /** A program keeps its index, also when the config no longer has it. For a run's own, see `programOf`. */
  readonly programs: readonly ProgramInfo[];
  readonly labels: readonly LabelConfig[];
  readonly metrics: readonly MetricConfig[];
  /** By the keys of `PlannedInput.parameters`. Experiments of format 1 have none. */
  readonly parameters: Readonly<Record<string, { readonly repeats: boolean; readonly numeric: boolean }>>;
  readonly provenance: Provenance;
  /** The revisions before this one, oldest first. */
  readonly earlier?: readonly Pick<ExperimentInfo, 'programs' | 'provenance'>[];
}

export interface ProgramInfo {
  readonly name: string;
  /** On the experiment's host, like all its paths. For a `command`, the text of that. */
  readonly binary: string;
  readonly command: Command | null;
  readonly rules: RunRules;
  readonly arguments: readonly string[];
  readonly afterscript: string | null;
  /** The global limits with the program's own applied. */
  readonly limits: ResourceLimits;
  /** What a run holds of each of its nodes, where Slurm gives only whole ones. */
  readonly wholeNode?: { readonly cpus: number; readonly gpus: number };
  readonly sha256: string | null;
  /** The hash of the commit that a `git` program was built from. */
  readonly commit?: string;
  readonly afterscriptSha256: string | null;
  /** The snapshot whose files appear in each run's folder. Runs and experiments share it. */
  readonly project: string | null;
  /** The project's own folder on the host, where `setup` is run. */
  readonly home: string;
  /** Names in each run's folder, with the paths that they stand for. */
  readonly links: Readonly<Record<string, string>>;
  /** The files that it is run from where they lie, as they were at its revision. */
  readonly files: readonly ProgramFile[];
}

export interface ProgramFile {
  readonly path: string;
  /** Its size and time instead, for a large file that is not the program itself. */
  readonly sha256: string;
  readonly size: number;
  readonly modifiedMs: number;
}

export interface Provenance {
  readonly configText: string;
  /** The commit of the repository that holds the config, and whether tracked files differed from it. */
  readonly git: { readonly commit: string; readonly dirty: boolean } | null;
  readonly slurmRelease: string | null;
  readonly trellisVersion: string;
}

export interface RunStatus {
  readonly id: number;
  /** An index into `ExperimentInfo.programs`. */
  readonly program: number;
  readonly input: PlannedInput;
  readonly parent: number | null;
  readonly repeat: number;
  /** A rerun is a new run; the attempt that it replaces keeps its id and its files. */
  readonly rerunOf: number | null;
  /** Its own id when an update dropped it before it started, so that it leaves counts and results too. */
  readonly replacedBy: number | null;
  /** The revision whose command and files it has. */
  readonly revision: number;
  /** Whether those had changed by the newest revision. */
  readonly outdated: boolean;

  readonly state: RunState;
  /** Why it waits or why it ended so, in plain words. */
  readonly reason: string | null;
  readonly exitCode: number | null;
  /** A name such as `SIGSEGV`. */
  readonly signal: string | null;
  readonly metrics: RunMetrics | null;
  /** Where it ran. */
  readonly machine: { readonly hostname: string; readonly processor: string } | null;
  /** How often it was started again, after a checkpoint or a requeue. */
  readonly restarts?: number;
  /** Some of its program's files that had changed between its revision and its start. */
  readonly changedFiles?: readonly string[];
  /** The limits that it was or will be submitted with. */
  readonly limits: ResourceLimits;
  /** Such as `812_7`. */
  readonly slurmId: string | null;

  /** The afterscript's trimmed output. */
  readonly afterscript: string | null;
  readonly afterscriptError: string | null;
  readonly label: string | null;
}

/** Without Python, or on Windows, only the wall time is known. */
export interface RunMetrics extends Partial<Usage> {
  readonly wallSeconds: number;
  /** Of the run's whole process tree. Results from before these were measured have only `Usage`. */
  readonly cpuSeconds?: number;
  readonly peakMemoryKb?: number;
  /** Set when the figure is only a bound. `lower`: a part of the run was not seen, so it may have used more. */
  readonly cpuBound?: 'lower';
  /** `upper`: it used less than the runner, whose size is the least that the system reports. */
  readonly memoryBound?: 'lower' | 'upper';
}

/** The fields of `struct rusage`. */
export interface Usage {
  readonly userSeconds: number;
  readonly systemSeconds: number;
  readonly maxRssKb: number;
  readonly ixRss: number;
  readonly idRss: number;
  readonly isRss: number;
  readonly minorFaults: number;
  readonly majorFaults: number;
  readonly swaps: number;
  readonly blocksIn: number;
  readonly blocksOut: number;
  readonly messagesSent: number;
  readonly messagesReceived: number;
  readonly signalsReceived: number;
  readonly voluntarySwitches: number;
  readonly involuntarySwitches: number;
}

/** An experiment at one moment. */
export interface ExperimentStatus {
  readonly info: ExperimentInfo;
  /** Indexed by id, replaced attempts included. */
  readonly runs: readonly RunStatus[];
  /** Replaced attempts are not counted. */
  readonly counts: StateCounts;
  readonly countsByProgram: readonly StateCounts[];
  /** Whether any run is pending or running. */
  readonly active: boolean;
  /** Whether unscheduled runs wait for room in Slurm's queue, which a watcher's refresh gives them. */
  readonly waitingForRoom: boolean;
  /** How many finished runs have not had their afterscript yet. */
  readonly afterscriptsDue: number;
  /** Things to tell the user: why runs are held back, why the queue could not be read, overlapping labels. */
  readonly notices: readonly string[];
  /** Why the host could not be asked, when the runs are as last seen. */
  readonly stale: string | null;
}

/** A run's files on the experiment's host. */
export interface RunPaths {
  readonly stdout: string;
  readonly stderr: string;
  readonly metrics: string;
  /** Where the program works: its own folder, or that of its pipeline's first run. */
  readonly workFolder: string;
  readonly stdin: string | null;
}

/** Whether a run counts as a failure: it ended without success, or its label says so. */
export function isFailure(run: RunStatus, info: ExperimentInfo): boolean {
  if (run.state !== 'succeeded') return isFinished(run.state);
  return info.labels.some((label) => label.name === run.label && label.rerunByDefault);
}

/** The run's program as it was at the run's revision. */
export function programOf({ program, revision }: RunStatus, info: ExperimentInfo): ProgramInfo | undefined {
  return (info.earlier?.[revision - 1] ?? info).programs[program];
}

/** The program and all that it gets. `{out}` and `{results}` stay in their braces unless `values` has them. */
export function wordsOf(
  program: ProgramInfo,
  { input, repeat }: Pick<RunStatus, 'input' | 'repeat'>,
  values: Readonly<Record<string, string | undefined>> = {},
): string[] {
  const all = { input: input.stdin ?? undefined, repeat: String(repeat), ...values, ...input.parameters };
  const own = program.command ? fillCommand(program.command, all).words : [program.binary];
  return [...own, ...program.arguments, ...input.arguments];
}

/** As one would type it: a `command` as it is written, with the run's values in it. */
export function commandLineOf(
  run: RunStatus,
  info: ExperimentInfo,
  quote: (words: string[]) => string,
): string {
  const program = programOf(run, info);
  if (!program) return '';
  if (!program.command || Object.keys(program.command.env).length === 0) return quote(wordsOf(program, run));
  const values: Record<string, string | null> = {
    input: run.input.stdin,
    repeat: String(run.repeat),
    ...run.input.parameters,
  };
  const line = program.command.text.replace(
    /(?<![${])\{([^{}]+)\}/g,
    (whole, name: string) => values[name] ?? whole,
  );
  return `${line} ${quote([...program.arguments, ...run.input.arguments])}`.trimEnd();
}
