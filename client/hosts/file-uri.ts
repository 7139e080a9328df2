import * as vscode from 'vscode';
import type { Origin } from '../../core/logs/frames';

export const FILE_SCHEME = 'trellis-file';

/** What makes a file a log: it is shown as a terminal would show it, and its stack frames are links. */
export interface Log {
  /** For its tab. It must not end as a file's name does, which would choose the highlighting. */
  readonly title: string;
  readonly origin: Origin;
}

export interface HostFile {
  /** Null for a file of this machine. */
  readonly host: string | null;
  readonly path: string;
  readonly log?: Log;
}

/** The host goes in the query, because an authority loses its case. A tab is named after the path's last part. */
export function uriOfFile({ host, path, log }: HostFile): vscode.Uri {
  const query = JSON.stringify({ host: host ?? '', ...(log && { path, log }) });
  const place = host === null ? vscode.Uri.file(path) : vscode.Uri.from({ scheme: FILE_SCHEME, path });
  const title = log ? `/${log.title.replace(/[/\\]/g, '∕').replace(/\p{Cc}+/gu, ' ')}` : '';
  return place.with({ scheme: FILE_SCHEME, path: place.path + title, query });
}

export function fileOfUri(uri: vscode.Uri): HostFile {
  const { host, path, log } = JSON.parse(uri.query) as Partial<HostFile>;
  if (host) return { host, path: path ?? uri.path, log };
  return { host: null, path: path ?? uri.with({ scheme: 'file' }).fsPath, log };
}
