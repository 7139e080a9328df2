import { memo } from '../memo';
import { plural } from '../text/plural';
import { parseArgument } from './arguments';
import type { Config, InputConfig } from './config';
import { axesOf, type Grid, gridOf, inputsOf, product } from './grid';
import { MAX_EXPANDED_ARGUMENTS, MAX_RUNS } from './limits';
import { inOrder, type Pipeline, rootsOf } from './pipeline';

/** The parts of a config that decide how many runs it makes. */
export type Design = Pick<Config, 'repeat' | 'sample' | 'parameters' | 'programs' | 'inputs'>;

/** A pattern to expand. One for standard input matches no folders. */
export interface Glob {
  readonly pattern: string;
  readonly filesOnly: boolean;
}

export interface RunCount {
  readonly total: number;
  readonly byProgram: ReadonlyMap<string, number>;
  /** The runs on each of `Design.inputs`, with follow-ups and repeats. */
  readonly byInput: readonly number[];
  readonly arguments: number;
}

/** Pipelines that branch and join can make a grid for each path; past this many, counting gives up. */
const MAX_GRIDS = 10_000;

/** Counts by arithmetic alone, so it is quick however large the answer. */
export function countRuns(design: Design, matchCount: (glob: Glob) => number): RunCount {
  const programs = new Map(design.programs.map((program) => [program.name, program]));
  const pipeline = pipelineOf(design);
  // For each grid, how many ways there are to reach each program with it.
  const grids = new Map<string, { grid: Grid; ways: number }>();
  const reached = new Map<string, Map<string, number>>();
  const reach = (name: string, ways: number, parent?: Grid) => {
    const program = programs.get(name);
    if (!program || grids.size > MAX_GRIDS) return;
    const grid = gridOf(program, design, parent);
    const key = JSON.stringify(grid);
    memo(grids, key, () => ({ grid, ways: 0 })).ways += ways;
    const own = memo(reached, name, () => new Map<string, number>());
    own.set(key, (own.get(key) ?? 0) + ways);
  };
  for (const name of rootsOf(pipeline)) reach(name, 1);
  for (const name of inOrder(pipeline)) {
    for (const [key, ways] of reached.get(name) ?? []) {
      for (const child of pipeline.get(name) ?? []) reach(child, ways, grids.get(key)?.grid);
    }
  }

  const byInput = design.inputs.map(() => 0);
  const runsOfGrid = new Map<string, number>();
  let words = 0;
  for (const [key, { grid, ways }] of grids) {
    const repeat = repeatOf(grid, design);
    const sizes = sizesOf(grid, design, matchCount);
    runsOfGrid.set(key, product([repeat, sum(sizes)]));
    for (const [at, input] of (grid.isSummary ? [] : design.inputs).entries()) {
      byInput[at] = (byInput[at] ?? 0) + product([ways, repeat, sizes[at] ?? 0]);
      words += product([input.arguments.length, sizes[at] ?? 0]);
    }
  }
  const runsOf = (own: Map<string, number>) =>
    sum([...own].map(([key, ways]) => product([ways, runsOfGrid.get(key) ?? 0])));
  const byProgram = new Map([...reached].map(([name, own]) => [name, runsOf(own)]));
  const total = grids.size > MAX_GRIDS ? Infinity : sum(byProgram.values());
  return { total, byProgram, byInput, arguments: words };
}

/** How many planned inputs each of a grid's inputs expands to. */
export function sizesOf(grid: Grid, design: Design, matchCount: (glob: Glob) => number): number[] {
  return inputsOf(grid, design).map((input) =>
    product([...globsOf(input).map(matchCount), ...axesOf(input, grid, design).map(({ size }) => size)]),
  );
}

export function repeatOf(grid: Grid, design: Design): number {
  return grid.isSummary ? 1 : design.repeat;
}

/** Why an experiment of this size is refused, if it is. */
export function sizeRefusal(count: RunCount): { reason: string; nextStep: string } | undefined {
  const refusal = (amount: number, limit: number, noun: string) => ({
    reason: `This experiment has ${describeCount(amount, noun)}; the limit is ${plural(limit, noun)}.`,
    nextStep: 'Use fewer values, files or repeats, or run some of the settings with sample = N.',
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

/** Each program with those that wait for it, through its `next` or their `after`. */
export function precedenceOf({ programs }: Pick<Design, 'programs'>): Pipeline {
  const later = new Map(programs.map(({ name, next }) => [name, [...next]]));
  for (const { name, rules } of programs) for (const earlier of rules.after) later.get(earlier)?.push(name);
  return later;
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

function sum(numbers: Iterable<number>): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}
