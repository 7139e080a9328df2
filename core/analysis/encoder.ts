import type { PlannedInput } from '../gourd/plan-model';
import { AXIS_NAME } from '../metrics/grammar';
import type { Readings, ReadingsByRun } from '../metrics/model';
import { plural } from '../text/plural';
import { isFailure, isFinished, type ExperimentStatus, type RunStatus } from '../experiment/model';
import { BatchWriter, type Dictionaries, type RunBatch } from './batch';
import { customMetrics, spellNotFinite } from './custom-metrics';
import {
  CASE_KEY,
  caseKey,
  CURVES_KEY,
  CUSTOM_PREFIX,
  DIVIDED_KEY,
  FIELDS,
  INPUT_FIELDS,
  OUTCOME_KEY,
  Outcome,
  PARAMETER_PREFIX,
  type Field,
} from './fields';

/** Names that programs and afterscripts print beyond this many make no columns. */
export const MAX_CUSTOM_METRICS = 100;

/** A batch takes a few milliseconds to make, so that the editor can get on with other work between two. */
const BATCH_RUNS = 2000;
const BATCH_AFTERSCRIPT_CHARACTERS = 250_000;

type Source = Pick<Field, 'key' | 'read' | 'varied'>;

const RUN_FIELDS: readonly Source[] = [
  ...FIELDS.filter((field) => !INPUT_FIELDS.includes(field)),
  { key: OUTCOME_KEY, read: outcomeOf },
  { key: DIVIDED_KEY, read: isDivided },
];

/** Turns one experiment's statuses into batches, each time only of the runs that changed. */
export class RunEncoder {
  private readonly encoded: RunStatus[] = [];
  private readonly encodedReadings: (Readings | undefined)[] = [];
  private readonly customKeys = new Map<string, string>();
  private readonly dictionaries: Dictionaries = new Map();
  private readonly parameters = new Set<string>();
  private readonly inputFields: Source[] = [...INPUT_FIELDS, { key: CASE_KEY, read: caseKey }];
  /** In the order of `inputFields`. */
  private readonly inputCodes = new WeakMap<PlannedInput, readonly number[]>();
  private overflowed = false;

  /** What the user should know beside the runs of a status that has been encoded. */
  noticesOf(
    { notices, stale, afterscriptsDue, runs, info, counts }: ExperimentStatus,
    ofLogs: readonly string[] = [],
  ): string[] {
    const isAllRead = counts.succeeded > 0 && afterscriptsDue === 0 && ofLogs.length === 0;
    const unseen = info.metrics.filter(({ name }) => isAllRead && !this.customKeys.has(name));
    const unchecked = runs.filter(
      (run) => run.afterscriptError !== null && run.state === 'succeeded' && run.replacedBy === null,
    );
    return [
      stale !== null && `These are the results as last seen. ${stale}`,
      ...notices,
      ...ofLogs,
      ...unseen.map(
        ({ name }) =>
          `No run has given the metric ${name}. Hover its table in the config to see what the logs have.`,
      ),
      afterscriptsDue > 0 &&
        `Labels and custom metrics are still to come for ${plural(afterscriptsDue, 'run')}.`,
      unchecked[0] !== undefined &&
        `Counted as failed because the afterscript failed: ${plural(unchecked.length, 'run')}, such as run ${unchecked[0].id}. ${unchecked[0].afterscriptError ?? ''}`,
      this.overflowed &&
        `The runs print more than ${MAX_CUSTOM_METRICS} names. The later ones make no columns.`,
    ].filter((notice) => notice !== false);
  }

  *changes(status: ExperimentStatus, readings?: ReadingsByRun): Generator<RunBatch> {
    let changed: RunStatus[] = [];
    let characters = 0;
    for (const run of status.runs) {
      const own = readings?.get(run.id);
      if (this.encoded[run.id] === run && this.encodedReadings[run.id] === own) continue;
      this.encodedReadings[run.id] = own;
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
    this.writeCustomMetrics(writer, runs, status);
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

  /** Of two values under one name, a `[metric]` wins over an afterscript, and that over what was merely printed. */
  private writeCustomMetrics(
    writer: BatchWriter,
    runs: readonly RunStatus[],
    { info }: ExperimentStatus,
  ): void {
    const declared = new Set(info.metrics.map(({ name }) => name));
    const fieldOf = (name: string) => {
      const key = this.customKeys.get(name) ?? this.newCustomKey(name, declared.has(name));
      return key === undefined ? undefined : writer.field(key);
    };
    runs.forEach(({ id, afterscript }, row) => {
      const readings = this.encodedReadings[id];
      const scripted = afterscript ? customMetrics(afterscript) : [];
      for (const [name, value] of scripted)
        if (!(declared.has(name) && readings?.has(name))) fieldOf(name)?.set(row, value);
      const curves: string[] = [];
      for (const [name, { value, series }] of readings ?? []) {
        if (series && series.count > 1 && !AXIS_NAME.test(name)) curves.push(name);
        if (!declared.has(name) && scripted.some(([other]) => other === name)) continue;
        if (typeof value === 'string' || Number.isFinite(value)) fieldOf(name)?.set(row, value);
        // Beside the number too: a run that diverged after its best value has diverged.
        if (series && !Number.isFinite(series.last)) fieldOf(name)?.set(row, spellNotFinite(series.last));
      }
      if (curves.length > 0) writer.field(CURVES_KEY).set(row, curves.join('\n'));
    });
  }

  private newCustomKey(name: string, isDeclared: boolean): string | undefined {
    if (isDeclared || this.customKeys.size < MAX_CUSTOM_METRICS)
      this.customKeys.set(name, CUSTOM_PREFIX + name);
    else this.overflowed = true;
    return this.customKeys.get(name);
  }
}

function isDivided({ limits: { tasks = 1, nodes = 1, cpusPerGpu, memPerGpuMb } }: RunStatus): number | null {
  return tasks > 1 || nodes > 1 || cpusPerGpu !== undefined || memPerGpuMb !== undefined ? 1 : null;
}

/** An afterscript that failed has not vouched for its run. */
function outcomeOf(run: RunStatus, { info }: ExperimentStatus): Outcome {
  if (run.replacedBy !== null) return Outcome.replaced;
  if (!isFinished(run.state)) return Outcome.unfinished;
  return isFailure(run, info) || run.afterscriptError !== null ? Outcome.failed : Outcome.solved;
}
