// Runs travel to the page, and into analysis, by column: that is several times smaller and quicker than objects.
import { plural } from '../../text/plural';
import { isFailure, isFinished, type ExperimentStatus, type RunStatus } from '../model';
import { customMetrics } from './custom-metrics';
import { CUSTOM_PREFIX, FIELDS, OUTCOME_KEY, Outcome, PARAMETER_PREFIX } from './fields';

/** Some runs, whole. A field that is absent has no value in any of them. */
export interface RunBatch {
  readonly ids: Uint32Array;
  /** NaN for no value. A plain number is the value of every run. */
  readonly numbers: Readonly<Record<string, Float64Array | number>>;
  /** Each code is one more than an index into `values`; 0 for no value. */
  readonly texts: Readonly<
    Record<string, { readonly values: readonly string[]; readonly codes: Uint16Array }>
  >;
}

/** Names that afterscripts print beyond this many make no columns. */
export const MAX_CUSTOM_METRICS = 100;

/** A batch takes a few milliseconds to make, so that the editor can get on with other work between two. */
const BATCH_RUNS = 2000;
const BATCH_AFTERSCRIPT_CHARACTERS = 250_000;

/** Turns one experiment's statuses into batches, each time only of the runs that changed. */
export class RunEncoder {
  private readonly encoded: RunStatus[] = [];
  private readonly customKeys = new Map<string, string>();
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
    const writer = new BatchWriter(runs.length);
    for (const field of FIELDS)
      writer.setAll(
        field.key,
        runs.map((run) => field.read(run, status)),
      );
    writer.setAll(
      OUTCOME_KEY,
      runs.map((run) => outcomeOf(run, status)),
    );
    runs.forEach((run, row) => {
      for (const [name, value] of Object.entries(run.input.parameters)) {
        writer.set(PARAMETER_PREFIX + name, row, value);
      }
      for (const [name, value] of run.afterscript ? customMetrics(run.afterscript) : []) {
        const key = this.customKey(name);
        if (key) writer.set(key, row, value);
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

type Value = number | string | null | undefined;

class BatchWriter {
  private readonly fields = new Map<string, Value[]>();

  constructor(private readonly size: number) {}

  setAll(key: string, values: Value[]): void {
    this.fields.set(key, values);
  }

  set(key: string, row: number, value: Value): void {
    let values = this.fields.get(key);
    if (!values) this.fields.set(key, (values = new Array<Value>(this.size).fill(null)));
    values[row] = value;
  }

  finish(ids: Uint32Array): RunBatch {
    const numbers: Record<string, Float64Array | number> = {};
    const texts: Record<string, RunBatch['texts'][string]> = {};
    for (const [key, values] of this.fields) {
      if (values.some((value) => typeof value === 'number')) numbers[key] = packNumbers(values);
      if (values.some((value) => typeof value === 'string')) texts[key] = packTexts(values);
    }
    return { ids, numbers, texts };
  }
}

function packNumbers(values: readonly Value[]): Float64Array | number {
  const [first] = values;
  if (typeof first === 'number' && values.every((value) => value === first)) return first;
  const packed = new Float64Array(values.length);
  values.forEach((value, row) => (packed[row] = typeof value === 'number' ? value : NaN));
  return packed;
}

function packTexts(values: readonly Value[]): RunBatch['texts'][string] {
  const codeOf = new Map<string, number>();
  const codes = new Uint16Array(values.length);
  values.forEach((value, row) => {
    if (typeof value !== 'string') return;
    let code = codeOf.get(value);
    if (code === undefined) codeOf.set(value, (code = codeOf.size + 1));
    codes[row] = code;
  });
  return { values: [...codeOf.keys()], codes };
}
