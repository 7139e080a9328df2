import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import type { ClusterMonitor } from '../cluster/activate';
import type { ExperimentTracker } from './api';

export type { ExperimentTracker } from './api';

export function activateExperiments(
  _context: vscode.ExtensionContext,
  _hosts: Hosts,
  _cluster: ClusterMonitor,
): ExperimentTracker {
  const none = () => Promise.reject(new Error('There are no experiments.'));
  return { list: () => Promise.resolve([]), get: none, resolve: none };
}
