import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { compressHostlist, expandHostlist, sortHosts } from '../../core/slurm/hostlist';

/** More names than this would make a line that no editor handles well. */
const MAX_SELECTED_HOSTS = 100_000;

/** Replaces each selection with its names, or with their shortest hostlist. */
export async function rewriteHostlists(how: 'expand' | 'compress'): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const selections = editor?.selections.filter(({ isEmpty }) => !isEmpty) ?? [];
  if (!editor || selections.length === 0) {
    throw new UserError('Nothing is selected.', 'Select host names, such as gpu[01-04], and try again.');
  }
  const edits = selections.map((range) => {
    const text = editor.document.getText(range);
    const names = expandHostlist(text, MAX_SELECTED_HOSTS);
    const rewritten = how === 'expand' ? names.join(',') : compressHostlist(sortHosts(names));
    return { range, text: text.replace(text.trim(), () => rewritten) };
  });
  await editor.edit((builder) => edits.forEach(({ range, text }) => builder.replace(range, text)));
}
