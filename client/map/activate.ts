import type * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';

export function activateMap(_context: vscode.ExtensionContext, _cluster: ClusterMonitor): void {}
