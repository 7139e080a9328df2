import { UserError } from '../errors';
import { closest } from '../text/suggest';
import type { ExperimentInfo, ExperimentStatus } from '../experiment/model';
import { findName, type ReadingsByRun } from '../metrics/model';
import { RunEncoder } from './encoder';
import { columnsOf, hiddenColumn, type Column } from './columns';
import {
  CASE_KEY,
  CURVES_KEY,
  CUSTOM_PREFIX,
  DIVIDED_KEY,
  isRepetition,
  Outcome,
  OUTCOME_KEY,
  PARAMETER_PREFIX,
  THEN,
} from './fields';
import { RunStore } from './store';

/** Run ids. */
export type Runs = readonly number[];

const ALIASES = new Map([
  ['state', 'fs-status'],
  ['run', 'id'],
]);

/** An experiment's runs at one moment, ready for analysis. */
export class Results {
  readonly columns: readonly Column[];
  /** Every run but the attempts that a rerun replaced. */
  readonly runs: Runs;
  /** What is compared and plotted: each program, and each follow-up after each of its parents. */
  readonly contenders: readonly string[];
  readonly parameters: readonly Column[];
  /** The parameters whose values are repetitions, and the others. */
  readonly repetitions: readonly Column[];
  readonly settings: readonly Column[];
  /** Equal for the runs on one case: an input with its repetitions folded. */
  readonly cases: Column;
  readonly divided: Column;
  /** The metrics that some run printed more than once. */
  readonly curves: readonly Column[];
  /** Whether two contenders do the same work: a follow-up, or a report made `after` the runs, is no rival. */
  readonly hasRivals: boolean;
  private readonly outcomes: Float64Array;
  private readonly byKey: ReadonlyMap<string, Column>;

  static of(status: ExperimentStatus, readings?: ReadingsByRun, encoder = new RunEncoder()): Results {
    const store = new RunStore();
    for (const batch of encoder.changes(status, readings)) store.apply(batch);
    return new Results(status.info, store);
  }

  constructor(
    readonly info: ExperimentInfo,
    store: RunStore,
  ) {
    this.columns = columnsOf(store, info);
    this.parameters = this.columns.filter((column) => column.source === 'parameter');
    this.repetitions = this.parameters.filter(({ title }) => isRepetition(title, info));
    this.settings = this.parameters.filter((parameter) => !this.repetitions.includes(parameter));
    this.cases = hiddenColumn(store, CASE_KEY, 'text');
    this.divided = hiddenColumn(store, DIVIDED_KEY, 'number');
    const curves = new Set(store.texts.get(CURVES_KEY)?.values.flatMap((names) => names?.split('\n') ?? []));
    this.curves = this.columns.filter(
      ({ source, title, metric }) => source === 'custom' && metric && curves.has(title),
    );
    this.byKey = new Map(this.columns.map((column) => [column.key, column]));
    this.outcomes = store.numbers.get(OUTCOME_KEY) ?? new Float64Array(0);
    const runs: number[] = [];
    for (let run = 0; run < store.size; run++) if (this.outcomes[run] !== Outcome.replaced) runs.push(run);
    this.runs = runs;
    this.contenders = (store.texts.get('pipeline')?.values ?? []).filter((name) => name !== null).sort();
    const steps = this.contenders
      .filter(
        (name) => !info.programs.some((program) => program.name === name && program.rules.after.length > 0),
      )
      .map((name) => name.split(THEN).length);
    this.hasRivals = new Set(steps).size < steps.length;
  }

  /** Programs that compete on inputs solve them. One program alone, or one that learns, just succeeds. */
  get solvedWord(): 'solved' | 'succeeded' {
    return this.hasRivals && this.curves.length === 0 ? 'solved' : 'succeeded';
  }

  /** Whether the run ended well, but with `nan` or `inf` for the metric. */
  hasDiverged(run: number, metric: Column): boolean {
    return this.outcomes[run] === Outcome.solved && (metric.isNotFinite?.(run) ?? false);
  }

  outcome(run: number): Outcome {
    return this.outcomes[run] as Outcome;
  }

  solved(runs: Runs): number[] {
    return runs.filter((run) => this.outcomes[run] === Outcome.solved);
  }

  /** A metric's values in those of the runs that were solved: no others ever enter an average. */
  measurements(runs: Runs, metric: Column): number[] {
    const values: number[] = [];
    for (const run of runs) {
      const value = metric.number(run);
      if (this.outcomes[run] === Outcome.solved && !Number.isNaN(value)) values.push(value);
    }
    return values;
  }

  /** By key; or a parameter or a custom metric by its bare name, unless a built-in column has that name. */
  find(name: string): Column | undefined {
    const { byKey } = this;
    return (
      byKey.get(name) ??
      byKey.get(PARAMETER_PREFIX + name) ??
      byKey.get(CUSTOM_PREFIX + name) ??
      byKey.get(ALIASES.get(name) ?? '') ??
      byKey.get(CUSTOM_PREFIX + (findName(name, this.customNames()) ?? ''))
    );
  }

  private customNames(): string[] {
    return this.columns.filter(({ source }) => source === 'custom').map(({ title }) => title);
  }

  column(name: string): Column {
    const column = this.find(name);
    if (column) return column;
    const names = this.columns.map(({ key, title, source }) => (source === 'built-in' ? key : title));
    throw unknown('column', name, names);
  }

  metric(name: string): Column {
    const column = this.column(name);
    if (column.metric) return column;
    const keys = this.columns.filter((other) => other.metric).map((other) => other.key);
    throw new UserError(`The column "${name}" is not a measurement.`, `Choose one of ${keys.join(', ')}.`);
  }

  /** Checks a name that the user gave; `->` may stand for the arrow in a pipeline's name. */
  contender(name: string): string {
    const found = [name, name.replace(/ ?-> ?/g, THEN)].find((form) => this.contenders.includes(form));
    if (found === undefined) throw unknown('program', name, this.contenders);
    return found;
  }
}

function unknown(what: string, name: string, known: readonly string[]): UserError {
  const near = closest(name, known);
  const nextStep = near === undefined ? `Choose from ${known.join(', ')}.` : `Did you mean "${near}"?`;
  return new UserError(`There is no ${what} "${name}".`, nextStep);
}
