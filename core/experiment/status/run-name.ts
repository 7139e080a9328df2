import type { RunStatus } from '../model';
import { partsOf } from '../../gourd/input-parts';
import type { PlannedInput } from '../../gourd/plan-model';
import { shortestEndings } from '../../text/endings';

type Named = Pick<RunStatus, 'program' | 'input' | 'parent' | 'repeat'>;

/** An experiment's status, or a plan that has not been launched. */
interface Among {
  readonly info: { readonly programs: readonly { readonly name: string }[] };
  readonly runs: readonly Named[];
}

/** What naming needs to know of all inputs. */
interface Inputs {
  readonly runCount: number;
  readonly endings: ReadonlyMap<string, string>;
  readonly haveOneSource: boolean;
  /** The parameters that have more than one value. */
  readonly varied: ReadonlySet<string>;
}

/** By an experiment's first input, which outlasts its statuses. */
const known = new WeakMap<PlannedInput, Inputs>();

/**
 * What tells a run from its program's others. A generated name such as `map_glob_2_size_0` hides that, so this
 * gives the file and the values, and for a `next` run the program that began its pipeline:
 * `valley.txt size=500 from two-opt`. A brief name leaves out the parameters that are the same for all, and the word `repeat`.
 */
export function nameOf(run: Named, { info, runs }: Among, isBrief = false): string {
  const { input, repeat } = run;
  let root: Named | undefined = run;
  while (typeof root?.parent === 'number') root = runs[root.parent];
  const origin = root && root !== run ? info.programs[root.program]?.name : undefined;
  const { endings, haveOneSource, varied } = inputsOf(runs, runs[0]?.input ?? input);
  const all = Object.entries(input.parameters);
  const telling = all.filter(([name]) => !isBrief || varied.has(name));
  const values = (telling.length > 0 ? telling : all).map(([name, value]) => `${name}=${value}`);
  const { declared, files, isMatch } = partsOf(input);
  const source = isMatch ? files.map((file) => endings.get(file) ?? file) : [declared];
  return [
    ...(values.length > 0 && haveOneSource ? [] : source),
    ...values,
    ...(origin === undefined ? [] : [`from ${origin}`]),
    ...(repeat > 0 ? [`(${isBrief ? '' : 'repeat '}${repeat})`] : []),
  ].join(' ');
}

function inputsOf(runs: readonly Named[], first: PlannedInput): Inputs {
  let inputs = known.get(first);
  if (inputs?.runCount === runs.length) return inputs;
  const [firsts, varied] = [new Map<string, string | undefined>(), new Set<string>()];
  const [matched, sources] = [new Set<string>(), new Set<string>()];
  // One pass that makes little garbage, since a row is drawn only once this has seen every run.
  let last: { prefix: string; stdin: string | null } | undefined;
  for (const { input } of runs) {
    let isSwept = false;
    for (const name in input.parameters) {
      isSwept = true;
      if (!firsts.has(name)) firsts.set(name, input.parameters[name]);
      else if (firsts.get(name) !== input.parameters[name]) varied.add(name);
    }
    if (last?.stdin === input.stdin && input.name.startsWith(last.prefix)) continue;
    const { declared, files, isMatch } = partsOf(input);
    if (isMatch) for (const file of files) matched.add(file);
    if (!isSwept) continue;
    sources.add(declared + files.join());
    // The name as far as its first parameter's position.
    const rest = /^(?:_glob_\d+)?_.*?_(?=\d)/.exec(input.name.slice(declared.length))?.[0];
    last = rest === undefined ? undefined : { prefix: declared + rest, stdin: input.stdin };
  }
  inputs = {
    varied,
    runCount: runs.length,
    endings: shortestEndings(matched),
    haveOneSource: sources.size === 1,
  };
  known.set(first, inputs);
  return inputs;
}
