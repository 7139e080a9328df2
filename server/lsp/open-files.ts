import { resolve } from 'node:path';
import { TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { Disk } from '../disk';
import type { Document } from '../language';

/** The files as the user sees them: the editor's buffers, over the disk. */
export class OpenFiles {
  readonly buffers = new TextDocuments(TextDocument);
  readonly disk = new Disk();
  private readonly uris = new Map<string, string>();
  private readonly documents = new Map<string, Document>();
  private readonly mounted = new Map<string, { uri: string; document: Document }>();

  constructor() {
    this.buffers.onDidOpen(({ document }) => this.uris.set(pathOf(document.uri), document.uri));
    this.buffers.onDidClose(({ document }) => {
      this.uris.delete(pathOf(document.uri));
      this.documents.delete(document.uri);
    });
  }

  /** The document of an open buffer. Only the disk can tell how it is encoded. */
  documentOf(buffer: TextDocument): Document {
    const path = pathOf(buffer.uri);
    const text = buffer.getText();
    const encoding = this.disk.read(path)?.encoding ?? 'utf-8';
    const known = this.documents.get(buffer.uri);
    const mount = this.mounted.get(path)?.document.mount;
    if (known?.text === text && known.encoding === encoding && known.mount === mount) return known;
    const document = { path, text, encoding, languageId: buffer.languageId, mount };
    this.documents.set(buffer.uri, document);
    return document;
  }

  read(path: string): Document | undefined {
    const buffer = this.buffers.get(this.uris.get(path) ?? '');
    return buffer ? this.documentOf(buffer) : (this.mounted.get(path)?.document ?? this.disk.read(path));
  }

  /** Takes the files of another machine, in place of those that it had. `root` is the URI of its `/`. */
  mount(root: string, files: readonly { uri: string; text: string }[]): void {
    const mount = pathOf(root);
    for (const [path, { document }] of this.mounted) if (document.mount === mount) this.mounted.delete(path);
    for (const { uri, text } of files) {
      const path = pathOf(uri);
      this.mounted.set(path, { uri, document: { path, text, encoding: 'utf-8', mount } });
    }
  }

  /** Clients spell URIs differently, so an open file keeps the spelling that it came with. */
  uriOf(path: string): string {
    return this.uris.get(path) ?? this.mounted.get(path)?.uri ?? URI.file(path).toString();
  }
}

/** A buffer that is no file gets a path in a folder that does not exist, so that it has no siblings. */
export function pathOf(uri: string): string {
  const parsed = URI.parse(uri);
  return resolve(parsed.scheme === 'file' ? parsed.fsPath : `/${parsed.scheme}:/${parsed.path}`);
}
