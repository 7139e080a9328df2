import { plural } from '../../text/plural';
import type { RunStatus } from '../model';

/** A node on which failures gather, and how to say so. */
export interface BadNode {
  readonly name: string;
  readonly finding: string;
  /** For a rerun's limits: the node, beside those that its runs left out already. */
  readonly exclude: string;
}

/** How unlikely it must be that the failures fell on one node by chance. */
const MAX_CHANCE = 0.1;
const MIN_FAILURES = 2;
/** The least share of the node's runs that failed, and of all failures that are the node's. */
const MIN_SHARE = 0.75;

/** Only programs that have succeeded on another node count: the others' failures may be their own. */
export function findBadNode(runs: readonly RunStatus[]): BadNode | undefined {
  const failed = runs.filter((run) => run.state === 'failed' && run.replacedBy === null && run.machine);
  const byNode = new Map<string, number>();
  for (const run of failed) byNode.set(nodeOf(run), (byNode.get(nodeOf(run)) ?? 0) + 1);
  const [name, most = 0] = [...byNode].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (name === undefined || most < MIN_FAILURES || most < MIN_SHARE * failed.length) return undefined;

  const succeeded = runs.filter((run) => run.state === 'succeeded' && run.machine);
  const proven = new Set(succeeded.filter((run) => nodeOf(run) !== name).map(({ program }) => program));
  const [bad, good] = [failed, succeeded].map((some) =>
    some.filter(({ program }) => proven.has(program)),
  ) as [RunStatus[], RunStatus[]];
  const badThere = bad.filter((run) => nodeOf(run) === name);
  const there = badThere.length + good.filter((run) => nodeOf(run) === name).length;
  // That each failure in turn is dealt one of the node's places.
  let chance = 1;
  for (let dealt = 0; dealt < badThere.length; dealt++)
    chance *= (there - dealt) / (bad.length + good.length - dealt);
  if (badThere.length < Math.max(MIN_FAILURES, MIN_SHARE * there) || chance > MAX_CHANCE) return undefined;
  const earlier = badThere.flatMap(({ limits }) => limits.exclude || []);
  return {
    name,
    finding: `${badThere.length} of ${plural(failed.length, 'failure')} were on the node ${name}, and such runs succeed on others.`,
    exclude: [...new Set([...earlier, name])].join(','),
  };
}

function nodeOf({ machine }: RunStatus): string {
  return machine?.hostname ?? '';
}
