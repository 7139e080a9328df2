import { UserError } from '../../errors';
import type { ResourceLimits } from '../../gourd/config';
import type { PlannedInput, PlannedRun } from '../../gourd/plan-model';
import { Layout } from './layout';
import type { ProgramInfo, RunPaths } from '../model';
import { Cache } from './cache';
import type { Batch, ExperimentRecord, State } from './format';
import { lock, tryLock, type Lock } from './lock';
import { relocate } from './relocate';
import { readPlan, readRecord, readState, storeFolder, writeState, type StoredPlan } from './files';
import { indexRuns, type RunIndex } from './run-index';

/** Replaces the stored state. Only a holder of the lock gets one. */
export type Save = (change: Partial<State>) => Promise<void>;

/** All that is stored about one experiment, in memory, with the questions that the engine asks of it. */
export class Store {
  readonly layout: Layout;
  readonly cache: Cache;
  private indexed?: { state: State; index: RunIndex };

  private constructor(
    readonly folder: string,
    readonly record: ExperimentRecord,
    /** Where the experiment was started, wherever the project is now. */
    readonly origin: { readonly configFile: string; readonly experimentsFolder: string },
    private readonly plan: StoredPlan,
    private current: State,
  ) {
    this.layout = new Layout(record, record.info.number, record.info.host);
    this.cache = new Cache(folder);
  }

  /** `justStored` spares reading back a plan that the caller has in hand. */
  static async open(experimentsFolder: string, number: number, justStored?: StoredPlan): Promise<Store> {
    const folder = storeFolder(experimentsFolder, number);
    const stored = await readRecord(folder);
    const state = await readState(folder, stored);
    const { record, plan } = relocate(
      stored,
      justStored ?? (await readPlan(folder, stored)),
      experimentsFolder,
    );
    const origin = { configFile: stored.info.configFile, experimentsFolder: stored.experimentsFolder };
    const store = new Store(folder, record, origin, plan, state);
    await store.cache.sync();
    return store;
  }

  get state(): State {
    return this.current;
  }

  get index(): RunIndex {
    if (this.indexed?.state !== this.current) {
      this.indexed = {
        state: this.current,
        index: indexRuns(this.plan.runs, this.record.info.programs, this.current),
      };
    }
    return this.indexed.index;
  }

  /** Takes in what other windows and commands have done. */
  async sync(): Promise<void> {
    this.current = await readState(this.folder, this.record, this.current);
    await this.cache.sync();
  }

  /** Does `work` as the only process that may change the experiment, on its newest state. */
  async exclusively<T>(work: (save: Save) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.holding(await lock(this.folder, 'state', signal), work);
  }

  /** As `exclusively`, but leaves the work undone when another process is at it. */
  async ifFree(work: (save: Save) => Promise<void>): Promise<void> {
    const held = await tryLock(this.folder, 'state');
    if (held) await this.holding(held, work);
  }

  private async holding<T>(held: Lock, work: (save: Save) => Promise<T>): Promise<T> {
    try {
      await this.sync();
      return await work(async (change) => {
        const state = { ...this.current, ...change };
        await held.assertHeld();
        await writeState(this.folder, state);
        this.current = state;
      });
    } finally {
      await held.release();
    }
  }

  /** The batches, with one of them changed, or removed if `change` is null. */
  batchesWith(tag: string, change: Partial<Batch> | null): Batch[] {
    return this.current.batches.flatMap((batch) =>
      batch.tag !== tag ? batch : change ? { ...batch, ...change } : [],
    );
  }

  run(id: number): PlannedRun {
    const run = this.index.runs[id];
    if (run) return run;
    const { number } = this.record.info;
    throw new UserError(
      `Experiment ${number} has no run ${id}.`,
      `Its runs are 0 to ${this.index.runs.length - 1}.`,
    );
  }

  programOf(id: number): ProgramInfo {
    return at(this.record.info.programs, this.run(id).program);
  }

  inputOf(id: number): PlannedInput {
    return at(this.plan.inputs, this.run(id).input);
  }

  limitsOf(id: number): ResourceLimits {
    return this.index.changedLimits.get(id) ?? this.programOf(id).limits;
  }

  /** Whether the run has no outcome yet, or one that may still change. */
  isOpen(id: number): boolean {
    return this.cache.outcomes.get(id)?.provisionalSince !== null;
  }

  /** A run's folder, from the experiment's output or metrics folder. */
  placeOf(id: number): string {
    return `${this.run(id).program}/${id}`;
  }

  /** The first run of its pipeline, in whose folder it works. */
  rootOf(id: number): number {
    let root = id;
    for (let { parent } = this.run(id); parent !== null; { parent } = this.run(parent)) root = parent;
    return root;
  }

  paths(id: number): RunPaths {
    const { parent } = this.run(id);
    return {
      stdout: this.outputFile(id, 'stdout'),
      stderr: this.outputFile(id, 'stderr'),
      metrics: this.layout.runFile('metrics', this.run(id).program, id, 'metrics'),
      workFolder: this.outputFile(this.rootOf(id)),
      stdin: parent === null ? this.inputOf(id).stdin : this.outputFile(parent, 'stdout'),
    };
  }

  outputFile(id: number, name?: string): string {
    return this.layout.runFile('output', this.run(id).program, id, name);
  }
}

function at<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`No item ${index} among ${items.length}.`);
  return item;
}
