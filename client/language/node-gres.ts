import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { GRES_NODES, NODE_GRES } from '../../core/language/messages';
import type { LanguageServer } from './server';

const SCHEME = 'trellis-gres';

let isProviding = false;

/** Asks for a node, and shows its GRES beside the file. The page follows later edits. */
export async function showNodeGres(
  context: vscode.ExtensionContext,
  server: LanguageServer,
  target: unknown,
): Promise<void> {
  const isNamed = typeof target === 'string' || target instanceof vscode.Uri;
  const uri = (isNamed ? target : vscode.window.activeTextEditor?.document.uri)?.toString() ?? '';
  const nodes = await server.request(GRES_NODES, { textDocument: { uri } });
  if (!nodes?.length) {
    throw new UserError(
      'This file names no node with GRES.',
      'Open a gres.conf, with the slurm.conf that declares its nodes in the same folder.',
    );
  }
  const node = await vscode.window.showQuickPick(nodes, { title: "Show a Node's GRES", placeHolder: 'Node' });
  if (node === undefined) return;
  if (!isProviding) provideReports(context, server);
  const query = encodeURIComponent(JSON.stringify([uri, node]));
  const report = vscode.Uri.from({ scheme: SCHEME, path: `/GRES of ${node}.md`, query });
  await vscode.commands.executeCommand('markdown.showPreviewToSide', report);
}

function provideReports(context: vscode.ExtensionContext, server: LanguageServer): void {
  isProviding = true;
  const changed = new vscode.EventEmitter<vscode.Uri>();
  context.subscriptions.push(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: changed.event,
      async provideTextDocumentContent({ query }) {
        const [uri, node] = JSON.parse(decodeURIComponent(query)) as [string, string];
        const report = await server.request(NODE_GRES, { textDocument: { uri }, node });
        return report ?? 'The file that this page describes is no longer open.';
      },
    }),
    // The server publishes diagnostics after every change that could alter a report.
    vscode.languages.onDidChangeDiagnostics(({ uris }) => {
      if (uris.every(({ scheme }) => scheme === SCHEME)) return;
      for (const { uri } of vscode.workspace.textDocuments) if (uri.scheme === SCHEME) changed.fire(uri);
    }),
  );
}
