import { clusterFactsOf, type ClusterFacts } from '../../core/language/cluster-facts';
import { readCluster } from '../../core/slurm/cluster/reader';
import { withCluster } from '../connect';
import type { GlobalOptions } from '../options';

export async function readFacts(options: GlobalOptions): Promise<ClusterFacts> {
  const facts = await withCluster(options, async (host) => clusterFactsOf(await readCluster(host)));
  if (facts.hidesNodes || facts.partitions.length === 0) {
    const part = facts.hidesNodes ? 'nodes' : 'partitions';
    console.error(
      `note: cluster ${facts.name} keeps its ${part} private, so nothing was checked against them.`,
    );
  }
  return facts;
}
