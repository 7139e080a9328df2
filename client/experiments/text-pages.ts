import * as vscode from 'vscode';

const SCHEME = 'trellis-experiment';

interface TextPage {
  readonly render: () => string;
  readonly listener?: vscode.Disposable;
}

/** Read-only documents of plain text, in which nothing that a user wrote can become a link or markup. */
export class TextPages implements vscode.Disposable {
  private readonly pages = new Map<string, TextPage>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly owned = vscode.Disposable.from(
    this.changed,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: this.changed.event,
      provideTextDocumentContent: (uri) =>
        this.pages.get(uri.toString())?.render() ?? 'This page is from an earlier session. Ask for it again.',
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => this.forget(uri)),
  );

  /** `key` tells pages of one title apart. The page is drawn again whenever `onDidChange` fires. */
  async show(
    title: string,
    key: string,
    render: () => string,
    onDidChange?: vscode.Event<unknown>,
  ): Promise<void> {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${title.replaceAll('/', ' ')}`, query: key });
    this.forget(uri);
    this.pages.set(uri.toString(), { render, listener: onDidChange?.(() => this.changed.fire(uri)) });
    this.changed.fire(uri);
    await vscode.window.showTextDocument(uri);
  }

  dispose(): void {
    this.owned.dispose();
    for (const { listener } of this.pages.values()) listener?.dispose();
  }

  private forget(uri: vscode.Uri): void {
    this.pages.get(uri.toString())?.listener?.dispose();
    this.pages.delete(uri.toString());
  }
}
