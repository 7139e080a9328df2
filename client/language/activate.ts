import * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import { registerCommand, reportError } from '../commands';
import type { Hosts } from '../hosts/activate';
import { needsServer } from './documents';
import type { LanguageServer } from './server';

/** Starts the language server when the first document that needs it is open. It needs no trust: it only reads. */
export function activateLanguage(
  context: vscode.ExtensionContext,
  hosts: Hosts,
  cluster: ClusterMonitor,
): void {
  let started: Promise<LanguageServer> | undefined;
  const server = () =>
    (started ??= import('./server').then(
      ({ LanguageServer }) => new LanguageServer(context, hosts, cluster),
    ));
  const startFor = (document: vscode.TextDocument) => {
    if (!started && needsServer(document)) server().catch(reportError);
  };
  vscode.workspace.textDocuments.forEach(startFor);
  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidChangeTextDocument(({ document }) => startFor(document)),
  );
  registerCommand(context, 'trellis.restartLanguageServer', async () => (await server()).restart());
  registerCommand(context, 'trellis.showNodeGres', async (uri) => {
    const { showNodeGres } = await import('./node-gres');
    await showNodeGres(context, await server(), uri);
  });
}
