import { clusterFactsOf, type ClusterFacts } from '../../core/language/cluster-facts';
import { readCluster } from '../../core/slurm/cluster/reader';
import { withHost } from '../connect';
import type { GlobalOptions } from '../options';

export function readFacts(options: GlobalOptions): Promise<ClusterFacts> {
  return withHost(options.host ?? null, options, async (host) => clusterFactsOf(await readCluster(host)));
}
