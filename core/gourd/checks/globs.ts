import { basename } from 'node:path';
import { UserError } from '../../errors';
import { plural } from '../../text/plural';
import type { Problem } from '../../text/problem';
import { type Glob, globKey } from '../count';
import { MAX_PATTERN_LENGTH, MAX_SEARCHED_FOLDERS } from '../limits';
import { type GlobSearch, pathHere, type WrittenPath } from '../paths';
import { problem } from '../rules';
import { windowsPath } from './files';
import { quoted, type Subject } from './subject';

/** What a pattern may look through without drawing on the file's budget. */
const FREE_FOLDERS = 4;

/** What each pattern matches on this machine, by `globKey`. One that could not be searched has no entry. */
export type Matches = Map<string, readonly string[]>;

/** Searches each pattern of the file once, and adds what it finds to `matches`. */
export async function checkGlobs(
  subject: Subject,
  paths: readonly WrittenPath[],
  search: (glob: Glob) => Promise<GlobSearch>,
  matches: Matches,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const searchWithinBudget = budgeted(search);
  for (const place of paths) {
    const glob = globOf(place);
    if (!glob || pathHere(subject, glob.pattern) === undefined) continue;
    const { span } = place.node;
    if (glob.pattern === '' || glob.pattern.length > MAX_PATTERN_LENGTH) {
      const message = `"path|" must be followed by a pattern of at most ${MAX_PATTERN_LENGTH} characters.`;
      if (place.role === 'argument') problems.push(problem('invalid-value', span, message));
      continue;
    }
    try {
      const found = matches.get(globKey(glob)) ?? (await searchWithinBudget(glob));
      matches.set(globKey(glob), found);
      problems.push(...(found.length === 0 ? [noMatch(subject, place)] : hiddenMatch(place, found)));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      // Searching on could take as long again for each further pattern.
      return [...problems, problem('glob-limit', span, error.message)];
    }
  }
  return problems;
}

export function globOf({ written, role }: WrittenPath): Glob | undefined {
  return role === 'glob' || role === 'argument'
    ? { pattern: written, filesOnly: role === 'glob' }
    : undefined;
}

/** Each search has limits of its own, but a file may have any number of patterns. */
function budgeted(search: (glob: Glob) => Promise<GlobSearch>): (glob: Glob) => Promise<readonly string[]> {
  let spent = 0;
  return async (glob) => {
    const { found, folders } = await search(glob);
    spent += Math.max(0, folders - FREE_FOLDERS);
    if (spent <= MAX_SEARCHED_FOLDERS) return found;
    throw new UserError(
      `The patterns up to here look through more than ${plural(MAX_SEARCHED_FOLDERS, 'folder')} together.`,
      'Narrow them down.',
    );
  };
}

function noMatch(subject: Subject, place: WrittenPath): Problem {
  const { node, written, role } = place;
  let advice = "A relative pattern starts at the config's folder.";
  if (/\{[^{}]*,/.test(written)) advice = 'Braces are not expanded: use *, ?, [ab] or **.';
  if (written !== written.trim()) advice = 'It has white space around it.';
  const message = `${quoted(written)} matches ${role === 'glob' ? 'no file' : 'nothing'}. ${advice}`;
  return windowsPath(subject, place) ?? problem('empty-glob', node.span, message);
}

function hiddenMatch({ node, written }: WrittenPath, found: readonly string[]): Problem[] {
  const hidden = basename(written).startsWith('.')
    ? undefined
    : found.find((path) => /[/\\]\.[^/\\]*$/.test(path));
  if (hidden === undefined) return [];
  const message = `This also matches the hidden ${quoted(basename(hidden))}. Start the name with [!.] to leave such files out.`;
  return [problem('hidden-match', node.span, message)];
}
