import { plural } from '../text/plural';
import { parseArgument } from './arguments';
import type { Config, InputConfig, ParameterConfig } from './config';
import { MAX_EXPANDED_ARGUMENTS, MAX_RUNS } from './limits';
import { type Pipeline, runsByProgram } from './pipeline';

/** The parts of a config that decide how many runs it makes. */
export interface Design extends Pick<Config, 'repeat' | 'parameters'> {
  readonly programs: readonly { readonly name: string; readonly next: readonly string[] }[];
  readonly inputs: readonly InputConfig[];
}

/** A pattern to expand. One for standard input matches no folders. */
export interface Glob {
  readonly pattern: string;
  readonly filesOnly: boolean;
}

export interface RunCount {
  readonly total: number;
  /** How many inputs each of `Design.inputs` expands to. */
  readonly expansions: readonly number[];
  /** The runs that one expanded input makes, with follow-ups and repeats. */
  readonly runsPerInput: number;
  readonly arguments: number;
}

/** Counts by arithmetic alone, so it is quick however large the answer. */
export function countRuns(design: Design, matchCount: (glob: Glob) => number): RunCount {
  const runsPerInput = design.repeat * sum(runsByProgram(pipelineOf(design)).values());
  const expansions = design.inputs.map((input) =>
    product([
      ...globsOf(input).map(matchCount),
      ...parametersOf(input).map((name) => valueCount(design.parameters.get(name))),
    ]),
  );
  return {
    total: product([runsPerInput, sum(expansions)]),
    expansions,
    runsPerInput,
    arguments: sum(design.inputs.map((input, at) => product([input.arguments.length, expansions[at] ?? 0]))),
  };
}

/** Why an experiment of this size is refused, if it is. */
export function sizeRefusal(count: RunCount): { reason: string; nextStep: string } | undefined {
  const refusal = (amount: number, limit: number, noun: string) => ({
    reason: `This experiment has ${describeCount(amount, noun)}; the limit is ${plural(limit, noun)}.`,
    nextStep: 'Use fewer values, files or repeats, or split it into several experiments.',
  });
  if (count.total > MAX_RUNS) return refusal(count.total, MAX_RUNS, 'run');
  if (count.arguments > MAX_EXPANDED_ARGUMENTS) {
    return refusal(count.arguments, MAX_EXPANDED_ARGUMENTS, 'argument');
  }
  return undefined;
}

/** Like `plural`, for products that may be too large to be exact. */
export function describeCount(count: number, noun: string): string {
  return Number.isSafeInteger(count) ? plural(count, noun) : `more than 10^15 ${noun}s`;
}

export function pipelineOf(design: Pick<Design, 'programs'>): Pipeline {
  return new Map(design.programs.map(({ name, next }) => [name, next]));
}

/** The input's `glob`, then its `path|` arguments in order. */
export function globsOf(input: InputConfig): Glob[] {
  const globs = input.stdin?.kind === 'glob' ? [{ pattern: input.stdin.pattern, filesOnly: true }] : [];
  for (const argument of input.arguments.map(parseArgument)) {
    if (argument.kind === 'path') globs.push({ pattern: argument.pattern, filesOnly: false });
  }
  return globs;
}

/** For maps of what each glob matches. */
export function globKey({ pattern, filesOnly }: Glob): string {
  return `${filesOnly ? 'files' : 'all'}:${pattern}`;
}

/** The parameters that an input uses, each once, in name order. */
export function parametersOf(input: InputConfig): string[] {
  const names = input.arguments
    .map(parseArgument)
    .flatMap((use) => ('parameter' in use ? use.parameter : []));
  return [...new Set(names)].sort();
}

export function valueCount(parameter: ParameterConfig | undefined): number {
  if (parameter?.kind === 'values') return parameter.values.length;
  const [first] = parameter?.subs.values() ?? [];
  return first?.length ?? 0;
}

function sum(numbers: Iterable<number>): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}

/** Zero wins over an overflow to infinity. */
function product(numbers: readonly number[]): number {
  return numbers.includes(0) ? 0 : numbers.reduce((total, number) => total * number, 1);
}
