import { join } from 'node:path';
import * as vscode from 'vscode';
import { messageOf, UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { SeenFiles } from '../../core/hosts/remote/seen-files';
import { readTail, textOfTail, type Tail } from '../../core/hosts/tail';
import { renderLog, type RenderedLog } from '../../core/logs/render';
import { log } from '../log';
import { FILE_SCHEME, fileOfUri } from './file-uri';
import { LogLooks } from './log-looks';

/** A file on the screen is looked at this often while it grows, and ever less often once it stops. */
const FOLLOW_MS = { shortest: 1000, longest: 5000 };

interface Followed {
  tail: Tail | null;
  shown: RenderedLog;
}

/** Read-only documents that show the end of a host's file, and grow with it while they are on the screen. */
export class FollowedFiles implements vscode.Disposable {
  private readonly files = new Map<string, Followed>();
  private readonly seen: SeenFiles;
  private readonly listeners: { dispose(): unknown }[];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    context: vscode.ExtensionContext,
    private readonly connect: (name: string | null) => Promise<Host>,
    private readonly changed: vscode.EventEmitter<vscode.Uri>,
  ) {
    this.seen = new SeenFiles(join(context.globalStorageUri.fsPath, 'seen'));
    this.listeners = [
      new LogLooks((uri) => this.files.get(uri.toString())?.shown.spans),
      vscode.window.onDidChangeVisibleTextEditors(() => this.schedule(0)),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.files.delete(uri.toString())),
    ];
  }

  async textOf(uri: vscode.Uri): Promise<string> {
    const known = this.files.get(uri.toString());
    if (known) return known.shown.text;
    const file: Followed = { tail: null, shown: { text: '', spans: [] } };
    try {
      await this.update(uri, file);
    } catch (error) {
      const { host, path } = fileOfUri(uri);
      const copy = host !== null && error instanceof UserError ? await this.seen.recall(host, path) : null;
      if (copy === null) throw error;
      file.shown = show(uri, `[As last seen. ${messageOf(error)}]\n${copy}`);
    }
    this.files.set(uri.toString(), file);
    this.schedule(FOLLOW_MS.shortest);
    return file.shown.text;
  }

  async hasCopy(host: string, path: string): Promise<boolean> {
    return (await this.seen.recall(host, path)) !== null;
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.files.clear();
    for (const listener of this.listeners) listener.dispose();
  }

  /** Returns whether the text changed. */
  private async update(uri: vscode.Uri, file: Followed): Promise<boolean> {
    const { host, path } = fileOfUri(uri);
    const tail = await readTail(await this.connect(host), path, file.tail);
    if (tail !== null && tail === file.tail) return false;
    const text = tail ? textOfTail(tail) : '[This file does not exist. It will be shown once it does.]\n';
    if (tail !== null && host !== null)
      await this.seen.keep(host, path, text).catch((error: unknown) => log().warn(messageOf(error)));
    const before = file.shown.text;
    Object.assign(file, { tail, shown: show(uri, text) });
    return file.shown.text !== before;
  }

  private schedule(delay: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.look(delay), delay);
  }

  private async look(lastDelay: number): Promise<void> {
    const shown = vscode.window.visibleTextEditors.filter(
      ({ document }) => document.uri.scheme === FILE_SCHEME,
    );
    if (shown.length === 0) return;
    let grew = false;
    for (const { document } of shown) {
      const file = this.files.get(document.uri.toString());
      // While the host is out of reach the text stays, and the status bar says why.
      if (!file || !(await this.update(document.uri, file).catch(() => false))) continue;
      this.changed.fire(document.uri);
      grew = true;
    }
    const { shortest, longest } = FOLLOW_MS;
    this.schedule(grew ? shortest : Math.min(longest, Math.max(shortest, lastDelay * 1.5)));
  }
}

function show(uri: vscode.Uri, text: string): RenderedLog {
  return fileOfUri(uri).log ? renderLog(text) : { text, spans: [] };
}
