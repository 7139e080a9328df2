import * as vscode from 'vscode';
import { registerCommand } from '../commands';

const SCHEME = 'trellis-slurm';

const PRESS = 'trellis.pressLens';

/** By title, the lenses above a page. */
type Actions = Readonly<Record<string, () => unknown>>;

/** Shows Slurm's answers as read-only documents. */
export class Documents {
  private readonly pages = new Map<string, { text: string; actions: Actions }>();
  private readonly lensesChanged = new vscode.EventEmitter<void>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();

  constructor(context: vscode.ExtensionContext) {
    registerCommand(context, PRESS, (uri, title) => this.pages.get(String(uri))?.actions[String(title)]?.());
    context.subscriptions.push(
      this.changed,
      this.lensesChanged,
      vscode.languages.registerCodeLensProvider(
        { scheme: SCHEME },
        {
          onDidChangeCodeLenses: this.lensesChanged.event,
          provideCodeLenses: ({ uri }) =>
            Object.keys(this.pages.get(uri.toString())?.actions ?? {}).map(
              (title) =>
                new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), {
                  title,
                  command: PRESS,
                  arguments: [uri.toString(), title],
                }),
            ),
        },
      ),
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
        onDidChange: this.changed.event,
        provideTextDocumentContent: (uri) =>
          this.pages.get(uri.toString())?.text ?? 'Run the command again to see this.',
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.pages.delete(uri.toString())),
    );
  }

  /** The name's ending chooses the highlighting. */
  async show(name: string, text: string, actions: Actions = {}): Promise<void> {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${name.replaceAll('/', ' ')}` });
    this.pages.set(uri.toString(), { text, actions });
    this.lensesChanged.fire();
    this.changed.fire(uri);
    await vscode.window.showTextDocument(uri, { preview: true });
  }
}
