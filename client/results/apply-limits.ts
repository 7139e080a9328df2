import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import type { LimitChange } from '../../core/analysis/advice';
import { writeLimits } from '../../core/analysis/write-limits';

/** Edits the config in an editor beside the results, where the user sees the change and can undo it. */
export async function applyLimits(configFile: string, changes: readonly LimitChange[]): Promise<void> {
  const document = await Promise.resolve(vscode.workspace.openTextDocument(configFile)).catch(() => {
    throw new UserError(`Cannot open ${configFile}.`, 'Put the config back, or set the limits by hand.');
  });
  const editor = await vscode.window.showTextDocument(document, {
    viewColumn: vscode.ViewColumn.Beside,
    preserveFocus: true,
  });
  const [before, wasDirty] = [document.getText(), document.isDirty];
  const after = writeLimits(before, changes);
  if (after === before) return;
  const { start, end, text } = difference(before, after);
  const range = new vscode.Range(document.positionAt(start), document.positionAt(end));
  const changed = await editor.edit((builder) => builder.replace(range, text));
  // Unsaved work of the user's is theirs to save.
  if (!changed || !(wasDirty || (await document.save()))) {
    throw new UserError(
      `Cannot change ${configFile}.`,
      'Check that it may be written, and apply the advice again.',
    );
  }
  editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
}

/** The stretch of `before` that differs, and what replaces it. */
function difference(before: string, after: string): { start: number; end: number; text: string } {
  const shorter = Math.min(before.length, after.length);
  let [start, kept] = [0, 0];
  while (start < shorter && before[start] === after[start]) start++;
  while (start + kept < shorter && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  return { start, end: before.length - kept, text: after.slice(start, after.length - kept) };
}
