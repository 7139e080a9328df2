// What views and analysis know of an experiment. Plain data: webviews import this file too.
import type { LabelConfig, ResourceLimits } from '../gourd/config';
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

/** What never changes about an experiment. */
export interface ExperimentInfo {
  readonly number: number;
  readonly name: string;
  /** ISO 8601. */
  readonly createdAt: string;
  readonly mode: RunMode;
  /** The SSH host that runs it; null for this machine. */
  readonly host: string | null;
  readonly configFile: string;
  readonly programs: readonly ProgramInfo[];
  readonly labels: readonly LabelConfig[];
  readonly provenance: Provenance;
}

export interface ProgramInfo {
  readonly name: string;
  /** On the experiment's host, like `afterscript`. */
  readonly binary: string;
  readonly arguments: readonly string[];
  readonly afterscript: string | null;
  /** The global limits with the program's own applied, as the experiment began. */
  readonly limits: ResourceLimits;
  readonly sha256: string | null;
  /** The hash of the commit that a `git` program was built from. */
  readonly commit?: string;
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
  readonly replacedBy: number | null;

  readonly state: RunState;
  /** Why it waits or why it ended so, in plain words. */
  readonly reason: string | null;
  readonly exitCode: number | null;
  /** A name such as `SIGSEGV`. */
  readonly signal: string | null;
  readonly metrics: RunMetrics | null;
  /** Where it ran. */
  readonly machine: { readonly hostname: string; readonly processor: string } | null;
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

/** All that the run's program gets. */
export function argumentsOf(run: RunStatus, info: ExperimentInfo): string[] {
  return [...(info.programs[run.program]?.arguments ?? []), ...run.input.arguments];
}
