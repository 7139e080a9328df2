import { labelMatcher } from '../../gourd/labels';
import { plural } from '../../text/plural';
import type { Store } from '../store/store';

/** Labels runs by their afterscripts' output, and remembers which matched more than one label. */
export interface Labeller {
  labelOf(id: number, output: string): string | null;
  readonly notices: readonly string[];
}

export async function createLabeller({ record, gourd, cache }: Store): Promise<Labeller> {
  const { info, warnOnLabelOverlap } = record;
  const match = await labelMatcher(info.labels);
  const overlaps = new Map<string, Set<number>>();
  return {
    labelOf(id, output) {
      // Gourd labels only the runs that exit with 0.
      if (gourd && cache.outcomes.get(id)?.state !== 'succeeded') return null;
      const found = match(output);
      if (found && warnOnLabelOverlap && found.overlapping.length > 0) {
        const others = found.overlapping.map((label) => label.name).join(', ');
        const what = `${found.label.name} wins over ${others}`;
        overlaps.set(what, (overlaps.get(what) ?? new Set<number>()).add(id));
      }
      return found?.label.name ?? null;
    },
    get notices() {
      return [...overlaps].map(([what, ids]) => {
        const [first = 0] = ids;
        return `Labels overlap in ${plural(ids.size, 'run')}, such as run ${first}: ${what}.`;
      });
    },
  };
}
