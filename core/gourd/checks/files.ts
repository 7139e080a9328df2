import { readdirSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { isExecutable } from '../../hosts/files';
import { hasWildcard } from '../../hosts/glob';
import { findOnPath } from '../../hosts/programs';
import { memo } from '../../memo';
import type { Fix, Problem, Severity } from '../../text/problem';
import { closest } from '../../text/suggest';
import { isInterpreter } from '../command/scripts';
import {
  isInEnvironment,
  kindOf,
  lacksInterpreter,
  pathHere,
  type FileKind,
  type WrittenPath,
} from '../paths';
import { readFetch } from '../read';
import { problem, type RuleName } from '../rules';
import { withForwardSlashes } from '../toml/mistakes';
import { textAt } from '../toml/syntax';
import { nameSpanOf } from '../toml/tree';
import { replacement, tomlString } from '../toml/write';
import { quoted, type Subject } from './subject';
import { commandFix } from './to-command';

/** The paths of the file against the disk; patterns apart. */
export function* checkFiles(
  subject: Subject,
  paths: readonly WrittenPath[],
  dependOn: (path: string) => void,
): Generator<Problem> {
  const listings = new Map<string, string[]>();
  const kinds = new Map<string, FileKind>();
  const faults = new Map<string, ReturnType<typeof startFault>>();
  for (const place of paths) {
    const { node, written, role } = place;
    if (role === 'glob' || role === 'argument') continue;
    // The schema is read here, wherever the runs go, and has a check of its own.
    const path = pathHere(node.name === 'input_schema' ? { ...subject, options: {} } : subject, written);
    const kind = path === undefined ? undefined : memo(kinds, path, () => kindOf(path));
    const windows = kind === 'file' || kind === 'folder' ? undefined : windowsPath(subject, place);
    if (windows) yield windows;
    if (windows || path === undefined) continue;
    if (role !== 'folder') dependOn(path);
    if (kind === (role === 'folder' ? 'file' : 'folder')) {
      const wanted = role === 'folder' ? 'a file, but a folder' : 'a folder, but a file';
      yield problem('wrong-file-type', node.span, `${quoted(written)} is ${wanted} belongs here.`);
    } else if (role === 'folder' || role === 'store') {
      continue;
    } else if (kind === 'denied') {
      yield problem('missing-file', node.span, `You have no permission to reach ${quoted(written)}.`);
    } else if (kind === 'missing') {
      yield missingFile(subject, place, path, listings);
    } else if (role === 'executable') {
      const fault = memo(faults, path, () => startFault(subject, path));
      const fixes = fault && node.name === 'binary' ? commandFix(subject, node.parent) : [];
      if (fault)
        yield problem(fault.rule, node.span, `${quoted(written)} ${fault.text}`, {
          severity: fault.severity,
          fixes,
        });
    }
  }
}

/** Why a file cannot be started as a program; null if it can. */
function startFault(
  { options }: Subject,
  path: string,
): { rule: RuleName; severity: Severity; text: string } | null {
  if (!isExecutable(path)) {
    const text = 'is not executable. Allow it with chmod +x, and give a script a #! line.';
    return { rule: 'not-executable', severity: 'error', text };
  }
  if (options.remote && isInEnvironment(path)) {
    const text =
      'would reach the host without its packages. Use a command, and activate an environment of the host in "setup".';
    return { rule: 'environment-path', severity: 'warning', text };
  }
  if (!lacksInterpreter(path)) return null;
  return {
    rule: 'not-executable',
    severity: 'warning',
    text: 'has no #! line to say which program runs it.',
  };
}

/** A stored file is never fetched again, so a second URL for it would silently get the first one's contents. */
export function* checkDownloads(subject: Subject, paths: readonly WrittenPath[]): Generator<Problem> {
  const urls = new Map<string, { url: string; place: WrittenPath }>();
  for (const place of paths.filter(({ role }) => role === 'store')) {
    const { node, written } = place;
    const url = readFetch(node.name === 'store' ? node.parent : node)?.url ?? '';
    const path = pathHere(subject, written) ?? written;
    const earlier = urls.get(path) ?? { url, place };
    urls.set(path, earlier);
    if (earlier.url === url) continue;
    const message = `Another URL is stored at ${quoted(written)} too. Give each its own path.`;
    const related = [{ span: earlier.place.node.span, message: 'The other download.' }];
    yield problem('download-clash', node.span, message, { related });
  }
}

/** For a path that names nothing: whether its backslashes are why. */
export function windowsPath(
  { document }: Subject,
  { node, written }: Omit<WrittenPath, 'role'>,
): Problem | undefined {
  const raw = textAt(document.text, node.span);
  const lostToEscape = /[\b\t\n\f\r]/.test(written) || written.includes('\u001b');
  const isSeparator = written.includes('\\') && process.platform !== 'win32';
  if (!raw.includes('\\') || !(lostToEscape || isSeparator)) return undefined;
  const cause = lostToEscape
    ? 'In double quotes a backslash starts an escape, such as \\t for a tab.'
    : 'A backslash separates folders only on Windows.';
  const fixes = [replacement(node.span, withForwardSlashes(raw), 'Use forward slashes')];
  return problem('backslash', node.span, `${cause} Write the path with forward slashes.`, { fixes });
}

function missingFile(
  subject: Subject,
  place: WrittenPath,
  path: string,
  listings: Map<string, string[]>,
): Problem {
  const { advice, fixes } = adviceOn(subject, place, path, listings);
  return problem('missing-file', place.node.span, `${quoted(place.written)} does not exist. ${advice}`, {
    fixes,
  });
}

function adviceOn(
  subject: Subject,
  { node, written }: WrittenPath,
  path: string,
  listings: Map<string, string[]>,
): { advice: string; fixes: Fix[] } {
  const instead = (other: string) => [replacement(node.span, tomlString(other))];
  if (node.name === 'file' && hasWildcard(written)) {
    return { advice: 'A pattern goes under "glob".', fixes: [replacement(nameSpanOf(node), 'glob')] };
  }
  const fromHere = resolve(written);
  if (fromHere !== path && kindOf(fromHere) === 'file') {
    const meant = relative(dirname(subject.config.file), fromHere).replaceAll(sep, '/');
    const cause =
      "It does from the working folder, where Gourd looks; Trellis starts at the config's folder.";
    return { advice: `${cause} Write ${quoted(meant)}.`, fixes: instead(meant) };
  }
  const asCommand = (cause: string) => ({
    advice: `${cause}: write it as "command".`,
    fixes: commandFix(subject, node.parent),
  });
  const isName = node.name === 'binary' && !/[/\\]/.test(written);
  if (isName && (isInterpreter(written) || findOnPath(written)))
    return asCommand('For "binary", PATH is not searched');
  const meant = similarPath(written, path, listings);
  if (meant) {
    const isLookalike = meant.normalize() === written.normalize();
    const cause = isLookalike
      ? "The file's name looks the same, but encodes its accents in another way. "
      : '';
    return { advice: `${cause}Did you mean ${quoted(meant)}?`, fixes: instead(meant) };
  }
  if (node.name === 'binary' && /\s\S/.test(written)) return asCommand('It looks like a command line');
  return { advice: path === written ? 'Check the path.' : `Trellis looked for ${quoted(path)}.`, fixes: [] };
}

/** A missing path as it may have been meant, going by the names in its folder. */
export function similarPath(
  written: string,
  path: string,
  listings = new Map<string, string[]>(),
): string | undefined {
  const [folder, name] = [dirname(path), basename(path)];
  if (!written.endsWith(name)) return undefined;
  const siblings = memo(listings, folder, () => namesIn(folder));
  const meant =
    siblings.find((sibling) => sibling.normalize() === name.normalize()) ?? closest(name, siblings);
  return meant && written.slice(0, -name.length) + meant;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
