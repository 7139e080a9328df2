// The limits on one job that accounting sets.
import { gresOfTres } from '../gres';
import { parseLimit } from '../time';
import type { JobLimits, Qos } from './model';
import { leadingCount, memoryOfTres } from './values';

export const QOS_FIELDS = 'Name,MaxWall,MaxTRES,MaxTRESPU,Flags';

/** Reads sacctmgr's rows of {@link QOS_FIELDS}. What one user may have at once bounds one job too. */
export function parseQos(output: string): Qos[] {
  return (output.match(/.+/g) ?? []).map((line) => {
    const [name = '', wall, perJob = '', perUser = '', flags = ''] = line.split('|');
    const limits = parseJobLimits(wall, perJob, perUser);
    return { name, limits, outranksPartition: flags.includes('OverPartQOS') };
  });
}

/** The lowest of each amount in lists such as `cpu=8,gres/gpu=2`. */
export function parseJobLimits(wall: string | undefined, ...lists: string[]): JobLimits {
  const limits: Record<string, number> = {};
  const note = (name: string, amount: number | null) => {
    if (amount !== null) limits[name] = Math.min(amount, limits[name] ?? Infinity);
  };
  note('seconds', wall ? parseLimit(wall) : null);
  for (const list of lists) {
    for (const [, name = '', amount] of list.matchAll(/(?:^|,)(cpu|node)=([^,]+)/g))
      note(name, leadingCount(amount));
    note('mem', memoryOfTres(list));
    for (const item of list.split(',')) {
      // A limit of nothing is how a site keeps GPUs from a QOS.
      const name = /^gres\/(.+)=/.exec(item)?.[1];
      if (name !== undefined) note(`gres/${name}`, gresOfTres(item)[0]?.count ?? 0);
    }
  }
  return limits;
}
