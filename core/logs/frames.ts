// The places in source files that a log names, and which files of this machine those are.
import { statSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';

/** Where the code that wrote a log came from. */
export interface Origin {
  /** The project's folder on this machine; then any others that it could be. */
  readonly projects: readonly string[];
  /** The folders of the host that held the project's files: a snapshot, or where the program worked. */
  readonly roots: readonly string[];
}

export interface Frame {
  /** Where it stands in the log's text. */
  readonly start: number;
  readonly end: number;
  readonly path: string;
  /** False for a file that only the log's host has, such as a library's. */
  readonly isHere: boolean;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

const ENDINGS = 'py|pyx|c|cc|cpp|cxx|c\\+\\+|h|hh|hpp|hxx|cu|cuh|rs|r|jl|f|f90|sh|sbatch|slurm';
/** Python's own form; then `a.c:12:5` of compilers, gdb, sanitizers, Rust and Julia, R's `a.R#12`, and the shell's. */
const PLACE = new RegExp(
  String.raw`File "([^"\n]{1,4096})", line (\d+)|\.(?:${ENDINGS})(?::|#|: line )(\d+)(?::(\d+))?`,
  'gi',
);
const LONGEST_PATH = 500;
/** A library's utils.py is not the project's. */
const LIBRARY =
  /(site|dist)-packages\/|\/lib(64)?\/(python|R\/)|^\/(usr\/(include|lib|share)|rustc)\/|\/\.(cargo|rustup|julia)\//;

/** The frames in a log whose files can be opened. `isRemote` says that another machine wrote it. */
export function findFrames(text: string, origin: Origin, isRemote: boolean): Frame[] {
  const known = new Map<string, string | undefined>();
  const locate = (path: string) => {
    if (!known.has(path)) known.set(path, findHere(path, origin, isRemote));
    return known.get(path);
  };
  return [...text.matchAll(PLACE)].flatMap((match): Frame | [] => {
    const [whole, quoted, quotedLine, line = quotedLine, column = 1] = match;
    const readings = quoted
      ? [{ start: match.index + 'File '.length, path: quoted }]
      : pathsEnding(text, match);
    const at = { end: match.index + whole.length, line: Number(line), column: Number(column) };
    for (const { start, path } of readings) {
      const here = locate(path);
      if (here !== undefined) return { ...at, start, path: here, isHere: true };
    }
    const there = readings.at(-1);
    return isRemote && there?.path.startsWith('/') ? { ...at, ...there, isHere: false } : [];
  });
}

/** Nothing marks where an unquoted path begins: at the last absolute one, if it has spaces, or with its last word. */
function pathsEnding(text: string, match: RegExpExecArray): { start: number; path: string }[] {
  const end = match.index + match[0].search(/[:#]/);
  const reach = text.slice(Math.max(0, end - LONGEST_PATH), end);
  const before = reach.slice(reach.lastIndexOf('\n') + 1);
  const absolute = [...before.matchAll(/(?<=^|[\s('"[])(~?\/|[a-z]:[/\\])/gi)].at(-1)?.index;
  const word = [...before.matchAll(/[\s('"[<=,@]/g)].at(-1)?.index ?? -1;
  const starts = absolute === undefined || absolute > word ? [word + 1] : [absolute, word + 1];
  return starts.map((start) => ({ start: end - before.length + start, path: before.slice(start) }));
}

function findHere(written: string, { projects, roots }: Origin, isRemote: boolean): string | undefined {
  const path = written.replaceAll('\\', '/');
  const inProject = (name: string) => projects.map((project) => join(project, name)).find(isFile);
  // A compiler that ran in a build folder names ../src/a.c.
  if (!/^(~?\/|[a-z]:\/)/i.test(path)) return inProject(path.replace(/^(\.\.?\/)+/, ''));
  for (const root of roots.map((folder) => `${folder.replaceAll('\\', '/')}/`)) {
    const found = path.startsWith(root) && !LIBRARY.test(path) && inProject(path.slice(root.length));
    if (found) return found;
  }
  // On Windows, to look at //server/share would be to log in there.
  if (!isRemote && isAbsolute(written) && !path.startsWith('//') && isFile(written)) return written;
  if (LIBRARY.test(path)) return undefined;
  // An upload, a clone or a build of the project elsewhere: a file's name alone would be a guess.
  const parts = path.split('/');
  for (let first = 1; first < parts.length; first++) {
    const isTelling = first < parts.length - 1 || projects.some((one) => basename(one) === parts[first - 1]);
    const found = isTelling && inProject(parts.slice(first).join('/'));
    if (found) return found;
  }
  return undefined;
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A log may name what no file system takes for a path.
    return false;
  }
}
