import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { softenUnused, type Excuse } from '../checks/unused-values';
import { configBeside, isWhole, type Config } from '../config';
import type { Finding } from '../findings';
import { siblingOf } from '../file-names';
import { checkWithCluster } from '../gres/check';
import { GRES_CONF } from '../keys/gres';
import { SLURMDBD_CONF } from '../keys/slurmdbd';
import { TOPOLOGY_YAML } from '../keys/topology';
import { memo } from '../../../core/memo';
import { checkPorts } from '../slurmdbd/check';
import type { Pair } from '../syntax/parse';
import { checkTopologyNames } from '../topology/check-yaml';
import { isMultifactor } from './check-accounting';
import { checkNodes } from './check-nodes';
import { checkPartitions } from './check-partitions';
import { checkSettings } from './check-settings';
import { clusterOf, isDefault, type Cluster } from './cluster';

const ownFindings = new WeakMap<Config, readonly Finding[]>();

export function checkSlurmConf(config: Config, workspace: Workspace): Finding[] {
  const cluster = clusterOf(config);
  const own = memo(ownFindings, config, () => [
    ...softenUnused(review(config).findings, config, excusesOf(cluster)),
    ...(cluster.refusal ? [cluster.refusal] : []),
    ...checkSettings(cluster),
    ...checkNodes(cluster),
    ...checkPartitions(cluster),
  ]);
  // Without a gres.conf here, each node may have its own, so nothing is said of their devices.
  const gres = configBeside(config.root.path, GRES_CONF, workspace);
  const database = configBeside(config.root.path, SLURMDBD_CONF, workspace);
  const topologies = workspace.read(siblingOf(config.root.path, TOPOLOGY_YAML.fileName));
  return [
    ...own,
    ...(topologies ? checkTopologyNames(topologies, cluster) : []),
    ...(gres ? checkWithCluster(gres, cluster) : []),
    ...(database ? checkPorts(database, config) : []),
  ];
}

function excusesOf({ config, nodeLines, partitions }: Cluster): Excuse {
  let taken: ReadonlySet<Pair> | undefined;
  return (pair, { pairs: [head] }) => {
    if (!head || !isWhole(config)) return undefined;
    if (pair.id === 'priorityweighttres' && !isMultifactor(config))
      return 'Only priority/multifactor reads it.';
    if (pair === head || !isDefault({ head })) return undefined;
    taken ??= new Set([...nodeLines, ...partitions].flatMap(({ fields }) => [...fields.values()]));
    return taken.has(pair) ? undefined : 'No line takes this default yet.';
  };
}
