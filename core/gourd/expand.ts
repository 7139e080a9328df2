import { parseArgument } from './arguments';
import type { InputConfig, Values } from './config';
import { type Glob, globsOf } from './count';
import { axesOf, type Grid, product, type Sweep } from './grid';
import { lookUp, valueCount } from './parameters';
import type { PlannedInput } from './plan-model';
import { shuffledGrid } from './sample';

/** A list of values, and which of them the odometer is at. */
interface Slot {
  readonly values: Pick<Values, 'at'>;
  readonly index: () => number;
}

/** Each combination of an input's glob matches and a grid's settings. The last axis varies fastest. */
export function* expandInput(
  input: InputConfig,
  file: string | null,
  grid: Grid,
  sweep: Sweep,
  matchesOf: (glob: Glob) => readonly string[],
): Generator<PlannedInput> {
  const { parameters } = sweep;
  const matches = globsOf(input).map(matchesOf);
  const axes = axesOf(input, grid, sweep);
  const gridSize = product(axes.map(({ size }) => size));
  const sizes = [...matches.map(({ length }) => length), ...axes.map(({ size }) => size)];
  const position = sizes.map(() => 0);

  const indices = new Map<string, () => number>();
  for (const [axis, { parameters: names, isSampled }] of axes.entries()) {
    const turn = () => position[matches.length + axis] ?? 0;
    const point = isSampled && shuffledGrid(names.map((name) => valueCount(parameters.get(name))));
    for (const [side, name] of names.entries())
      indices.set(name, point ? () => point(turn())[side] ?? 0 : turn);
  }
  const used = new Map<string, Slot>();
  const use = (key: string, found = lookUp(parameters, key)): Slot => {
    const slot = { values: found?.values ?? [], index: indices.get(found?.parameter ?? '') ?? (() => 0) };
    used.set(key, slot);
    return slot;
  };

  const globs = matches.map((values, axis): Slot => ({ values, index: () => position[axis] ?? 0 }));
  const stdin = input.stdin?.kind === 'glob' ? globs.shift() : undefined;
  const template = input.arguments.map(parseArgument).map((argument): Slot | string => {
    if (argument.kind === 'text') return argument.text;
    if (argument.kind === 'path') return globs.shift() ?? '';
    if (argument.kind === 'param') return use(argument.parameter);
    const { parameter, sub } = argument;
    const owner = parameters.get(parameter);
    const values = owner?.kind === 'sub' ? owner.subs.get(sub) : undefined;
    return use(`${parameter}.${sub}`, values && { parameter, values });
  });
  for (const key of grid.stages.flat()) use(key);

  const pick = ({ values, index }: Slot) => values.at(index()) ?? '';
  let count = 0;
  do {
    let name = matches.length > 0 ? `${input.name}_glob_${Math.floor(count++ / gridSize)}` : input.name;
    for (const [parameter, index] of indices) name += `_${parameter}_${index()}`;
    const values: Record<string, string> = {};
    for (const [key, slot] of used) values[key] = pick(slot);
    yield {
      name,
      stdin: stdin ? pick(stdin) : file,
      arguments: template.map((part) => (typeof part === 'string' ? part : pick(part))),
      group: input.group ?? null,
      parameters: values,
    };
  } while (advance(position, sizes));
}

/** Turns an odometer by one; false once it has been all the way round. */
function advance(position: number[], sizes: readonly number[]): boolean {
  for (let axis = position.length - 1; axis >= 0; axis--) {
    const next = (position[axis] ?? 0) + 1;
    position[axis] = next < (sizes[axis] ?? 0) ? next : 0;
    if (position[axis] !== 0) return true;
  }
  return false;
}
