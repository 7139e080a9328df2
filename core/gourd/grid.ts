// The settings that a program is crossed with. One that follows another has that one's, crossed with any
// parameters that it adds, so a grid is built in stages.
import type { Config, InputConfig, ProgramConfig } from './config';
import { keysOfProgram, lookUp, parametersOf, valueCount } from './parameters';

/** What a program runs on. Programs with equal ones share their planned inputs. */
export interface Grid {
  /** Set for a program with `after` and its followers, which run on no input and are not repeated. */
  readonly isSummary: boolean;
  /** The parameter keys of the pipeline's first program, then those that later ones add. */
  readonly stages: readonly (readonly string[])[];
}

/** Parameters that vary together: one alone, or all those of a stage that are sampled. */
export interface Axis {
  readonly parameters: readonly string[];
  readonly size: number;
  readonly isSampled: boolean;
}

export type Sweep = Pick<Config, 'parameters' | 'sample'>;

/** What programs run on when the file declares no input, and those with `after` always. */
const NO_INPUT: InputConfig = { name: 'default', arguments: [] };
const ALL_RUNS: InputConfig = { name: 'all', arguments: [] };

export function gridOf(program: ProgramConfig, { parameters }: Sweep, parent?: Grid): Grid {
  const keys = keysOfProgram(program, parameters);
  if (!parent) return { isSummary: program.rules.after.length > 0, stages: [keys] };
  const added = keys.filter((key) => !parent.stages.some((stage) => stage.includes(key)));
  return added.length === 0 ? parent : { ...parent, stages: [...parent.stages, added] };
}

export function inputsOf({ isSummary }: Grid, { inputs }: Pick<Config, 'inputs'>): readonly InputConfig[] {
  if (isSummary) return [ALL_RUNS];
  return inputs.length > 0 ? inputs : [NO_INPUT];
}

/** Slowest first. Within a stage they are in name order, but for a sample's repetitions, which follow it. */
export function axesOf(input: InputConfig, { stages }: Grid, { parameters, sample }: Sweep): Axis[] {
  const sizeOf = (name: string) => valueCount(parameters.get(name));
  const alone = (name: string): Axis => ({ parameters: [name], size: sizeOf(name), isSampled: false });
  const seen = new Set<string>();
  return stages.flatMap((keys, stage) => {
    const used = keys.flatMap((key) => lookUp(parameters, key)?.parameter ?? []);
    const names = [...new Set(stage === 0 ? [...parametersOf(input), ...used] : used)]
      .filter((name) => !seen.has(name))
      .sort();
    for (const name of names) seen.add(name);
    if (sample === undefined) return names.map(alone);
    const repeats = (name: string) => parameters.get(name)?.repeats === true;
    const settings = names.filter((name) => !repeats(name));
    const size = Math.min(sample, product(settings.map(sizeOf)));
    return [{ parameters: settings, size, isSampled: true }, ...names.filter(repeats).map(alone)];
  });
}

/** Zero wins over an overflow to infinity. */
export function product(numbers: readonly number[]): number {
  return numbers.includes(0) ? 0 : numbers.reduce((total, number) => total * number, 1);
}
