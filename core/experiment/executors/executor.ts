import type { Host } from '../../hosts/host';
import type { QueueSource } from '../../slurm/submit/queue';
import type { Task } from '../../task';
import type { Batch } from '../store/format';
import type { Save } from '../store/store';
import type { Observation } from './observation';

/** A way to execute one experiment's runs. The rest of the engine does not know which way it has. */
export interface Executor {
  /** Launches the runs, or as many of them as there is room for. */
  launch(host: Host, save: Save, ids: readonly number[], task: Task): Promise<void>;
  /** Decides for good whether a batch whose launch is in doubt runs, and returns that. */
  settle(host: Host, save: Save, tag: string): Promise<boolean>;
  /** For runs whose outcomes no store keeps: reads them from this machine's files, and runs nothing. */
  recall?(): Promise<void>;
  /** Stores the outcomes that the batches have come to, and adds what else it sees to `observation`. */
  observe(host: Host, open: OpenBatches, queue: QueueSource, observation: Observation): Promise<void>;
  /** Takes back what was reserved for `unwanted` runs. Runners learn of a cancellation from its file. */
  cancel(host: Host, unwanted: (id: number) => boolean): Promise<void>;

  /** What the site has said at launches since the last call. Each text comes once. */
  takeMessages?(): string[];

  /** The files that explain a run's launch: its batch script, and what was said outside its program. */
  explain(id: number): { script?: string; log: string } | null;
  /** What it has written outside the experiment's folders. */
  strayFiles(host: Host): Promise<string[]>;
  /** A file on this machine that appears when the newest batch has ended. */
  doneFile(): string | undefined;

  /** Whether a run can wait for a parent that is in another batch. */
  readonly waitsAcrossBatches: boolean;
  /** Whether a cancelled run is certain to be ended, or counts as going until it is seen to have been. */
  readonly promisesToKill: boolean;
  /** Why runs wait that a batch ended without starting, if a watcher is to launch them again. */
  readonly relaunchReason: string | null;
}

/** The launched batches that have an open run, each with all its runs. */
export type OpenBatches = readonly (readonly [Batch, readonly number[]])[];
