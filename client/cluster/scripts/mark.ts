import * as vscode from 'vscode';

const MARK = '#SBATCH';

/** Completes `#SB`. The language server cannot: it starts only for a script that has a directive already. */
export function completeMark(): vscode.Disposable {
  const provideCompletionItems = (document: vscode.TextDocument, position: vscode.Position) => {
    const range = new vscode.Range(position.with({ character: 0 }), position);
    const typed = document.lineAt(position).text.toUpperCase();
    if (typed.length < 2 || position.character !== typed.length || !MARK.startsWith(typed)) return [];
    const command = { title: 'Suggest', command: 'editor.action.triggerSuggest' };
    return [
      { label: MARK, kind: vscode.CompletionItemKind.Keyword, range, insertText: `${MARK} --`, command },
    ];
  };
  // To the editor it is a comment, where only a trigger character opens the list.
  return vscode.languages.registerCompletionItemProvider('shellscript', { provideCompletionItems }, 'B');
}
