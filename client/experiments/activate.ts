import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import type { ClusterMonitor } from '../cluster/activate';

export type ExperimentTracker = object;

export function activateExperiments(
  _context: vscode.ExtensionContext,
  _hosts: Hosts,
  _cluster: ClusterMonitor,
): ExperimentTracker {
  return {};
}
