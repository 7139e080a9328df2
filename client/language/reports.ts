// Pages that the language server writes about an open file. They follow its later edits.
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { COMPARE_NODES, GRES_NODES, NODE_GRES } from '../../core/language/messages';
import type { ClusterMonitor } from '../cluster/activate';
import { requireTrust, withProgress } from '../commands';
import { uriOfTarget } from './documents';
import type { LanguageServer } from './server';

const SCHEME = 'trellis-report';

const writers = new Map<string, () => Promise<string | null>>();
const changed = new vscode.EventEmitter<vscode.Uri>();

/** Asks for a node, and shows its GRES beside the file. */
export async function showNodeGres(
  context: vscode.ExtensionContext,
  server: LanguageServer,
  target: unknown,
): Promise<void> {
  const textDocument = { uri: uriOfTarget(target) };
  const nodes = await server.request(GRES_NODES, { textDocument });
  if (!nodes?.length) {
    throw new UserError(
      'This file names no node with GRES.',
      'Open a gres.conf, with the slurm.conf that declares its nodes in the same folder.',
    );
  }
  const node = await vscode.window.showQuickPick(nodes, { title: "Show a Node's GRES", placeHolder: 'Node' });
  if (node === undefined) return;
  await showReport(context, `GRES of ${node}`, textDocument.uri, () =>
    server.request(NODE_GRES, { textDocument, node }),
  );
}

/** Reads the active cluster, and shows how the file's nodes differ from it. */
export async function compareWithCluster(
  context: vscode.ExtensionContext,
  server: LanguageServer,
  cluster: ClusterMonitor,
  target: unknown,
): Promise<void> {
  requireTrust();
  const textDocument = { uri: uriOfTarget(target) };
  const {
    info,
    nodes: all,
    withheld,
  } = await withProgress('Reading the cluster', () => cluster.current({ fresh: true }));
  if (withheld.includes('nodes') || withheld.includes('partitions'))
    throw new UserError(
      `${info.name} keeps its nodes from you.`,
      'Connect as an operator or an administrator.',
    );
  const nodes = all.map(({ name, cpus, memoryMb, partitions, gres }) => ({
    name,
    cpus,
    memoryMb,
    partitions,
    gres,
  }));
  await showReport(context, `Compared with ${info.name}`, textDocument.uri, () =>
    server.request(COMPARE_NODES, { textDocument, cluster: info.name, nodes }),
  );
}

async function showReport(
  context: vscode.ExtensionContext,
  title: string,
  source: string,
  write: () => Promise<string | null>,
): Promise<void> {
  if (writers.size === 0) provideReports(context);
  const report = vscode.Uri.from({ scheme: SCHEME, path: `/${title}.md`, query: encodeURIComponent(source) });
  writers.set(report.toString(), write);
  changed.fire(report);
  await vscode.commands.executeCommand('markdown.showPreviewToSide', report);
}

function provideReports(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent: async (uri) =>
        (await writers.get(uri.toString())?.()) ?? 'The file that this page describes is no longer open.',
    }),
    // The server publishes diagnostics after every change that could alter a report.
    vscode.languages.onDidChangeDiagnostics(({ uris }) => {
      if (uris.every(({ scheme }) => scheme === SCHEME)) return;
      for (const { uri } of vscode.workspace.textDocuments) if (uri.scheme === SCHEME) changed.fire(uri);
    }),
  );
}
