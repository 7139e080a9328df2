import * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import { registerCommand, requireTrust } from '../commands';
import { restorePanels } from '../webview/restore';
import { MAP_VIEW_TYPE } from './manifest';

/** A window has one map, of the active cluster. */
export function activateMap(context: vscode.ExtensionContext, cluster: ClusterMonitor): void {
  let open: vscode.WebviewPanel | undefined;
  const adopt = async (panel: vscode.WebviewPanel) => {
    open?.dispose();
    open = panel;
    panel.onDidDispose(() => (open = undefined));
    const { MapPanel } = await import('./panel');
    return new MapPanel(context, panel, cluster);
  };
  restorePanels(context, MAP_VIEW_TYPE, (panel) => {
    requireTrust();
    return adopt(panel);
  });
  registerCommand(context, 'trellis.showClusterMap', async () => {
    requireTrust();
    if (open) {
      open.reveal();
      return;
    }
    await adopt(vscode.window.createWebviewPanel(MAP_VIEW_TYPE, 'Cluster Map', vscode.ViewColumn.Active));
    // Only a poll that the user asked for may prompt for a login.
    if (!cluster.snapshot?.allUsers || cluster.failure) await cluster.refresh();
  });
}
