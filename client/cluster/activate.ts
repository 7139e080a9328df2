import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import { ClusterMonitor } from './monitor';

export type { ClusterMonitor };

export function activateCluster(context: vscode.ExtensionContext, hosts: Hosts): ClusterMonitor {
  const monitor = new ClusterMonitor(hosts);
  context.subscriptions.push(monitor);
  return monitor;
}
