import * as vscode from 'vscode';
import { mayTake } from '../../core/slurm/control/offers';
import { actionId, COMMON_ACTIONS } from '../../core/slurm/control/table';
import type { ClusterMonitor } from './monitor';
import { isBatchScript } from './scripts/lenses';

/** Keeps current the keys by which menus and the palette show only what applies. */
export function publishContextKeys(context: vscode.ExtensionContext, monitor: ClusterMonitor): void {
  const published = new Map<string, string | boolean>();
  const publish = (key: string, value: string | boolean) => {
    if ((published.get(key) ?? false) === value) return;
    published.set(key, value);
    void vscode.commands.executeCommand('setContext', key, value);
  };

  const describeCluster = () => {
    const { snapshot } = monitor;
    const offered = COMMON_ACTIONS.filter((action) => snapshot && mayTake(snapshot, action));
    publish('trellis.slurmActions', offered.map(actionId).join(' '));
    if (snapshot?.jobs.some(({ user }) => user === snapshot.user.name)) publish('trellis.usesScripts', true);
    publish('trellis.slurmMissing', monitor.lacksSlurm);
  };

  const describeEditor = () => {
    const document = vscode.window.activeTextEditor?.document;
    const isScript = document !== undefined && isBatchScript(document);
    publish('trellis.isBatchScript', isScript);
    if (isScript) publish('trellis.usesScripts', true);
  };

  describeEditor();
  context.subscriptions.push(
    monitor.onDidChange(describeCluster),
    vscode.window.onDidChangeActiveTextEditor(describeEditor),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document === vscode.window.activeTextEditor?.document) describeEditor();
    }),
  );
}
