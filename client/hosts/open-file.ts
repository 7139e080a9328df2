import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { FILE_SCHEME, uriOfFile, type Log } from './file-uri';
import type { FollowedFiles } from './followed-files';

/** A larger file of this machine is shown by its tail too; the editor would refuse it or choke on it. */
const MAX_WHOLE_FILE_BYTES = 20 * 1024 * 1024;

type Connect = (name: string | null, options: { interactive: boolean }) => Promise<Host>;

/** Returns `Hosts.open`. */
export function activateFiles(
  context: vscode.ExtensionContext,
  connect: Connect,
): (name: string | null, path: string, log?: Log) => Promise<void> {
  const changed = new vscode.EventEmitter<vscode.Uri>();
  let loading: Promise<FollowedFiles> | undefined;
  const followed = () =>
    (loading ??= import('./followed-files').then(({ FollowedFiles }) => {
      const reach = async (name: string | null) =>
        name === null ? localHost : connect(name, { interactive: false });
      const files = new FollowedFiles(context, reach, changed);
      context.subscriptions.push(files);
      return files;
    }));
  context.subscriptions.push(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(FILE_SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent: async (uri) => (await followed()).textOf(uri),
    }),
    vscode.workspace.onDidChangeTextDocument((event) => {
      if (event.document.uri.scheme === FILE_SCHEME) keepEndInView(event);
    }),
  );

  return async (host, path, log) => {
    // A file seen before opens without a login, as it was, and catches up when there is one.
    if (host !== null && !(await (await followed()).hasCopy(host, path)))
      await connect(host, { interactive: true });
    const found = host === null ? await localHost.stat(path) : null;
    const isWhole = !log && found !== null && found.size <= MAX_WHOLE_FILE_BYTES;
    if (found?.isFolder) throw new UserError(`${path} is a folder.`, 'Open a file in it.');
    const uri = isWhole ? vscode.Uri.file(path) : uriOfFile({ host, path, log });
    // Unlike showTextDocument, this lets the editor offer its other viewers for a binary file.
    await vscode.commands.executeCommand('vscode.open', uri);
    const editor = vscode.window.activeTextEditor;
    if (isWhole || editor?.document.uri.toString() !== uri.toString()) return;
    const { end } = editor.document.lineAt(editor.document.lineCount - 1).range;
    editor.selection = new vscode.Selection(end, end);
    revealEnd(editor);
  };
}

/** Scrolls along with a growing file, unless the user has scrolled away from its end. */
function keepEndInView({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
  const added = contentChanges.reduce(
    (sum, { text, range }) => sum + text.split('\n').length - 1 - (range.end.line - range.start.line),
    0,
  );
  if (added <= 0) return;
  for (const editor of vscode.window.visibleTextEditors) {
    const lastShown = editor.visibleRanges.at(-1)?.end.line ?? 0;
    if (editor.document === document && lastShown >= document.lineCount - added - 2) revealEnd(editor);
  }
}

function revealEnd(editor: vscode.TextEditor): void {
  const end = new vscode.Position(editor.document.lineCount - 1, 0);
  editor.revealRange(new vscode.Range(end, end));
}
