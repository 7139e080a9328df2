import { writeFile } from 'node:fs/promises';
import * as lsp from 'vscode-languageserver';
import { messageOf, UserError } from '../../core/errors';
import { SAVE_AS_UTF8_COMMAND } from '../../core/language/messages';
import type { Fix, Problem } from '../../core/text/problem';
import { silencingFixes } from '../silence';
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
      const problems = (await diagnostics.problemsOf(subject)).filter(({ span }) =>
        touches(subject.convert.range(span), range),
      );
      // What Slurm or Trellis refuses is to be mended, so only a comment written by hand silences an error.
      const doubts = new Map(
        problems.filter(({ severity }) => severity !== 'error').map((each) => [each.code, each]),
      );
      return [
        ...problems.flatMap((problem) => actionsFor(problem, subject)),
        ...[...doubts.values()].flatMap((problem) =>
          silencingFixes(subject.document, problem).map((fix) =>
            quickFix(editAction(fix, subject), problem, subject),
          ),
        ),
      ];
    }),
  );
  session.connection.onExecuteCommand(async ({ command, arguments: [uri] = [] }) => {
    if (command === SAVE_AS_UTF8_COMMAND && typeof uri === 'string') await saveAsUtf8(session, uri);
  });
}

function editAction({ title, edits }: Fix, { document, convert }: Subject): lsp.CodeAction {
  return { title, edit: convert.workspaceEdit(edits.map((edit) => ({ ...edit, path: document.path }))) };
}

function quickFix(action: lsp.CodeAction, problem: Problem, { convert }: Subject): lsp.CodeAction {
  return { ...action, kind: lsp.CodeActionKind.QuickFix, diagnostics: [convert.diagnostic(problem)] };
}

function actionsFor(problem: Problem, subject: Subject): lsp.CodeAction[] {
  const { uri, document } = subject;
  const { code, fixes = [] } = problem;
  const actions = fixes.map((fix) => editAction(fix, subject));
  // A byte-order mark lies outside the text, and so beyond the reach of an edit.
  if (code.endsWith('/encoding') && (document.encoding === 'utf-8-bom' || document.encoding === 'utf-16')) {
    const title = 'Save as UTF-8 without a byte-order mark';
    actions.push({ title, command: lsp.Command.create(title, SAVE_AS_UTF8_COMMAND, uri) });
  }
  return actions.map((action) => ({
    ...quickFix(action, problem, subject),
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
