import * as vscode from 'vscode';
import { CONFIG_GLOB } from './names';

/** A workspace with more experiment files than this has the rest found as they are opened. */
export const MAX_CONFIG_FILES = 500;

export function isConfig(document: vscode.TextDocument): boolean {
  const selector = [{ language: 'gourd' }, { pattern: CONFIG_GLOB }];
  return ['file', 'untitled'].includes(document.uri.scheme) && vscode.languages.match(selector, document) > 0;
}

/** The experiment files of the workspace, and those that were opened from elsewhere. */
export class ConfigFiles implements vscode.Disposable {
  private readonly files = new Set<string>();
  private readonly changed = new vscode.EventEmitter<string>();
  private readonly owned: vscode.Disposable;
  private searched: Promise<void>;

  /** Fires with a file that was found, saved or deleted. */
  readonly onDidChange = this.changed.event;

  constructor() {
    const watcher = vscode.workspace.createFileSystemWatcher(CONFIG_GLOB);
    const addDocument = (document: vscode.TextDocument) => {
      if (isConfig(document) && !document.isUntitled) this.add(document.uri);
    };
    this.owned = vscode.Disposable.from(
      this.changed,
      watcher,
      watcher.onDidCreate((uri) => this.add(uri)),
      watcher.onDidChange((uri) => this.add(uri)),
      watcher.onDidDelete(({ fsPath }) => {
        this.files.delete(fsPath);
        this.announce(fsPath);
      }),
      vscode.workspace.onDidOpenTextDocument(addDocument),
      vscode.workspace.onDidSaveTextDocument(addDocument),
      vscode.workspace.onDidChangeWorkspaceFolders(() => (this.searched = this.search())),
    );
    vscode.workspace.textDocuments.forEach(addDocument);
    this.searched = this.search();
  }

  async list(): Promise<string[]> {
    await this.searched;
    return [...this.files].sort();
  }

  async search(): Promise<void> {
    const found = await vscode.workspace.findFiles(
      CONFIG_GLOB,
      '**/{node_modules,.git}/**',
      MAX_CONFIG_FILES,
    );
    for (const uri of found) this.add(uri);
  }

  dispose(): void {
    this.owned.dispose();
  }

  private add({ fsPath }: vscode.Uri): void {
    this.files.add(fsPath);
    this.announce(fsPath);
  }

  private announce(file: string): void {
    void vscode.commands.executeCommand('setContext', 'trellis.hasConfig', this.files.size > 0);
    this.changed.fire(file);
  }
}
