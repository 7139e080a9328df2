// The package ssh-config would not do here: it does not follow Include, and it runs `Match exec` commands
// synchronously, which would block the editor just to list the hosts.
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { homedir, userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf } from '../../errors';
import { isMissing } from '../files';
import { globHere } from '../glob';
import { LoginError } from './errors';

/** As in OpenSSH. */
export const MAX_INCLUDE_DEPTH = 16;

export const SYSTEM_SSH_FOLDER =
  process.platform === 'win32' ? join(process.env.ProgramData ?? 'C:\\ProgramData', 'ssh') : '/etc/ssh';

export interface Directive {
  /** In lower case. */
  readonly keyword: string;
  readonly words: readonly string[];
  /** All that follows the keyword, for a command that a shell will read. */
  readonly text: string;
  /** For `Include`, the directives of each file that it names. */
  readonly included?: readonly ConfigFile[];
}

export type ConfigFile = readonly Directive[];

/** The given file alone, as with `ssh -F`; otherwise the user's and then the system's. */
export async function readSshConfig(file?: string): Promise<ConfigFile[]> {
  const own = join(homedir(), '.ssh');
  if (file !== undefined) return [await readDirectives(expandHome(file), own, 0, true)];
  return Promise.all([
    readDirectives(join(own, 'config'), own, 0),
    readDirectives(join(SYSTEM_SSH_FOLDER, 'ssh_config'), SYSTEM_SSH_FOLDER, 0),
  ]);
}

/** The names that `Host` lines spell out, in their order. */
export function hostNames(files: readonly ConfigFile[]): string[] {
  const names = files.flat().flatMap(({ keyword, words, included = [] }) => {
    return keyword === 'host' ? words.filter((word) => !/[*?!]/.test(word)) : hostNames(included);
  });
  return [...new Set(names)];
}

/** Expands `~` and `~user`. */
export function expandHome(path: string): string {
  const [start, user] = /^~([\w.-]*)(?=[/\\]|$)/.exec(path) ?? [];
  if (start === undefined) return path;
  const rest = path.slice(start.length);
  if (!user || user === userInfo().username) return join(homedir(), rest);
  // Node cannot look up another user, and those of a directory service are not in the file.
  const listed = systemTable('/etc/passwd', ':').find(([name]) => name === user)?.[5];
  return join(listed ?? join(dirname(homedir()), user), rest);
}

/** The rows of a small file such as /etc/services; none where the system lacks it. */
export function systemTable(file: string, separator: string | RegExp): string[][] {
  try {
    return readFileSync(file, 'utf8')
      .split('\n')
      .map((line) => line.split(separator));
  } catch {
    return [];
  }
}

async function readDirectives(
  file: string,
  base: string,
  depth: number,
  needed = false,
): Promise<ConfigFile> {
  if (depth > MAX_INCLUDE_DEPTH) {
    throw new LoginError(`${file} is included more than ${MAX_INCLUDE_DEPTH} deep.`, 'Break the circle.');
  }
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    if (isMissing(error) && !needed) return '';
    throw new LoginError(`Cannot read the SSH config ${file}: ${messageOf(error)}.`, 'Check its path.');
  });
  const directives: Directive[] = [];
  for (const directive of text.split('\n').flatMap(parseLine)) {
    if (directive.keyword !== 'include') {
      directives.push(directive);
      continue;
    }
    const included: ConfigFile[] = [];
    for (const word of directive.words) {
      for (const match of await filesMatching(resolve(base, expandHome(word)))) {
        included.push(await readDirectives(match, base, depth + 1));
      }
    }
    directives.push({ ...directive, included });
  }
  return directives;
}

function parseLine(line: string): Directive[] {
  const [, keyword, text] = /^(\w+)(?:\s*=\s*|\s+)(.+)$/.exec(line.trim()) ?? [];
  if (keyword === undefined || text === undefined) return [];
  const written: string[] = text.match(/(?:\\["' ]|"[^"]*"|'[^']*'|\S)+/g) ?? [];
  const comment = written.findIndex((word) => word.startsWith('#'));
  const words = (comment < 0 ? written : written.slice(0, comment)).map((word) =>
    word.replace(/\\(["' ])|"([^"]*)"|'([^']*)'/g, '$1$2$3'),
  );
  return [{ keyword: keyword.toLowerCase(), words, text }];
}

async function filesMatching(pattern: string): Promise<string[]> {
  if (!/[*?]/.test(pattern)) return [pattern];
  const matches = await globHere('/', pattern, { filesOnly: true });
  // As in a shell, a wildcard passes over hidden files, such as an editor's swap files.
  return matches.filter((match) => basename(pattern).startsWith('.') || !basename(match).startsWith('.'));
}
