// A lock has no parameters: an input's name holds their names and positions, and its arguments their values.
import { parse } from 'node:path';
import { z } from 'zod';
import { parseArgument } from '../../../gourd/arguments';
import type { PlannedInput } from '../../../gourd/plan-model';
import { yieldingForEach } from '../../../yielding';
import type { GourdLock, LockRun } from './lock';
import type { Places } from './places';

const declaredSchema = z.record(z.string(), z.object({ arguments: z.array(z.string()).default([]) }));

interface Input extends PlannedInput {
  readonly parameters: Record<string, string>;
}

/** By Gourd's name. Those that a pattern made are named as ours are, so that experiments of both pair up. */
export async function inputsOf(
  lock: GourdLock,
  { config, move }: Places,
): Promise<Map<string, PlannedInput>> {
  const declared = Object.entries(declaredSchema.safeParse(config.input).data ?? {}).sort(
    ([a], [b]) => b.length - a.length,
  );
  const inputs = new Map<string, Input>();
  const unexplained = new Map<string, Sweep>();
  await yieldingForEach(lock.runs, (run) => {
    const name = run.generated_from_input;
    if (name === undefined || inputs.has(name)) return;
    const { stem, rest } = splitName(name, run, lock.globbedFrom.get(name));
    const input: Input = {
      name: stem === '' ? name.replace(/_fetched(?=_|$)/, '') : `${stem}_glob_${inputs.size}${rest}`,
      stdin: run.input.file === undefined ? null : move(run.input.file),
      arguments: run.input.args.map(move),
      group: run.group ?? null,
      parameters: {},
    };
    inputs.set(name, input);
    if (!name.endsWith('_i_param')) return;
    const body = (stem + rest).slice(0, -'_i_param'.length);
    if (
      declared.some(
        ([own, { arguments: words }]) => body.startsWith(`${own}_`) && explain(input, body, words),
      )
    )
      return;
    const shape = body.replace(/_\d+(?=_|$)/g, '\0');
    const sweep = unexplained.get(shape) ?? { stem, inputs: [], positions: [] };
    sweep.inputs.push(input);
    sweep.positions.push(body.match(/(?<=_)\d+(?=_|$)/g) ?? []);
    unexplained.set(shape, sweep);
  });
  for (const [shape, sweep] of unexplained) infer(shape, sweep);
  return inputs;
}

/** `stem` is the declared name of an input that a pattern made, and else empty. */
function splitName(name: string, { input }: LockRun, globbedFrom?: string): { stem: string; rest: string } {
  const stem = globbedFrom ?? /^(.*?)_i_glob\d+/.exec(name)?.[1];
  if (stem === undefined) return { stem: '', rest: name };
  const ofFile = `_i_${parse(input.file ?? '').name}`;
  const rest = name.slice(
    stem.length + (globbedFrom !== undefined && name.startsWith(stem + ofFile) ? ofFile.length : 0),
  );
  return { stem, rest: rest.replace(/_i_glob\d+/g, '') };
}

/** Takes the values from where the config's arguments have them, if the input can have come from those. */
function explain(input: Input, body: string, words: readonly string[]): boolean {
  const uses = words.map(parseArgument);
  const fits =
    words.length === input.arguments.length &&
    uses.some((use) => 'parameter' in use) &&
    uses.every((use, at) =>
      'parameter' in use
        ? body.includes(`_${use.parameter}_`)
        : use.kind === 'path' || use.text === input.arguments[at],
    );
  for (const [at, use] of fits ? uses.entries() : []) {
    if ('parameter' in use)
      input.parameters['sub' in use ? `${use.parameter}.${use.sub}` : use.parameter] =
        input.arguments[at] ?? '';
  }
  return fits;
}

/** Inputs whose names differ only in their numbers. */
interface Sweep {
  readonly stem: string;
  readonly inputs: Input[];
  readonly positions: string[][];
}

/** Without the config, a parameter's value is the argument that changes exactly when its position does. */
function infer(shape: string, { stem, inputs, positions }: Sweep): void {
  const words = inputs[0]?.arguments ?? [];
  for (const [axis, piece] of shape.split('\0').slice(0, -1).entries()) {
    const column = words.findIndex((_, at) => {
      const values = new Map<string | undefined, string | undefined>();
      const agrees = inputs.every(({ arguments: own }, row) => {
        const position = positions[row]?.[axis];
        if (!values.has(position)) values.set(position, own[at]);
        return values.get(position) === own[at];
      });
      return agrees && new Set(values.values()).size > 1;
    });
    if (column < 0) continue;
    // The first piece begins with the input's own name, and only a flag can tell where that ends.
    const flag = (words[column - 1] ?? '').replace(/^-+/, '').replaceAll('-', '_');
    const first = piece.endsWith(`_${flag}`) ? flag : piece.slice(piece.lastIndexOf('_') + 1);
    const name = axis > 0 || stem !== '' ? piece.slice(axis > 0 ? 1 : stem.length + 1) : first;
    for (const input of inputs) input.parameters[name] = input.arguments[column] ?? '';
  }
}
