import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { isAtLeast, nearestRelease, type Release } from '../../core/slurm/releases';
import { plural } from '../../core/text/plural';
import type { Document } from '../language';
import type { Workspace } from '../workspace';
import { siblingOf, suffixOf } from './file-names';
import { error, quoted, warning, type Finding } from './findings';
import type { Format } from './keys/table';
import { MAX_INCLUDE_DEPTH, MAX_INCLUDED_CHARACTERS, MAX_INCLUDES, MAX_STATEMENTS } from './limits';
import {
  excessOf,
  isLiteral,
  parse,
  type Location,
  type Pair,
  type Statement,
  type Stray,
} from './syntax/parse';
import { templateOf } from './syntax/template';

/** How many folders above an included file its main file is looked for. */
const MAX_FOLDERS_UP = 2;
/** So much depends on these that a placeholder in one leaves the whole configuration open. */
const FAR_REACHING = ['grestypes', 'selecttype', 'maxnodecount', 'autodetect'];

/** A main file and all that it includes. The same object is handed out until one of them changes. */
export interface Config {
  readonly format: Format;
  readonly release: Release;
  readonly root: Document;
  /** In the order that Slurm reads them, `Include` lines among them. */
  readonly statements: readonly Statement[];
  /** The last value of each key that stands alone on a line, by the key in lower case. */
  readonly settings: ReadonlyMap<string, Pair>;
  readonly inclusions: readonly Inclusion[];
  /** What kept files from being read. If there is any, nothing can be said to be missing. */
  readonly includeFindings: readonly Finding[];
  /** A template decides which lines there are, so here too nothing can be said to be missing. */
  readonly isOpen: boolean;
}

export interface Inclusion {
  readonly at: Stray;
  readonly document: Document;
}

interface Reading extends Config {
  readonly statements: Statement[];
  readonly settings: Map<string, Pair>;
  readonly inclusions: Inclusion[];
  readonly includeFindings: Finding[];
  /** Every path that was tried, with what was there. */
  readonly tried: Map<string, Document | undefined>;
  characters: number;
  isOpen: boolean;
  isPastLimit: boolean;
}

const readings = new WeakMap<Document, Reading>();

/** The configuration that a document is part of: its own, unless a main file near it includes it. */
export function configOf(document: Document, format: Format, workspace: Workspace): Config {
  return includerOf(document, format, workspace) ?? readConfig(document, format, workspace);
}

export function includerOf(document: Document, format: Format, workspace: Workspace): Config | undefined {
  if (basename(document.path) === format.fileName) return undefined;
  let folder = document.path;
  for (let level = 0; level <= MAX_FOLDERS_UP; level++) {
    for (const suffix of new Set(['', suffixOf(document.path)])) {
      const config = configBeside(folder, format, workspace, suffix);
      if (config?.inclusions.some((inclusion) => inclusion.document === document)) return config;
    }
    folder = dirname(folder);
  }
  return undefined;
}

/** The file of another format in the same folder as `path`, where Slurm looks for it. */
export function configBeside(
  path: string,
  format: Format,
  workspace: Workspace,
  suffix?: string,
): Config | undefined {
  const root = workspace.read(siblingOf(path, format.fileName, suffix));
  return root && readConfig(root, format, workspace);
}

/** Whether all of a configuration is at hand, unlike a lone fragment, an open one or one whose `Include` failed. */
export function isWhole({ root, format, settings, includeFindings, isOpen }: Config): boolean {
  const isMain =
    basename(root.path) === format.fileName || settings.has('clustername') || settings.has('dbdhost');
  return isMain && includeFindings.length === 0 && !isOpen;
}

/** Tags in comments do not count: they stay in a file that a template has made. */
export function isTemplate(document: Document): boolean {
  const template = templateOf(document);
  return template !== null && (template.hasLogic || !parse(document).every(isLiteral));
}

/** Where a problem of the whole configuration is shown: the first key of the main file. */
export function topOf({ root }: Config): Location {
  const first = parse(root)[0];
  return { document: root, start: first?.start ?? 0, end: first?.pairs[0]?.keyEnd ?? first?.end ?? 0 };
}

function readConfig(root: Document, format: Format, workspace: Workspace): Config {
  const release = nearestRelease(workspace.settings.slurmVersion);
  const last = readings.get(root);
  const isCurrent = last?.format === format && last.release === release;
  if (isCurrent && [...last.tried].every(([path, document]) => workspace.read(path) === document))
    return last;
  const reading: Reading = {
    format,
    release,
    root,
    statements: [],
    settings: new Map(),
    inclusions: [],
    includeFindings: [],
    tried: new Map(),
    characters: 0,
    isOpen: false,
    isPastLimit: false,
  };
  readInto(reading, root, [root.path], workspace);
  readings.set(root, reading);
  return reading;
}

function readInto(
  reading: Reading,
  document: Document,
  chain: readonly string[],
  workspace: Workspace,
): void {
  const excess = excessOf(document);
  if (excess) {
    const message = `The file has ${excess.what}, the most that Trellis reads, so it is not checked.`;
    reading.includeFindings.push(error('slurm/limit', excess.at, message));
  }
  if (templateOf(document)?.hasLogic) reading.isOpen = true;
  for (const statement of parse(document)) {
    reading.statements.push(statement);
    if (statement.isOpen && (statement.pairs[0]?.start ?? Infinity) > statement.start) reading.isOpen = true;
    const refusal =
      statement.include && !statement.isOpen && include(reading, statement.include, chain, workspace);
    if (refusal) reading.includeFindings.push(refusal);
    for (const pair of statement.pairs) {
      if (reading.format.keys.get(pair.id)?.fields) break;
      if (statement.isOpen || (pair.hasPlaceholder && FAR_REACHING.includes(pair.id))) {
        reading.settings.delete(pair.id);
        reading.isOpen = true;
      } else if (!pair.lacksValue) reading.settings.set(pair.id, pair);
    }
  }
}

/** Reads the file that an `Include` names, or says why it does not. */
function include(
  reading: Reading,
  at: Stray,
  chain: readonly string[],
  workspace: Workspace,
): Finding | undefined {
  const { inclusions, includeFindings, statements, characters } = reading;
  const isTooMuch =
    inclusions.length + includeFindings.length >= MAX_INCLUDES ||
    characters > MAX_INCLUDED_CHARACTERS ||
    statements.length > MAX_STATEMENTS;
  if (isTooMuch || chain.length > MAX_INCLUDE_DEPTH) {
    if (reading.isPastLimit) return undefined;
    reading.isPastLimit = true;
    const limits = `${plural(MAX_INCLUDES, 'file')}, ${plural(MAX_STATEMENTS, 'line')} or ${MAX_INCLUDED_CHARACTERS / 2 ** 20} MiB, ${MAX_INCLUDE_DEPTH} deep`;
    return warning('slurm/limit', at, `This file is not checked: Trellis follows Include up to ${limits}.`);
  }
  const cluster = reading.settings.get('clustername') ?? clusterNameBeside(reading, at, workspace);
  const path = cluster ? at.text.replaceAll('%c', () => cluster.value.toLowerCase()) : at.text;
  const suffix = suffixOf(reading.root.path);
  const document =
    (suffix ? findIncluded(reading, path + suffix, at.document, workspace) : undefined) ??
    findIncluded(reading, path, at.document, workspace);
  if (!document && (suffix || reading.root.mount || isTemplate(reading.root))) {
    // What a template or a copy includes comes when it is installed, and a cluster's daemons may read more than we.
    reading.isOpen = true;
    return { code: 'slurm/include', severity: 'info', at, message: notHere(path) };
  }
  if (!document) return notFound(reading, at, path);
  if (chain.includes(document.path)) {
    return error(
      'slurm/include',
      at,
      `${quoted(path)} includes itself. ${reading.format.daemon} will not start.`,
    );
  }
  reading.inclusions.push({ at, document });
  reading.characters += document.text.length;
  readInto(reading, document, [...chain, document.path], workspace);
  return undefined;
}

/** In gres.conf, `%c` is the name that slurm.conf gives. */
function clusterNameBeside(reading: Reading, at: Stray, workspace: Workspace): Pair | undefined {
  if (reading.format.fileName !== 'gres.conf' || !at.text.includes('%c')) return undefined;
  const main = tryPath(reading, siblingOf(reading.root.path, 'slurm.conf'), workspace);
  return main && parse(main).findLast(({ pairs }) => pairs[0]?.id === 'clustername')?.pairs[0];
}

/** A copy of a configuration still names `/etc/slurm/nodes.conf`, so the end of such a path is tried nearby. */
function findIncluded(
  reading: Reading,
  path: string,
  from: Document,
  workspace: Workspace,
): Document | undefined {
  const folder = dirname(reading.root.path);
  const candidates = isAbsolute(path)
    ? [
        join(reading.root.mount ?? '', path),
        join(folder, basename(dirname(path)), basename(path)),
        join(folder, basename(path)),
      ]
    : [resolve(folder, path), resolve(dirname(from.path), path)];
  for (const [index, candidate] of candidates.entries()) {
    const document = tryPath(reading, resolve(candidate), workspace);
    if (document && (index === 0 || document !== from)) return document;
  }
  return undefined;
}

function tryPath({ tried }: Reading, path: string, workspace: Workspace): Document | undefined {
  if (!tried.has(path)) tried.set(path, workspace.read(path));
  return tried.get(path);
}

function notHere(path: string): string {
  return `${quoted(path)} cannot be read here, so what it holds is not checked.`;
}

function notFound({ format, release, root }: Reading, at: Stray, path: string): Finding {
  const stops = `${format.daemon} will not start.`;
  if (path.includes('*')) {
    const verb = isAtLeast(release, '23.11') ? 'refuses' : 'does not expand';
    return error('slurm/include', at, `Slurm ${verb} * in Include: name each file. ${stops}`);
  }
  const isElsewhere = isAbsolute(path) && dirname(path) !== dirname(root.path);
  return isElsewhere || (path.includes('%c') && format.fileName === 'gres.conf')
    ? warning('slurm/include', at, notHere(path))
    : error('slurm/include', at, `${quoted(path)} is missing or cannot be read. ${stops}`);
}
