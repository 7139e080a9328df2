import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { configBeside, type Config } from '../config';
import type { Finding } from '../findings';
import { checkWithCluster } from '../gres/check';
import { GRES_CONF } from '../keys/gres';
import { SLURMDBD_CONF } from '../keys/slurmdbd';
import { memo } from '../memo';
import { checkPorts } from '../slurmdbd/check';
import { checkNodes } from './check-nodes';
import { checkPartitions } from './check-partitions';
import { checkSettings } from './check-settings';
import { clusterOf } from './cluster';

const ownFindings = new WeakMap<Config, readonly Finding[]>();

export function checkSlurmConf(config: Config, workspace: Workspace): Finding[] {
  const cluster = clusterOf(config);
  const own = memo(ownFindings, config, () => [
    ...review(config).findings,
    ...(cluster.refusal ? [cluster.refusal] : []),
    ...checkSettings(cluster),
    ...checkNodes(cluster),
    ...checkPartitions(cluster),
  ]);
  // Without a gres.conf here, each node may have its own, so nothing is said of their devices.
  const gres = configBeside(config.root.path, GRES_CONF, workspace);
  const database = configBeside(config.root.path, SLURMDBD_CONF, workspace);
  return [
    ...own,
    ...(gres ? checkWithCluster(gres, cluster) : []),
    ...(database ? checkPorts(database, config) : []),
  ];
}
