import type * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import type { Hosts } from '../hosts/activate';
import type { ConfigFiles } from './config-files';
import type { TreeNode } from './tree/nodes';

/** What activation makes before the engine is loaded. */
export interface Surroundings {
  readonly context: vscode.ExtensionContext;
  readonly hosts: Hosts;
  readonly cluster: ClusterMonitor;
  readonly configs: ConfigFiles;
  readonly view: vscode.TreeView<TreeNode>;
  readonly redraw: (node?: TreeNode) => void;
}
