import { groupBy } from '../../group-by';
import type { JobId } from '../job-id';

interface Member {
  readonly parsedId: JobId;
  readonly state: string;
  readonly count: number;
}

/** The rows of each job, array or heterogeneous job, by its number. */
export function familiesOf<T extends Member>(rows: Iterable<T>): Map<number, [T, ...T[]]> {
  return groupBy(rows, ({ parsedId }) => parsedId.job);
}

/** Orders the members of one family. */
export function byPlace(a: Member, b: Member): number {
  const place = ({ parsedId }: Member) => parsedId.tasks?.[0]?.first ?? parsedId.component ?? 0;
  return place(a) - place(b);
}

/** Such as `2 running, 98 pending`. */
export function describeCounts(rows: Iterable<Pick<Member, 'state' | 'count'>>): string {
  const rank = (state: string) => (LEADING.includes(state) ? LEADING.indexOf(state) : LEADING.length);
  return [...groupBy(rows, ({ state }) => state)]
    .sort(([a], [b]) => rank(a) - rank(b) || a.localeCompare(b))
    .map(([state, members]) => `${countJobs(members).toLocaleString('en')} ${describeState(state)}`)
    .join(', ');
}

export function countJobs(rows: readonly Pick<Member, 'count'>[]): number {
  return rows.reduce((sum, { count }) => sum + count, 0);
}

/** `OUT_OF_MEMORY` reads `out of memory`. */
export function describeState(state: string): string {
  if (state === 'REVOKED') return 'moved to another cluster';
  return state === 'TIMEOUT' ? 'timed out' : state.toLowerCase().replaceAll('_', ' ').replaceAll('+', ', ');
}

const LEADING = ['RUNNING', 'PENDING'];
