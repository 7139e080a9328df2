import { UserError } from '../errors';
import { closest } from '../text/suggest';
import type { ExperimentInfo, ExperimentStatus } from '../experiment/model';
import { RunEncoder } from './encoder';
import { columnsOf, type Column } from './columns';
import { CUSTOM_PREFIX, Outcome, OUTCOME_KEY, PARAMETER_PREFIX, THEN } from './fields';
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
  private readonly outcomes: Float64Array;
  private readonly byKey: ReadonlyMap<string, Column>;

  static of(status: ExperimentStatus, encoder = new RunEncoder()): Results {
    const store = new RunStore();
    for (const batch of encoder.changes(status)) store.apply(batch);
    return new Results(status.info, store);
  }

  constructor(
    readonly info: ExperimentInfo,
    store: RunStore,
  ) {
    this.columns = columnsOf(store);
    this.parameters = this.columns.filter((column) => column.source === 'parameter');
    this.byKey = new Map(this.columns.map((column) => [column.key, column]));
    this.outcomes = store.numbers.get(OUTCOME_KEY) ?? new Float64Array(0);
    const runs: number[] = [];
    for (let run = 0; run < store.size; run++) if (this.outcomes[run] !== Outcome.replaced) runs.push(run);
    this.runs = runs;
    this.contenders = (store.texts.get('pipeline')?.values ?? []).filter((name) => name !== null).sort();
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
      byKey.get(ALIASES.get(name) ?? '')
    );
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
