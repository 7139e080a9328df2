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
  const parts = [...new Set(runs.map(({ input }) => input))].map((input) => ({ input, ...partsOf(input) }));
  const swept = parts.filter(({ input }) => Object.keys(input.parameters).length > 0);
  const firsts = new Map<string, string>();
  const varied = new Set<string>();
  for (const { input } of swept) {
    for (const [name, value] of Object.entries(input.parameters)) {
      if (!firsts.has(name)) firsts.set(name, value);
      else if (firsts.get(name) !== value) varied.add(name);
    }
  }
  inputs = {
    varied,
    runCount: runs.length,
    endings: shortestEndings(parts.flatMap(({ files, isMatch }) => (isMatch ? files : []))),
    haveOneSource: new Set(swept.map(({ declared, files }) => declared + files.join())).size === 1,
  };
  known.set(first, inputs);
  return inputs;
}
