import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import type { ExperimentTracker } from '../experiments/activate';

export function activateResults(
  _context: vscode.ExtensionContext,
  _hosts: Hosts,
  _experiments: ExperimentTracker,
): void {}
