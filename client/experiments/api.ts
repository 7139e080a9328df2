// What other features know of the workspace's experiments.
import type * as vscode from 'vscode';
import type { Experiment } from '../../core/experiment/experiment';
import type { ExperimentInfo, ExperimentStatus, RunPaths } from '../../core/experiment/model';

export interface ExperimentTracker {
  /** Throws a UserError when it is gone or cannot be read. */
  get(ref: ExperimentRef): Promise<TrackedExperiment>;
  /** The experiment of a command's argument. Without one the user picks, or there is a CancelledError. */
  resolve(argument: unknown, placeHolder?: string): Promise<TrackedExperiment>;
}

/** Plain JSON that finds an experiment again, even after a reload. */
export interface ExperimentRef {
  /** The absolute `experiments_folder` on this machine. */
  readonly folder: string;
  readonly number: number;
}

/**
 * A row of the Experiments view, as commands get it. Its `viewItem` is a list of words that starts with
 * `experiment`, `program` or `run`, and has `remote` for an experiment on an SSH host.
 */
export interface ExperimentItem {
  readonly experiment: ExperimentRef;
  /** An index into `ExperimentInfo.programs`; set for a program and for a run. */
  readonly program?: number;
  readonly run?: number;
}

export interface TrackedExperiment {
  readonly ref: ExperimentRef;
  readonly info: ExperimentInfo;
  /** With its project in front, where two projects number their experiments alike. */
  readonly name: string;
  /** What reading its logs takes. */
  readonly experiment: Pick<Experiment, 'folder' | 'info' | 'paths' | 'slurmPaths'>;
  /** As last seen; it asks no host. */
  status(): Promise<ExperimentStatus>;
  readonly onDidChange: vscode.Event<ExperimentStatus>;
  readonly onDidDelete: vscode.Event<void>;
  /** Refreshes now, and keeps the status fresh until disposed. */
  watch(): vscode.Disposable;
  paths(runId: number): Promise<RunPaths>;
  /** Runs these again, with the questions and progress of the Rerun command. */
  rerun(runIds: readonly number[]): Promise<void>;
}
