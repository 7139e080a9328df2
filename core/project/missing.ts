// Files that a failure names, that the project's folder has, and that the run did not.
import { statSync } from 'node:fs';
import { join, posix } from 'node:path';

export interface Missing {
  /** From the project's folder: the outermost file or folder of which the run had nothing. */
  readonly name: string;
  readonly isFolder: boolean;
  /** Whether it was imported, and not opened. */
  readonly isModule: boolean;
}

const MODULE = /No module named '([\w.]+)'|Cannot find module '(\.[^']+)'/g;
const NOT_THERE =
  /no such file|not found|cannot (open|find)|can't open|could not (open|find)|unable to open|does not exist|FileNotFound|ENOENT/i;
const WORD = /'([^'\n]+)'|"([^"\n]+)"|[‘`]([^’'\n]+)[’']|([^\s'"‘’`:,()[\]]+)/g;

/**
 * @param had The names of the project's files that the run was given.
 * @param folders Where the run saw the project, since a message may name a whole path.
 */
export function findMissing(
  stderr: string,
  root: string,
  had: readonly string[],
  folders: readonly string[],
): Missing | null {
  const modules = [...stderr.matchAll(MODULE)].flatMap(([, python, node = '']) => {
    const stem = python?.replaceAll('.', '/') ?? node;
    return [stem, `${stem}.${python ? 'py' : 'js'}`];
  });
  const words = stderr
    .split('\n')
    .filter((line) => NOT_THERE.test(line))
    .flatMap((line) => [...line.matchAll(WORD)].map((match) => match.slice(1).find(Boolean) ?? ''));
  for (const [index, word] of [...modules, ...words.reverse()].entries()) {
    const above = folders.find((folder) => word.startsWith(folder));
    const name = posix
      .normalize(word.slice(above === undefined ? 0 : above.length + 1).replace(/\\+/g, '/'))
      .replace(/\/$/, '');
    if (/^(\.\.?(\/|$)|\/|\w:|$)/.test(name) || !kindOf(join(root, name))) continue;
    const parts = name.split('/');
    const absent = parts
      .map((_, depth) => parts.slice(0, depth + 1).join('/'))
      .find((path) => !had.some((file) => file === path || file.startsWith(`${path}/`)));
    if (absent !== undefined)
      return {
        name: absent,
        isFolder: kindOf(join(root, absent)) === 'folder',
        isModule: index < modules.length,
      };
  }
  return null;
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}
