import * as vscode from 'vscode';

const MARK = '#SBATCH';
const SUGGEST = 'editor.action.triggerSuggest';

/** Completes `#SB`. The language server cannot: it starts only for a script that has a directive already. */
export function completeMark(): vscode.Disposable {
  const provideCompletionItems = (document: vscode.TextDocument, position: vscode.Position) => {
    const range = new vscode.Range(position.with({ character: 0 }), position);
    const typed = document.lineAt(position).text.toUpperCase();
    if (typed.length < 2 || position.character !== typed.length || !MARK.startsWith(typed)) return [];
    const command = { title: 'Suggest', command: SUGGEST };
    return [
      { label: MARK, kind: vscode.CompletionItemKind.Keyword, range, insertText: `${MARK} --`, command },
    ];
  };
  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider('shellscript', { provideCompletionItems }),
    // To the editor it is a comment, where the list does not open by itself.
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges: [change] }) => {
      if (document.languageId !== 'shellscript' || document !== vscode.window.activeTextEditor?.document)
        return;
      if (change?.text.endsWith('B') && document.lineAt(change.range.start.line).text === '#SB')
        void vscode.commands.executeCommand(SUGGEST);
    }),
  );
}
