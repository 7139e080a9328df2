import * as vscode from 'vscode';
import type { SessionState } from '../../core/hosts/remote/session';
import type { Clusters } from './clusters';
import { configuredClusters } from './settings';

export const STATES = {
  idle: { icon: 'server', words: 'not connected' },
  connecting: { icon: 'sync~spin', words: 'connecting' },
  connected: { icon: 'server-environment', words: 'connected' },
  lost: { icon: 'debug-disconnect', words: 'offline' },
  'needs-user': { icon: 'debug-disconnect', words: 'disconnected' },
} as const satisfies Record<SessionState['kind'], object>;

/** Shows the active cluster and its state, once there is a cluster to choose. */
export function showStatusBar(clusters: Clusters): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('trellis.host', vscode.StatusBarAlignment.Left, 1);
  item.name = 'Trellis: Active Cluster';
  const reconnect = vscode.window.createStatusBarItem(
    'trellis.reconnect',
    vscode.StatusBarAlignment.Left,
    0.9,
  );
  Object.assign(reconnect, {
    name: 'Trellis: Reconnect',
    text: '$(plug) Reconnect',
    command: 'trellis.connect',
  });
  const update = () => {
    const name = clusters.active;
    const state = name === null ? undefined : clusters.stateOf(name);
    const error = state && 'error' in state ? state.error : undefined;
    const hasClusters = configuredClusters().size > 0;
    void vscode.commands.executeCommand('setContext', 'trellis.hasClusters', hasClusters);

    const look = state && STATES[state.kind];
    item.text = look ? `$(${look.icon}) ${name ?? ''}: ${look.words}` : '$(device-desktop) This machine';
    item.tooltip = error?.message ?? 'Where Trellis runs experiments and looks for Slurm. Click to switch.';
    item.backgroundColor = error && new vscode.ThemeColor('statusBarItem.warningBackground');
    item.command = 'trellis.switchCluster';
    if (hasClusters) item.show();
    else item.hide();
    if (error) reconnect.show();
    else reconnect.hide();
  };
  update();
  return vscode.Disposable.from(item, reconnect, clusters.onDidChangeState(update));
}
