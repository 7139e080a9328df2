import type { PlannedInput } from '../gourd/plan-model';
import { plural } from '../text/plural';
import { isFailure, isFinished, type ExperimentStatus, type RunStatus } from '../experiment/model';
import { BatchWriter, type Dictionaries, type RunBatch } from './batch';
import { customMetrics } from './custom-metrics';
import {
  CUSTOM_PREFIX,
  FIELDS,
  INPUT_FIELDS,
  OUTCOME_KEY,
  Outcome,
  PARAMETER_PREFIX,
  type Field,
} from './fields';

/** Names that afterscripts print beyond this many make no columns. */
export const MAX_CUSTOM_METRICS = 100;

/** A batch takes a few milliseconds to make, so that the editor can get on with other work between two. */
const BATCH_RUNS = 2000;
const BATCH_AFTERSCRIPT_CHARACTERS = 250_000;

type Source = Pick<Field, 'key' | 'read' | 'varied'>;

const RUN_FIELDS: readonly Source[] = [
  ...FIELDS.filter((field) => !INPUT_FIELDS.includes(field)),
  { key: OUTCOME_KEY, read: outcomeOf },
];

/** Turns one experiment's statuses into batches, each time only of the runs that changed. */
export class RunEncoder {
  private readonly encoded: RunStatus[] = [];
  private readonly customKeys = new Map<string, string>();
  private readonly dictionaries: Dictionaries = new Map();
  private readonly parameters = new Set<string>();
  private readonly inputFields: Source[] = [...INPUT_FIELDS];
  /** In the order of `inputFields`. */
  private readonly inputCodes = new WeakMap<PlannedInput, readonly number[]>();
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
    for (const { key, read, varied } of RUN_FIELDS) {
      const field = writer.field(key, varied);
      runs.forEach((run, row) => field.set(row, read(run, status)));
    }
    this.writeInputs(writer, runs, status);
    this.writeCustomMetrics(writer, runs);
    return writer.finish(new Uint32Array(runs.map((run) => run.id)));
  }

  /** Many runs share an input, so its texts are looked up once. */
  private writeInputs(writer: BatchWriter, runs: readonly RunStatus[], status: ExperimentStatus): void {
    const { inputFields, inputCodes } = this;
    const fields = inputFields.map(({ key }) => writer.field(key));
    const codesOf = (run: RunStatus) => {
      for (const name in run.input.parameters) {
        if (this.parameters.has(name)) continue;
        this.parameters.add(name);
        inputFields.push({ key: PARAMETER_PREFIX + name, read: ({ input }) => input.parameters[name] });
        fields.push(writer.field(PARAMETER_PREFIX + name));
      }
      const codes = fields.map((field, place) => {
        const text = inputFields[place]?.read(run, status);
        return typeof text === 'string' ? field.codeOf(text) : 0;
      });
      inputCodes.set(run.input, codes);
      return codes;
    };
    runs.forEach((run, row) => {
      const codes = inputCodes.get(run.input) ?? codesOf(run);
      for (let place = 0; place < codes.length; place++) fields[place]?.setCode(row, codes[place] ?? 0);
    });
  }

  private writeCustomMetrics(writer: BatchWriter, runs: readonly RunStatus[]): void {
    runs.forEach(({ afterscript }, row) => {
      for (const metric of afterscript ? customMetrics(afterscript) : []) {
        const key = this.customKeys.get(metric[0]) ?? this.newCustomKey(metric[0]);
        if (key) writer.field(key).set(row, metric[1]);
      }
    });
  }

  private newCustomKey(name: string): string | undefined {
    if (this.customKeys.size < MAX_CUSTOM_METRICS) this.customKeys.set(name, CUSTOM_PREFIX + name);
    else this.overflowed = true;
    return this.customKeys.get(name);
  }
}

function outcomeOf(run: RunStatus, { info }: ExperimentStatus): Outcome {
  if (run.replacedBy !== null) return Outcome.replaced;
  if (!isFinished(run.state)) return Outcome.unfinished;
  return isFailure(run, info) ? Outcome.failed : Outcome.solved;
}
