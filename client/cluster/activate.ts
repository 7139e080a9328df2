import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import { showCluster } from './cluster-view';
import { registerClusterCommands } from './commands';
import { publishContextKeys } from './context-keys';
import { JobsView } from './jobs-view';
import { ClusterMonitor } from './monitor';
import { noticeEndedJobs } from './notices';
import { showJobCount } from './status-bar';

export type { ClusterMonitor };

/** Slurm is asked nothing until a view is in sight or a command needs it. */
export function activateCluster(context: vscode.ExtensionContext, hosts: Hosts): ClusterMonitor {
  const monitor = new ClusterMonitor(hosts, context.workspaceState);
  context.subscriptions.push(monitor);
  new JobsView(context, monitor);
  showCluster(context, monitor);
  showJobCount(context, monitor);
  noticeEndedJobs(context, monitor);
  publishContextKeys(context, monitor);
  registerClusterCommands(context, monitor);
  return monitor;
}
