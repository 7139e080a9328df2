import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';

export type ClusterMonitor = object;

export function activateCluster(_context: vscode.ExtensionContext, _hosts: Hosts): ClusterMonitor {
  return {};
}
