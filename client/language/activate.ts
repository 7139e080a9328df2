import * as vscode from 'vscode';
import { COMPARE_COMMAND, PLAN_COMMAND } from '../../core/language/messages';
import type { ClusterMonitor } from '../cluster/activate';
import { registerCommand, reportError } from '../commands';
import type { Hosts } from '../hosts/activate';
import type { ClusterConfig } from './cluster-config';
import { CONFIG_SCHEME, needsServer } from './documents';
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
  const changed = new vscode.EventEmitter<vscode.Uri>();
  let loaded: Promise<ClusterConfig> | undefined;
  const config = () =>
    (loaded ??= import('./cluster-config').then(
      async ({ ClusterConfig }) => new ClusterConfig(await server(), cluster, changed),
    ));
  context.subscriptions.push(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(CONFIG_SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent: async (uri) => (await config()).textOf(uri),
    }),
  );
  registerCommand(context, 'trellis.restartLanguageServer', async () => {
    await (await server()).restart();
    await (await loaded)?.resend();
  });
  registerCommand(context, 'trellis.openClusterConfig', async () => (await config()).open());
  registerCommand(context, 'trellis.showNodeGres', async (uri) =>
    (await import('./reports')).showNodeGres(context, await server(), uri),
  );
  registerCommand(context, COMPARE_COMMAND, async (uri) =>
    (await import('./reports')).compareWithCluster(context, await server(), cluster, uri),
  );
  registerCommand(context, PLAN_COMMAND, async (uri) =>
    (await import('./planner')).showPlanner(context, await server(), uri),
  );
}
