import { access } from 'node:fs/promises';
import * as vscode from 'vscode';
import { configsIn, findConfigs, isAmongRuns } from '../../core/gourd/find-configs';
import { log } from '../log';
import { CONFIG_GLOB } from './names';

/** Workspace state: the files that were known last time, which spare a search. */
const KNOWN_KEY = 'experiments.configs.v1';

export function isConfig(document: vscode.TextDocument): boolean {
  const selector = [{ language: 'gourd' }, { pattern: CONFIG_GLOB }];
  return ['file', 'untitled'].includes(document.uri.scheme) && vscode.languages.match(selector, document) > 0;
}

/**
 * The experiment files of the workspace, and those that were opened from elsewhere. Any shell script activates
 * Trellis, so the workspace is not searched until the list is asked for.
 */
export class ConfigFiles implements vscode.Disposable {
  private readonly files = new Set<string>();
  private readonly changed = new vscode.EventEmitter<string>();
  private readonly owned: vscode.Disposable;
  private searched?: Promise<void>;
  /** Whether the last search ended before it had seen every folder. */
  wasCutShort = false;

  /** Fires with a file that was found, saved or deleted. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly state: vscode.Memento) {
    const watcher = vscode.workspace.createFileSystemWatcher(CONFIG_GLOB);
    const addDocument = (document: vscode.TextDocument) => {
      if (isConfig(document) && !document.isUntitled) this.add(document.uri);
    };
    const addWatched = (uri: vscode.Uri) => {
      if (!isAmongRuns(vscode.workspace.asRelativePath(uri, false))) this.add(uri);
    };
    this.owned = vscode.Disposable.from(
      this.changed,
      watcher,
      watcher.onDidCreate(addWatched),
      watcher.onDidChange(addWatched),
      watcher.onDidDelete(({ fsPath }) => {
        this.files.delete(fsPath);
        this.announce(fsPath);
      }),
      vscode.workspace.onDidOpenTextDocument(addDocument),
      vscode.workspace.onDidSaveTextDocument(addDocument),
      vscode.workspace.onDidChangeWorkspaceFolders(
        () => void (this.searched ? this.search() : this.glance()),
      ),
    );
    vscode.workspace.textDocuments.forEach(addDocument);
    void this.glance();
  }

  async list(): Promise<string[]> {
    await (this.searched ?? this.search());
    return [...this.files].sort();
  }

  search(): Promise<void> {
    return (this.searched = findConfigs(roots()).then(({ files, complete }) => {
      for (const file of files) this.add(vscode.Uri.file(file));
      this.wasCutShort = !complete;
      if (!complete)
        log().info('The workspace is too large to search whole. Open an experiment file to add it.');
      void vscode.commands.executeCommand('setContext', 'trellis.hasSearched', complete);
      void vscode.commands.executeCommand('setContext', 'trellis.searchWasCutShort', !complete);
    }));
  }

  dispose(): void {
    this.owned.dispose();
  }

  /** Looks at the top of the workspace, and where there were experiment files before. */
  private async glance(): Promise<void> {
    const known = this.state.get<string[]>(KNOWN_KEY, []).map((file) =>
      access(file).then(
        () => [file],
        () => [],
      ),
    );
    const found = await Promise.all([...roots().map(configsIn), ...known]);
    for (const file of found.flat()) this.add(vscode.Uri.file(file));
  }

  private add({ fsPath }: vscode.Uri): void {
    this.files.add(fsPath);
    this.announce(fsPath);
  }

  private announce(file: string): void {
    void vscode.commands.executeCommand('setContext', 'trellis.hasConfig', this.files.size > 0);
    const known = new Set(this.state.get<string[]>(KNOWN_KEY, []));
    const belongs = this.files.has(file) && roots().some((root) => file.startsWith(root));
    if (belongs !== known.has(file)) {
      void this.state.update(
        KNOWN_KEY,
        belongs ? [...known, file] : [...known].filter((other) => other !== file),
      );
    }
    this.changed.fire(file);
  }
}

function roots(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
}
