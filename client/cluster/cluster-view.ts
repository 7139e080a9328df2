import * as vscode from 'vscode';
import type { ClusterNode, ClusterSnapshot, GpuHolder } from '../../core/slurm/cluster/model';
import { readSetting } from '../settings';
import { CLUSTER_VIEW } from './command-ids';
import type { ClusterMonitor } from './monitor';
import { settings } from './settings';
import { clusterRows } from './trees/cluster-rows';
import { OnRequest } from './trees/on-request';
import { WatchedTree, type TreeContent } from './trees/watched-tree';

/** The Cluster view: free GPUs, partitions, nodes and reservations. */
export function showCluster(context: vscode.ExtensionContext, monitor: ClusterMonitor): void {
  const holders = new OnRequest<GpuHolder[]>();

  const contentOf = (snapshot: ClusterSnapshot): TreeContent => {
    const { host, info, withheld } = snapshot;
    const holdersOf = (node: ClusterNode) =>
      holders.get(`${host ?? ''} ${node.name}`, () => monitor.gpuHolders(node.name));
    const showHidden = readSetting(settings, 'cluster.showHiddenPartitions');
    return {
      rows: clusterRows({ snapshot, holdersOf }, showHidden, Date.now()),
      description: `${info.name} · Slurm ${info.version}`,
      message: withheld.length > 0 ? `This cluster keeps its ${withheld.join(' and ')} private.` : undefined,
    };
  };

  const tree = new WatchedTree(context, CLUSTER_VIEW, monitor, { contentOf });
  context.subscriptions.push(
    monitor.onWillRefresh(() => holders.clear()),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration('trellis.cluster.showHiddenPartitions')) tree.update();
    }),
  );
}
