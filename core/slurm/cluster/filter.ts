import { formatGres } from '../gres';
import { hostlistIncludes } from '../hostlist';
import type { Job } from './model';

type Searched = Pick<Job, 'id' | 'name' | 'state' | 'partition' | 'nodes' | 'gres'> &
  Partial<Pick<Job, 'user' | 'account' | 'reason'>>;

/**
 * Matches the jobs that have every word of `query` in their id, name, user, account, state, reason,
 * partition, nodes or GRES, in any case. A word after `-` must be absent.
 */
export function jobFilter(query: string): (job: Searched) => boolean {
  const words = query.match(/\S+/g) ?? [];
  if (words.length === 0) return () => true;
  return (job) => {
    const { id, name, user, account, state, reason, partition, nodes } = job;
    const text = [id, name, user, account, state, reason, partition, nodes, formatGres(job.gres)]
      .join(' ')
      .toLowerCase();
    const has = (word: string) =>
      text.includes(word.toLowerCase()) || (nodes.includes('[') && hostlistIncludes(nodes, word));
    return words.every((word) => (/^-./.test(word) ? !has(word.slice(1)) : has(word)));
  };
}
