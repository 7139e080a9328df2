import * as vscode from 'vscode';
import { reportError } from '../commands';

/**
 * Brings back the panels of a type that were open when the window closed or reloaded. The feature's manifest
 * needs the activation event `onWebviewPanel:<viewType>`. `state` is what the page last saved, unchecked.
 * A panel that cannot be restored is closed, and the user is told why.
 */
export function restorePanels(
  context: vscode.ExtensionContext,
  viewType: string,
  restore: (panel: vscode.WebviewPanel, state: unknown) => unknown,
): void {
  const serializer: vscode.WebviewPanelSerializer = {
    async deserializeWebviewPanel(panel, state) {
      try {
        await restore(panel, state);
      } catch (error) {
        panel.dispose();
        reportError(error);
      }
    },
  };
  context.subscriptions.push(vscode.window.registerWebviewPanelSerializer(viewType, serializer));
}
