import type { Dirent } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, parse, resolve, sep } from 'node:path';
import { UserError } from '../errors';
import { plural } from '../text/plural';
import { yieldingForEach } from '../yielding';

export interface GlobLimits {
  readonly matches: number;
  /** Files and folders looked at, matching or not. */
  readonly entries: number;
  readonly folders: number;
}

/** What one pattern may cost. The search stops at once past any of these. */
export const GLOB_LIMITS: GlobLimits = { matches: 250_000, entries: 1_000_000, folders: 50_000 };

export interface GlobOptions {
  /** Leave folders out, as for standard input. */
  readonly filesOnly?: boolean;
  readonly limits?: GlobLimits;
  /** Told of each path whose change could change the answer. */
  readonly onPath?: (path: string) => void;
}

/**
 * The absolute paths that a pattern matches on this machine, in code-unit order. The dialect is Gourd's:
 * `*`, `?`, `[a-z]`, `[!a-z]` and `**`; wildcards match dot files, and links are followed. Glob libraries give
 * `(`, `{` and `!` meanings of their own, and cannot stop at a limit.
 */
export async function globHere(
  folder: string,
  pattern: string,
  options: GlobOptions = {},
): Promise<string[]> {
  const { root } = parse(pattern);
  const parts = pattern.slice(root.length).split(sep === '/' ? '/' : /[/\\]/);
  const segments = parts.filter(
    (part, index) => part !== '' && !(part === '**' && parts[index - 1] === '**'),
  );
  if (segments.at(-1) === '**') segments.push('*');
  const search = new Search(pattern, options);
  let found: Entry[] = [{ path: resolve(folder, root), isFolder: true }];
  for (const segment of segments) found = await search.step(found, segment);
  if (!/[*?]/.test(segments.at(-1) ?? '')) for (const { path } of found) options.onPath?.(path);

  const foldersOnly = parts.at(-1) === '';
  const wanted = found.filter(({ isFolder }) => (isFolder ? !options.filesOnly : !foldersOnly));
  search.demand(wanted.length, 'matches', 'matches');
  return wanted.map(({ path }) => path).sort();
}

export function hasWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

interface Entry {
  readonly path: string;
  readonly isFolder: boolean;
}

class Search {
  private entries = 0;
  private readonly listings = new Map<string, Dirent[]>();

  constructor(
    private readonly pattern: string,
    private readonly options: GlobOptions,
  ) {}

  /** What one more segment of the pattern leads to. */
  async step(from: readonly Entry[], segment: string): Promise<Entry[]> {
    const found = new Map<string, Entry>();
    const matcher = segmentMatcher(segment);
    for (const { path, isFolder } of from) {
      if (!isFolder) continue;
      if (segment === '**') await this.descend(path, await realpath(path).catch(() => path), [], found);
      else for (const entry of await this.match(path, segment, matcher)) found.set(entry.path, entry);
    }
    return [...found.values()];
  }

  demand(count: number, limit: keyof GlobLimits, verb: string): void {
    const most = (this.options.limits ?? GLOB_LIMITS)[limit];
    if (count <= most) return;
    throw new UserError(
      `The pattern "${this.pattern}" ${verb} more than ${plural(most, limit === 'folders' ? 'folder' : 'file')}.`,
      'Narrow it down.',
    );
  }

  private async match(folder: string, segment: string, matcher: RegExp): Promise<Entry[]> {
    // A name such as `runs [old]` means itself where it exists.
    const literal = /[*?]/.test(segment) ? undefined : await entryAt(join(folder, segment));
    if (literal) return [literal];
    if (!hasWildcard(segment)) {
      this.options.onPath?.(join(folder, segment));
      return [];
    }
    const matches: Entry[] = [];
    const links: string[] = [];
    await yieldingForEach(await this.list(folder), (child) => {
      if (!matcher.test(child.name)) return;
      const path = join(folder, child.name);
      if (child.isSymbolicLink()) links.push(path);
      else matches.push({ path, isFolder: child.isDirectory() });
    });
    for (const link of links) {
      const entry = await entryAt(link);
      if (entry) matches.push(entry);
    }
    return matches;
  }

  /** Adds a folder and all below it. `above` holds real paths, so that a link back up is not followed. */
  private async descend(
    path: string,
    real: string,
    above: string[],
    found: Map<string, Entry>,
  ): Promise<void> {
    if (found.has(path) || above.includes(real)) return;
    found.set(path, { path, isFolder: true });
    for (const child of await this.list(path)) {
      if (child.isFile()) continue;
      const below = join(path, child.name);
      if (child.isDirectory()) await this.descend(below, join(real, child.name), [...above, real], found);
      else if ((await entryAt(below))?.isFolder) {
        await this.descend(below, await realpath(below), [...above, real], found);
      }
    }
  }

  private async list(folder: string): Promise<Dirent[]> {
    const known = this.listings.get(folder);
    if (known) return known;
    this.options.onPath?.(folder);
    const children = await readdir(folder, { withFileTypes: true }).catch(() => []);
    this.listings.set(folder, children);
    this.entries += children.length;
    this.demand(this.entries, 'entries', 'looks through');
    this.demand(this.listings.size, 'folders', 'looks through');
    return children;
  }
}

/** Undefined for a broken link too. */
function entryAt(path: string): Promise<Entry | undefined> {
  return stat(path).then(
    (stats) => ({ path, isFolder: stats.isDirectory() }),
    () => undefined,
  );
}

function segmentMatcher(segment: string): RegExp {
  const pieces = [''];
  for (const [token] of segment.matchAll(/\[!?.[^\]]{0,255}\]|\*+|./gsu)) {
    if (token.startsWith('*')) pieces.push('');
    else pieces.push(`${pieces.pop() ?? ''}${tokenSource(token)}`);
  }
  const [first = '', ...rest] = pieces;
  const last = rest.pop();
  // Each inner piece takes its first fit for good, or `*a*a*a*b` would backtrack without end.
  const inner = rest.map((piece, index) => `(?=(.*?${piece}))\\${index + 1}`).join('');
  return new RegExp(`^${first}${inner}${last === undefined ? '' : `.*${last}`}$`, 'su');
}

function tokenSource(token: string): string {
  if (token === '?') return '.';
  if (!token.startsWith('[') || token.length === 1) return escaped(token);
  const negated = token.startsWith('[!') && token.length > 3;
  const members = [...token.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu)].map(
    ([, low = '', high = low]) =>
      codePoint(low) <= codePoint(high) ? `${escaped(low)}-${escaped(high)}` : '',
  );
  return `[${negated ? '^' : ''}${members.join('')}]`;
}

function escaped(character: string): string {
  return `\\u{${codePoint(character).toString(16)}}`;
}

function codePoint(character: string): number {
  return character.codePointAt(0) ?? 0;
}
