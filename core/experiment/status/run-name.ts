import { posix } from 'node:path';
import type { ExperimentStatus, RunStatus } from '../model';
import type { PlannedInput } from '../../gourd/plan-model';

const oneStem = new WeakMap<readonly RunStatus[], boolean>();

/**
 * What tells a run from its program's others. A generated name such as `map_glob_2_size_0` hides that, so this
 * gives the file and the values, and for a `next` run the program that began its pipeline:
 * `valley.txt size=500 from two-opt`.
 */
export function nameOf(run: RunStatus, { info, runs }: Pick<ExperimentStatus, 'info' | 'runs'>): string {
  const { input, repeat } = run;
  let root: RunStatus | undefined = run;
  while (typeof root?.parent === 'number') root = runs[root.parent];
  const origin = root && root !== run ? info.programs[root.program]?.name : undefined;
  const values = Object.entries(input.parameters).map(([name, value]) => `${name}=${value}`);
  const stem = stemOf(input);
  const source =
    input.stdin !== null && /_glob_\d+$/.test(stem)
      ? posix.basename(input.stdin.replaceAll('\\', '/'))
      : stem;
  return [
    ...(values.length > 0 && haveOneStem(runs) ? [] : [source]),
    ...values,
    ...(origin === undefined ? [] : [`from ${origin}`]),
    ...(repeat > 0 ? [`(repeat ${repeat})`] : []),
  ].join(' ');
}

function haveOneStem(runs: readonly RunStatus[]): boolean {
  let answer = oneStem.get(runs);
  if (answer === undefined) {
    // The plan takes the inputs in order, so if its two ends agree, all do.
    const [first, last] = [runs[0], runs.findLast((run) => run.rerunOf === null)];
    answer = !!first && !!last && stemOf(first.input) === stemOf(last.input);
    oneStem.set(runs, answer);
  }
  return answer;
}

/** The input's name without the part that its parameters added. */
function stemOf({ name, parameters }: PlannedInput): string {
  const starts = Object.keys(parameters).map((key) => name.lastIndexOf(`_${key.split('.')[0] ?? key}_`));
  return name.slice(0, Math.min(name.length, ...starts.filter((start) => start > 0)));
}
