import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import type { ClusterMonitor } from '../cluster/activate';

export function activateLanguage(
  _context: vscode.ExtensionContext,
  _hosts: Hosts,
  _cluster: ClusterMonitor,
): void {}
