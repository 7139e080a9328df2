import { parseArgument } from './arguments';
import type { Config, InputConfig } from './config';
import { type Glob, globsOf, parametersOf, valueCount } from './count';
import type { PlannedInput } from './plan-model';

/** A list of values, of which the axis's current position picks one. */
interface Slot {
  readonly axis: number;
  readonly values: readonly string[];
}

/** Each combination of an input's glob matches and parameter values. The last parameter varies fastest. */
export function* expandInput(
  input: InputConfig,
  file: string | null,
  parameters: Config['parameters'],
  matchesOf: (glob: Glob) => readonly string[],
): Generator<PlannedInput> {
  const globs = globsOf(input).map((glob, axis): Slot => ({ axis, values: matchesOf(glob) }));
  const names = parametersOf(input);
  const gridSizes = names.map((name) => valueCount(parameters.get(name)));
  const gridSize = gridSizes.reduce((total, size) => total * size, 1);
  const sizes = [...globs.map(({ values }) => values.length), ...gridSizes];

  let globsTaken = 0;
  const stdin = input.stdin?.kind === 'glob' ? globs[globsTaken++] : undefined;
  const axes = new Map(names.map((name, index) => [name, globs.length + index]));
  const used = new Map<string, Slot>();
  const template = input.arguments.map(parseArgument).map((argument): Slot | string => {
    if (argument.kind === 'text') return argument.text;
    if (argument.kind === 'path') return globs[globsTaken++] ?? '';
    const { parameter: name } = argument;
    const parameter = parameters.get(name);
    const sub = argument.kind === 'subparam' ? argument.sub : undefined;
    const values = parameter?.kind === 'sub' ? parameter.subs.get(sub ?? '') : parameter?.values;
    const slot = { axis: axes.get(name) ?? 0, values: values ?? [] };
    used.set(sub === undefined ? name : `${name}.${sub}`, slot);
    return slot;
  });

  const position = sizes.map(() => 0);
  const pick = ({ axis, values }: Slot) => values[position[axis] ?? 0] ?? '';
  let index = 0;
  do {
    let name = globs.length > 0 ? `${input.name}_glob_${Math.floor(index++ / gridSize)}` : input.name;
    for (const [parameter, axis] of axes) name += `_${parameter}_${position[axis] ?? 0}`;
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
