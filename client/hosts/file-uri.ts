import * as vscode from 'vscode';

export const FILE_SCHEME = 'trellis-file';

export interface HostFile {
  /** Null for a file of this machine that is too large to open whole. */
  readonly host: string | null;
  readonly path: string;
}

/** The host goes in the query, because an authority loses its case. */
export function uriOfFile({ host, path }: HostFile): vscode.Uri {
  const query = JSON.stringify({ host: host ?? '' });
  return host === null
    ? vscode.Uri.file(path).with({ scheme: FILE_SCHEME, query })
    : vscode.Uri.from({ scheme: FILE_SCHEME, path, query });
}

export function fileOfUri(uri: vscode.Uri): HostFile {
  const { host } = JSON.parse(uri.query) as { host?: unknown };
  if (typeof host === 'string' && host !== '') return { host, path: uri.path };
  return { host: null, path: uri.with({ scheme: 'file' }).fsPath };
}
