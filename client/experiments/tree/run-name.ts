import { posix } from 'node:path';
import type { ExperimentStatus, RunStatus } from '../../../core/experiment/model';
import type { PlannedInput } from '../../../core/gourd/plan-model';

/**
 * What tells a run from its program's others. A generated name such as `map_glob_2_size_0` hides that, so this
 * gives the file and the values: `valley.txt size=500`.
 */
export function nameOf({ input, repeat }: RunStatus, { runs }: Pick<ExperimentStatus, 'runs'>): string {
  const values = Object.entries(input.parameters).map(([name, value]) => `${name}=${value}`);
  // The plan takes the inputs in order, so if its two ends agree, all do.
  const ends = [runs[0], runs.findLast((run) => run.rerunOf === null)];
  const stem = stemOf(input);
  const isOnlyStem = ends.every((run) => run && stemOf(run.input) === stem);
  const source =
    input.stdin !== null && /_glob_\d+$/.test(stem)
      ? posix.basename(input.stdin.replaceAll('\\', '/'))
      : stem;
  return [
    ...(isOnlyStem && values.length > 0 ? [] : [source]),
    ...values,
    ...(repeat > 0 ? [`(repeat ${repeat})`] : []),
  ].join(' ');
}

/** The input's name without the part that its parameters added. */
function stemOf({ name, parameters }: PlannedInput): string {
  const starts = Object.keys(parameters).map((key) => name.lastIndexOf(`_${key.split('.')[0] ?? key}_`));
  return name.slice(0, Math.min(name.length, ...starts.filter((start) => start > 0)));
}
