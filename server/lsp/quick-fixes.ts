import { writeFile } from 'node:fs/promises';
import * as lsp from 'vscode-languageserver';
import { messageOf, UserError } from '../../core/errors';
import { SAVE_AS_UTF8_COMMAND } from '../../core/language/messages';
import type { Problem } from '../../core/text/problem';
import type { Diagnostics } from './diagnostics';
import { answer, refusal } from './features';
import { pathOf } from './open-files';
import type { Session, Subject } from './session';

export const QUICK_FIX_CAPABILITIES: lsp.ServerCapabilities = {
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
  executeCommandProvider: { commands: [SAVE_AS_UTF8_COMMAND] },
};

export function serveQuickFixes(session: Session, diagnostics: Diagnostics): void {
  session.connection.onCodeAction(
    answer(session, async (subject, { range, context }) => {
      if (context.only && !context.only.includes(lsp.CodeActionKind.QuickFix)) return [];
      return (await diagnostics.problemsOf(subject))
        .filter(({ span }) => touches(subject.convert.range(span), range))
        .flatMap((problem) => actionsFor(problem, subject));
    }),
  );
  session.connection.onExecuteCommand(async ({ command, arguments: [uri] = [] }) => {
    if (command === SAVE_AS_UTF8_COMMAND && typeof uri === 'string') await saveAsUtf8(session, uri);
  });
}

function actionsFor(problem: Problem, { uri, document, convert }: Subject): lsp.CodeAction[] {
  const { code, fixes = [] } = problem;
  const actions: lsp.CodeAction[] = fixes.map(({ title, edits }) => ({
    title,
    edit: convert.workspaceEdit(edits.map((edit) => ({ ...edit, path: document.path }))),
  }));
  // A byte-order mark lies outside the text, and so beyond the reach of an edit.
  if (code.endsWith('/encoding') && (document.encoding === 'utf-8-bom' || document.encoding === 'utf-16')) {
    const title = 'Save as UTF-8 without a byte-order mark';
    actions.push({ title, command: lsp.Command.create(title, SAVE_AS_UTF8_COMMAND, uri) });
  }
  return actions.map((action) => ({
    ...action,
    kind: lsp.CodeActionKind.QuickFix,
    diagnostics: [convert.diagnostic(problem)],
    isPreferred: actions.length === 1,
  }));
}

/** Writes in place, which keeps the owner and the mode that Slurm's daemons insist on. */
async function saveAsUtf8({ files, dependencies }: Session, uri: string): Promise<void> {
  const saved = files.buffers.get(uri) && files.disk.read(pathOf(uri));
  if (!saved) return;
  try {
    await writeFile(saved.path, saved.text);
  } catch (error) {
    throw refusal(
      new UserError(`The file was not saved: ${messageOf(error)}.`, 'Save it as UTF-8 yourself.'),
    );
  }
  await dependencies.poll();
}

function touches(a: lsp.Range, b: lsp.Range): boolean {
  return !isBefore(a.end, b.start) && !isBefore(b.end, a.start);
}

function isBefore(a: lsp.Position, b: lsp.Position): boolean {
  return a.line < b.line || (a.line === b.line && a.character < b.character);
}
