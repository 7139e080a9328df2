import { parseArgument } from './arguments';
import { namesIn } from './command/template';
import type { Config, InputConfig, ParameterConfig, ProgramConfig, Values } from './config';

type Parameters = Config['parameters'];

/** What a key of `PlannedInput.parameters` stands for: `lr`, or `net.depth` for a subparameter. */
export function lookUp(
  parameters: Parameters,
  key: string,
): { parameter: string; values: Values } | undefined {
  const whole = parameters.get(key);
  if (whole?.kind === 'values') return { parameter: key, values: whole.values };
  const [parameter = '', ...sub] = key.split('.');
  const owner = parameters.get(parameter);
  const values = owner?.kind === 'sub' ? owner.subs.get(sub.join('.')) : undefined;
  return values && { parameter, values };
}

/** What statistics must know of each key of `PlannedInput.parameters`, as plain data. */
export function parameterTraits(
  parameters: Parameters,
): Record<string, { repeats: boolean; numeric: boolean }> {
  return Object.fromEntries(
    [...parameters].flatMap(([name, parameter]) =>
      keysOf(name, parameter).map(([key, { numeric }]) => [key, { repeats: parameter.repeats, numeric }]),
    ),
  );
}

/** The keys by which a parameter is used, each with its values. */
export function keysOf(name: string, parameter: ParameterConfig): [string, Values][] {
  if (parameter.kind === 'values') return [[name, parameter.values]];
  return [...parameter.subs].map(([sub, values]) => [`${name}.${sub}`, values]);
}

/** The keys that a program's command and variables use, in name order. */
export function keysOfProgram({ source, rules }: ProgramConfig, parameters: Parameters): string[] {
  const command = source.kind === 'command' ? [...source.words, ...Object.values(source.env)] : [];
  return namesIn([...command, ...Object.values(rules.env)])
    .filter((name) => lookUp(parameters, name))
    .sort();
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
