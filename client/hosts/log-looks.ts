// The colours and the links of a log.
import * as vscode from 'vscode';
import { findFrames, type Frame } from '../../core/logs/frames';
import type { Style, StyledSpan } from '../../core/logs/render';
import { FILE_SCHEME, fileOfUri, uriOfFile } from './file-uri';

const COLOURS = ['Black', 'Red', 'Green', 'Yellow', 'Blue', 'Magenta', 'Cyan', 'White'];
/** All are sent to the window each time that a log grows, so only its end is coloured. */
const MOST_SPANS = 20_000;

export class LogLooks implements vscode.Disposable {
  private readonly types = new Map<string, vscode.TextEditorDecorationType>();
  private readonly owned: vscode.Disposable;

  constructor(private readonly spansOf: (uri: vscode.Uri) => readonly StyledSpan[] | undefined) {
    this.owned = vscode.Disposable.from(
      vscode.languages.registerDocumentLinkProvider(
        { scheme: FILE_SCHEME },
        { provideDocumentLinks: linksIn },
      ),
      vscode.window.onDidChangeVisibleTextEditors((editors) => editors.forEach((one) => this.paint(one))),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        for (const editor of vscode.window.visibleTextEditors)
          if (editor.document === document) this.paint(editor);
      }),
    );
  }

  dispose(): void {
    vscode.Disposable.from(this.owned, ...this.types.values()).dispose();
  }

  private paint(editor: vscode.TextEditor): void {
    const spans = this.spansOf(editor.document.uri);
    if (!spans) return;
    const ranges = new Map([...this.types.values()].map((type) => [type, [] as vscode.Range[]]));
    for (const { line, start, end, style } of spans.slice(-MOST_SPANS)) {
      const type = this.typeOf(style);
      if (!ranges.has(type)) ranges.set(type, []);
      ranges.get(type)?.push(new vscode.Range(line, start, line, end));
    }
    for (const [type, list] of ranges) editor.setDecorations(type, list);
  }

  private typeOf(style: Style): vscode.TextEditorDecorationType {
    const { colour, bold, faint, underline } = style;
    const key = JSON.stringify(style);
    const name = colour !== null && `terminal.ansi${colour > 7 ? 'Bright' : ''}${COLOURS[colour % 8] ?? ''}`;
    const type =
      this.types.get(key) ??
      vscode.window.createTextEditorDecorationType({
        ...(name && { color: new vscode.ThemeColor(name) }),
        ...(bold && { fontWeight: 'bold' }),
        ...(faint && { opacity: '0.7' }),
        ...(underline && { textDecoration: 'underline' }),
        rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
      });
    this.types.set(key, type);
    return type;
  }
}

export function uriOfFrame(host: string | null, { path, isHere, line, column }: Frame): vscode.Uri {
  return (isHere ? vscode.Uri.file(path) : uriOfFile({ host, path })).with({
    fragment: `L${line},${column}`,
  });
}

function linksIn(document: vscode.TextDocument): vscode.DocumentLink[] {
  const { host, path, log } = fileOfUri(document.uri);
  const link = (range: vscode.Range, target: vscode.Uri, tooltip: string) =>
    Object.assign(new vscode.DocumentLink(range, target), { tooltip });
  const frames = log ? findFrames(document.getText(), log.origin, host !== null) : [];
  const links = frames.map((frame) =>
    link(
      new vscode.Range(document.positionAt(frame.start), document.positionAt(frame.end)),
      uriOfFrame(host, frame),
      `Open ${frame.isHere ? vscode.workspace.asRelativePath(frame.path) : `it on ${host ?? ''}`}`,
    ),
  );
  const first = document.lineAt(0);
  const isCut = host === null && first.text.startsWith('[The first ');
  return isCut ? [link(first.range, vscode.Uri.file(path), 'Open the whole file'), ...links] : links;
}
