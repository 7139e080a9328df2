import { posix } from 'node:path';
import * as vscode from 'vscode';
import { z } from 'zod';
import { messageOf } from '../../core/errors';
import { PLAN_STEP, TOPOLOGY_PLAN } from '../../core/language/messages';
import type { PlanStep } from '../../core/language/topology-plan';
import type { FromPlanner, ToPlanner } from '../../core/pages/planner';
import { reportError } from '../commands';
import { Page } from '../webview/page';
import { CONFIG_SCHEME, uriOfTarget } from './documents';
import type { LanguageServer } from './server';

const carving = { kind: z.enum(['switch', 'block']), nodes: z.string(), name: z.string() };
const schema: z.ZodType<FromPlanner> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('undo') }),
  z.object({
    type: z.literal('step'),
    step: z.discriminatedUnion('action', [
      z.object({ action: z.literal('create'), ...carving }),
      z.object({ action: z.literal('split'), ...carving, size: z.number() }),
      z.object({ action: z.literal('remove'), name: z.string() }),
    ]),
  }),
]);

const READ_ONLY =
  "This is the cluster's own file, which Trellis never changes. Plan on a copy of its folder.";

const open = new Map<string, vscode.WebviewPanel>();

/** Draws a topology.conf beside its text. The text is all the state there is: each step is one edit of it. */
export function showPlanner(context: vscode.ExtensionContext, server: LanguageServer, target: unknown): void {
  const uri = vscode.Uri.parse(uriOfTarget(target));
  const textDocument = { uri: uri.toString() };
  const known = open.get(textDocument.uri);
  if (known) {
    known.reveal();
    return;
  }
  const title = `Map of ${posix.basename(uri.path)}`;
  const panel = vscode.window.createWebviewPanel('trellis.planner', title, vscode.ViewColumn.Beside);
  const isReadOnly = uri.scheme === CONFIG_SCHEME;
  const draw = async () => {
    if (!page.listening) return;
    await vscode.workspace.openTextDocument(uri);
    const plan = await server.request(TOPOLOGY_PLAN, { textDocument });
    if (plan) page.post({ type: 'plan', plan: isReadOnly ? { ...plan, obstacle: READ_ONLY } : plan });
  };
  const take = async (step: PlanStep) => {
    const document = await vscode.workspace.openTextDocument(uri);
    const answer = isReadOnly ? null : await server.request(PLAN_STEP, { textDocument, step });
    const edit = new vscode.WorkspaceEdit();
    for (const { span, text } of answer?.edits ?? [])
      edit.replace(
        uri,
        new vscode.Range(document.positionAt(span.start), document.positionAt(span.end)),
        text,
      );
    const isDone = answer?.version === document.version && (await vscode.workspace.applyEdit(edit));
    return isDone ? null : 'The text could not be changed just now. Try again.';
  };
  const page: Page<ToPlanner, FromPlanner> = new Page(context, panel, {
    name: 'planner',
    schema,
    onLoad: draw,
    onMessage: async (message) => {
      const refusal = message.type === 'undo' ? await undo(uri) : await take(message.step).catch(messageOf);
      page.post({ type: 'outcome', refusal });
    },
  });
  open.set(textDocument.uri, panel);
  page.own(
    new vscode.Disposable(() => open.delete(textDocument.uri)),
    // The server publishes diagnostics after every change to the file or to the slurm.conf beside it.
    vscode.languages.onDidChangeDiagnostics(({ uris }) => {
      if (uris.some((changed) => changed.toString() === textDocument.uri)) draw().catch(reportError);
    }),
  );
}

async function undo(uri: vscode.Uri): Promise<null> {
  const shown = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === uri.toString(),
  );
  await vscode.window.showTextDocument(uri, { viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One });
  await vscode.commands.executeCommand('undo');
  return null;
}
