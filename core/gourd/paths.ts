import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { codeOf } from '../errors';
import { globHere, type GlobOptions } from '../hosts/glob';
import { resolveLocalPath } from '../hosts/local-site';
import { parseArgument } from './arguments';
import type { CheckOptions } from './checks/subject';
import type { Config } from './config';
import type { Glob } from './count';
import { type Role, type Shape, walk } from './format/shape';
import { parseFetch } from './format/values';
import { isString, type StringNode, type TomlNode } from './toml/tree';

/** A path or a pattern that a string of the file holds. */
export interface WrittenPath {
  readonly node: StringNode;
  readonly written: string;
  /** `argument` is the pattern of a `path|`. */
  readonly role: Exclude<Role, 'fetch' | 'url' | 'program' | 'template'>;
}

export type FileKind = 'file' | 'folder' | 'missing' | 'denied';

export function pathsIn(root: TomlNode, format: Shape): WrittenPath[] {
  const paths: WrittenPath[] = [];
  walk(root, format, (node, { role }) => {
    if (
      !isString(node) ||
      !role ||
      role === 'url' ||
      role === 'program' ||
      role === 'template' ||
      node.value.includes('\0')
    )
      return;
    if (role === 'argument') {
      const argument = parseArgument(node.value);
      if (argument.kind === 'path') paths.push({ node, written: argument.pattern, role });
      return;
    }
    const written = role === 'fetch' ? parseFetch(node.value)?.store : node.value;
    if (written) paths.push({ node, written, role: role === 'fetch' ? 'store' : role });
  });
  return paths;
}

/** The path on this machine, unless it names a file of the remote host. */
export function pathHere(
  { config, options }: { readonly config: Pick<Config, 'file'>; readonly options: CheckOptions },
  written: string,
): string | undefined {
  const isRooted = isAbsolute(written) || /^~([/\\]|$)/.test(written);
  return options.remote && isRooted ? undefined : resolveLocalPath(dirname(config.file), written);
}

export interface GlobSearch {
  readonly found: readonly string[];
  /** How many folders it took. */
  readonly folders: number;
}

export async function searchGlob(
  folder: string,
  { pattern, filesOnly }: Glob,
  onPath?: GlobOptions['onPath'],
): Promise<GlobSearch> {
  const atHome = /^~[/\\]/.test(pattern);
  let folders = 0;
  const found = await globHere(atHome ? homedir() : folder, atHome ? `.${pattern.slice(1)}` : pattern, {
    filesOnly,
    onPath(path) {
      folders++;
      onPath?.(path);
    },
  });
  return { found, folders };
}

export function kindOf(path: string): FileKind {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? (stats.isDirectory() ? 'folder' : 'file') : 'missing';
  } catch (error) {
    return codeOf(error) === 'EACCES' ? 'denied' : 'missing';
  }
}

/** Whether a program lies in the `bin` of a Python environment, which is of use only on the machine that made it. */
export function isInEnvironment(path: string): boolean {
  return kindOf(join(path, '..', '..', 'pyvenv.cfg')) === 'file';
}

/** Whether a file is text with no `#!` line, which the system cannot start. */
export function lacksInterpreter(path: string): boolean {
  const head = Buffer.alloc(256);
  let file: number | undefined;
  try {
    // Opening a pipe would wait for a writer.
    if (!statSync(path).isFile()) return false;
    file = openSync(path, 'r');
    const start = head.toString('latin1', 0, readSync(file, head));
    return !start.startsWith('#!') && !start.includes('\0') && !/\.(cmd|bat)$/i.test(path);
  } catch {
    return false;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
