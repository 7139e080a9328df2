import { readFileSync, statSync, type Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, messageOf } from '../core/errors';
import { decodeText } from '../core/text/decode';
import type { Document } from './language';

/** Ten times the size of the largest clusters' configuration files. */
export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const TOO_LARGE = `it is larger than ${MAX_FILE_BYTES / 1024 / 1024} MiB, the most that Trellis checks`;

const ABSENT = 'absent';
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'it does not exist',
  EACCES: 'you have no permission to read it',
};

/** Why a file gave no document, as a clause such as "it does not exist". */
export interface Unreadable {
  readonly reason: string;
}

/** Reads files as documents, and hands out the same object until a file changes. */
export class Disk {
  private readonly cache = new Map<string, { stamp: string; content: Document | Unreadable }>();

  load(path: string): Document | Unreadable {
    const stamp = stampOf(path);
    const cached = this.cache.get(path);
    if (cached?.stamp === stamp) return cached.content;
    const content = readDocument(path);
    this.cache.set(path, { stamp, content });
    return content;
  }

  read(path: string): Document | undefined {
    const content = this.load(path);
    return 'text' in content ? content : undefined;
  }

  forgetAllBut(isNeeded: (path: string) => boolean): void {
    for (const path of this.cache.keys()) if (!isNeeded(path)) this.cache.delete(path);
  }
}

/** A value that changes whenever a path's content or permissions do, or it appears or goes. */
export function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? describe(stats) : ABSENT;
  } catch {
    return ABSENT;
  }
}

export function stampInBackground(path: string): Promise<string> {
  return stat(path).then(describe, () => ABSENT);
}

function describe({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino}:${mode}:${size}:${mtimeMs}:${ctimeMs}`;
}

function readDocument(path: string): Document | Unreadable {
  try {
    const stats = statSync(path);
    // Reading a pipe or a device might never end.
    if (!stats.isFile()) return { reason: stats.isDirectory() ? 'it is a folder' : 'it is not a plain file' };
    if (stats.size > MAX_FILE_BYTES) return { reason: TOO_LARGE };
    return { path, ...decodeText(readFileSync(path)) };
  } catch (error) {
    return { reason: REASONS[codeOf(error) ?? ''] ?? messageOf(error) };
  }
}
