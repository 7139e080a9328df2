import { plural } from '../../text/plural';
import { isFailure, isFinished, type ExperimentStatus, type RunStatus } from '../model';
import { BatchWriter, type Dictionaries, type RunBatch } from './batch';
import { customMetrics } from './custom-metrics';
import { CUSTOM_PREFIX, FIELDS, OUTCOME_KEY, Outcome, PARAMETER_PREFIX, type Field } from './fields';

/** Names that afterscripts print beyond this many make no columns. */
export const MAX_CUSTOM_METRICS = 100;

/** A batch takes a few milliseconds to make, so that the editor can get on with other work between two. */
const BATCH_RUNS = 2000;
const BATCH_AFTERSCRIPT_CHARACTERS = 250_000;

/** Turns one experiment's statuses into batches, each time only of the runs that changed. */
export class RunEncoder {
  private readonly encoded: RunStatus[] = [];
  private readonly customKeys = new Map<string, string>();
  private readonly dictionaries: Dictionaries = new Map();
  private overflowed = false;

  /** What the user should know beside the runs of a status that has been encoded. */
  noticesOf({ notices, stale, afterscriptsDue }: ExperimentStatus): string[] {
    return [
      stale !== null && `These are the results as last seen. ${stale}`,
      ...notices,
      afterscriptsDue > 0 &&
        `Labels and custom metrics are still to come for ${plural(afterscriptsDue, 'run')}.`,
      this.overflowed &&
        `The afterscripts print more than ${MAX_CUSTOM_METRICS} names. The later ones make no columns.`,
    ].filter((notice) => notice !== false);
  }

  *changes(status: ExperimentStatus): Generator<RunBatch> {
    let changed: RunStatus[] = [];
    let characters = 0;
    for (const run of status.runs) {
      if (this.encoded[run.id] === run) continue;
      this.encoded[run.id] = run;
      changed.push(run);
      characters += run.afterscript?.length ?? 0;
      if (changed.length < BATCH_RUNS && characters < BATCH_AFTERSCRIPT_CHARACTERS) continue;
      yield this.encode(changed, status);
      [changed, characters] = [[], 0];
    }
    if (changed.length > 0) yield this.encode(changed, status);
  }

  private encode(runs: readonly RunStatus[], status: ExperimentStatus): RunBatch {
    const writer = new BatchWriter(runs.length, this.dictionaries);
    const write = (key: string, read: Field['read']) => {
      const field = writer.field(key);
      runs.forEach((run, row) => field.set(row, read(run, status)));
    };
    for (const { key, read } of FIELDS) write(key, read);
    write(OUTCOME_KEY, outcomeOf);
    const parameters = new Set<string>();
    for (const { input } of runs) for (const name in input.parameters) parameters.add(name);
    for (const name of parameters) write(PARAMETER_PREFIX + name, (run) => run.input.parameters[name]);
    runs.forEach(({ afterscript }, row) => {
      for (const [name, value] of afterscript ? customMetrics(afterscript) : []) {
        const key = this.customKey(name);
        if (key) writer.field(key).set(row, value);
      }
    });
    return writer.finish(new Uint32Array(runs.map((run) => run.id)));
  }

  private customKey(name: string): string | undefined {
    if (!this.customKeys.has(name)) {
      if (this.customKeys.size < MAX_CUSTOM_METRICS) this.customKeys.set(name, CUSTOM_PREFIX + name);
      else this.overflowed = true;
    }
    return this.customKeys.get(name);
  }
}

function outcomeOf(run: RunStatus, { info }: ExperimentStatus): Outcome {
  if (run.replacedBy !== null) return Outcome.replaced;
  if (!isFinished(run.state)) return Outcome.unfinished;
  return isFailure(run, info) ? Outcome.failed : Outcome.solved;
}
