// Which case of one experiment is which of another. Names count files and values by position, and folders differ
// from host to host, so cases are matched by what the program is given, with each file under its path's ending.
import { isAbsolutePath } from '../gourd/input-parts';
import { groupBy } from '../group-by';
import { endingsOf, shortestEndings } from '../text/endings';
import { parseCaseKey } from './fields';
import { valuesOf } from './inputs';
import { splitByName, type Group } from './order';
import type { Results } from './results';

/** What a case's program is given, repetitions aside. */
interface Given {
  readonly key: string;
  readonly declared: string;
  readonly words: readonly { readonly text: string; readonly path: string | null }[];
}

export interface Counterparts {
  /** The reference's case for each of ours that has one. */
  readonly cases: ReadonlyMap<string, string>;
  /** Two files that were taken for one, although the folders that they lie in are named differently. */
  readonly moved: readonly [now: string, before: string] | undefined;
}

export function counterpartsOf(results: Results, reference: Results): Counterparts {
  const [ours, theirs] = [givenIn(results), givenIn(reference)];
  const paths = matchPaths(pathsIn(ours), pathsIn(theirs));
  const earlier = byContent(theirs, (path) => path);
  const cases = new Map<string, string>();
  for (const [content, own] of byContent(ours, (path) => paths.get(path) ?? '\0')) {
    const candidates = earlier.get(content) ?? [];
    for (const { key, declared } of own) {
      const isOnly = own.length === 1 && candidates.length === 1;
      const match = candidates.find((other) => isOnly || other.declared === declared);
      if (match) cases.set(key, match.key);
    }
  }
  const isHere = results.info.host === null && reference.info.host === null;
  const inOneProject = isHere && results.info.configFile === reference.info.configFile;
  const moved = [...paths].find(
    ([now, before]) => inOneProject && endingsOf(now)[1] !== endingsOf(before)[1],
  );
  return { cases, moved };
}

/** Two paths match when each ends in what tells the other apart among its own. */
function matchPaths(ours: readonly string[], theirs: readonly string[]): Map<string, string> {
  const byEnding = new Map([...shortestEndings(theirs)].map(([path, ending]) => [ending, path]));
  const matches = new Map<string, string>();
  for (const [path, own] of shortestEndings(ours)) {
    const match = endingsOf(path)
      .map((ending) => byEnding.get(ending))
      .find((other) => other !== undefined && endingsOf(other).includes(own));
    if (match !== undefined) matches.set(path, match);
  }
  return matches;
}

function pathsIn(cases: readonly Given[]): string[] {
  return cases.flatMap(({ words }) => words.flatMap(({ path }) => path ?? []));
}

function byContent(cases: readonly Given[], identify: (path: string) => string): Map<string, Given[]> {
  return groupBy(cases, ({ words }) =>
    words.map(({ text, path }) => (path === null ? text : text + identify(path))).join('\n'),
  );
}

function givenIn(results: Results): Given[] {
  return [...splitByName(results.runs, results.cases)].map(([key, runs]) => {
    const file = results.column('file').value(runs[0]);
    const args = argumentsOf(results, runs);
    // A parameter that stands among the arguments is there already, whatever it is named.
    const unseen = results.settings.filter(({ texts }) => !args.includes(texts?.at(runs[0]) ?? ''));
    const words = [String(file ?? ''), ...args, ...valuesOf(unseen, runs[0]).sort()].map(splitOffPath);
    return { key, declared: parseCaseKey(key).declared, words };
  });
}

/** Without those that are a repetition's value in every run. */
function argumentsOf(results: Results, runs: Group): string[] {
  const column = results.column('args');
  const wordsOf = (run: number) =>
    (String(column.value(run) ?? '').match(/"(?:[^"\\]|\\.)*"|\S+/g) ?? []).map((word) =>
      word.startsWith('"') ? (JSON.parse(word) as string) : word,
    );
  const all = (results.repetitions.length > 0 ? runs : [runs[0]]).map((run) => ({
    run,
    words: wordsOf(run),
  }));
  const repeats = (place: number) =>
    results.repetitions.some(({ texts }) => all.every(({ run, words }) => words[place] === texts?.at(run)));
  return (all[0]?.words ?? []).filter((_, place) => !repeats(place));
}

/** A path is a whole word, or follows an `=`. */
function splitOffPath(word: string): Given['words'][number] {
  const start = isAbsolutePath(word) ? 0 : word.indexOf('=') + 1;
  const path = word.slice(start);
  return isAbsolutePath(path) ? { text: word.slice(0, start), path } : { text: word, path: null };
}
