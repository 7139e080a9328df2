import { opendir } from 'node:fs/promises';
import { join } from 'node:path';
import { PARAM_PREFIX, PATH_PREFIX, SUBPARAM_PREFIX } from '../../core/gourd/arguments';
import { PARAMETER, SUBPARAMETER } from '../../core/gourd/format/parameter';
import { type Shape, shapeAt } from '../../core/gourd/format/shape';
import { keysOf } from '../../core/gourd/parameters';
import { kindOf, pathHere } from '../../core/gourd/paths';
import { declared } from '../../core/gourd/read';
import { touches } from '../../core/gourd/toml/syntax';
import { nodeAt, stringsIn } from '../../core/gourd/toml/tree';
import { tomlString } from '../../core/gourd/toml/write';
import type { Span } from '../../core/text/problem';
import type { Completion } from '../language';
import type { Workspace } from '../workspace';
import { valueSnippet } from './complete-keys';
import type { ValueCursor } from './cursor';
import { completePlaceholder, describeValues } from './placeholders';
import { configOf, type Project } from './project';

/** The most entries of one folder that are offered. */
const MAX_OFFERED_FILES = 2000;

const VALUE_FORMS = [
  { label: '[]', detail: 'a list of values', snippet: '[$1]' },
  { label: '{ from, to }', detail: 'a range', snippet: '{ from = ${1:1}, to = ${2:5} }' },
  {
    label: '{ from, to, count, scale }',
    detail: 'a logarithmic range',
    snippet: '{ from = ${1:1e-4}, to = ${2:0.1}, count = ${3:4}, scale = "log" }',
  },
];

/** A text to put in a string, in place of what was typed from `from` characters into it. */
interface Offer extends Omit<Completion, 'span' | 'snippet'> {
  readonly from?: number;
  /** The label, unless this says otherwise. */
  readonly text?: string;
}

export async function completeValue(
  project: Project,
  cursor: ValueCursor,
  offset: number,
  workspace: Workspace,
): Promise<Completion[]> {
  const { text } = project.toml;
  const { span, inner } = cursor;
  const shape = shapeAt(project.format, cursor.path);
  if (!shape || (inner && !touches(inner, offset))) return [];
  const before = span.start === span.end ? text.charAt(offset - 1) : '';
  // Enter after a comma or a bracket is meant to start a line, not to accept a suggestion.
  if (before === ',' || (before === '[' && shape.role === 'argument')) return [];
  const space = before === '=' ? ' ' : '';

  if (shape === PARAMETER || shape === SUBPARAMETER) {
    const forms = span.start === span.end ? VALUE_FORMS : [];
    return forms.map(({ snippet, ...form }) => ({
      ...form,
      kind: 'snippet',
      span,
      snippet: space + snippet,
    }));
  }
  if (shape.role === 'template' && inner) {
    const program = cursor.path[0] === 'env' ? undefined : cursor.path[1];
    const names = completePlaceholder(configOf(project.config), program, inner, offset);
    if (names) return names;
  }
  if (shape.form === 'list' || shape.form === 'table') {
    const snippet = valueSnippet(shape);
    const label = snippet.replace(/\$\d/g, '');
    return span.start === span.end
      ? [{ label, kind: 'snippet', span, snippet: space + snippet, retrigger: true }]
      : [];
  }
  if (shape.form !== 'string') {
    if (inner) return [];
    return choicesOf(shape).map((offer) => ({ ...offer, span, snippet: space + offer.label }));
  }
  const typed = text.slice((inner ?? span).start, offset);
  const offers = await offersFor(project, shape, cursor, typed, workspace);
  return offers.map(({ from = 0, text: offered, ...offer }) => {
    const value = offered ?? offer.label;
    if (inner) {
      const escaped = text[span.start] === '"' ? tomlString(value).slice(1, -1) : value;
      return {
        ...offer,
        span: replacedSpan(text, within(shape, text, inner, offset), from, offset, offer),
        snippet: literally(escaped),
      };
    }
    const open = literally(tomlString(typed.slice(0, from) + value).slice(0, -1));
    return { ...offer, span, snippet: `${space}${open}${offer.retrigger ? '$0' : ''}"` };
  });
}

async function offersFor(
  project: Project,
  shape: Shape,
  cursor: ValueCursor,
  typed: string,
  workspace: Workspace,
): Promise<Offer[]> {
  const pathsAfter = (from: number) => pathOffers(project, typed, from, shape.role === 'folder', workspace);
  switch (shape.role) {
    case undefined:
    case 'url':
      return choicesOf(shape).map((offer) => ({ ...offer, from: typed.lastIndexOf(',') + 1 }));
    case 'program':
      return programOffers(project, cursor);
    case 'argument':
      return typed.startsWith(PATH_PREFIX) ? pathsAfter(PATH_PREFIX.length) : argumentOffers(project);
    case 'template': {
      // The first word is looked up on PATH, unless it is a path.
      const word = /[^\s=<>"']*$/.exec(typed.slice(-500))?.[0] ?? '';
      const isPath = word.includes('/') || (word !== typed && /^[\p{L}_.]/u.test(word));
      return isPath ? pathsAfter(typed.length - word.length) : [];
    }
    case 'fetch': {
      const address = /^[^|]*\|\s*/.exec(typed)?.[0];
      return address === undefined ? [] : pathsAfter(address.length);
    }
    default:
      return pathsAfter(0);
  }
}

function choicesOf({ choices = {} }: Shape): Offer[] {
  return Object.entries(choices).map(([label, detail]) => ({
    label,
    kind: 'value',
    detail: detail || undefined,
  }));
}

function programOffers({ toml }: Project, { path, node }: ValueCursor): Offer[] {
  const listed = stringsIn(nodeAt(toml.root, ...path.slice(0, -1))).filter((item) => item !== node);
  const taken = new Set([path[1], ...listed.map(({ value }) => value)]);
  const names = [...declared(toml.root, 'program').keys()].filter((name) => !taken.has(name));
  return names.map((label) => ({ label, kind: 'name', detail: 'program' }));
}

function argumentOffers({ config }: Project): Offer[] {
  const offers = [...configOf(config).parameters].flatMap(([name, parameter]) =>
    keysOf(name, parameter).map(([key, values]): Offer => ({
      label: (key === name ? PARAM_PREFIX : SUBPARAM_PREFIX) + key,
      kind: 'name',
      detail: describeValues(values, 5),
    })),
  );
  return [
    ...offers,
    { label: PATH_PREFIX, kind: 'value', detail: 'each path that a pattern matches', retrigger: true },
  ];
}

/** The entries of the folder typed so far. The path starts `start` characters into the string. */
async function pathOffers(
  { config }: Project,
  typed: string,
  start: number,
  foldersOnly: boolean,
  { settings }: Workspace,
): Promise<Offer[]> {
  const from = Math.max(start, typed.lastIndexOf('/') + 1);
  const folder = pathHere({ config: { file: config.path }, options: settings }, typed.slice(start, from));
  if (folder === undefined) return [];
  const entries = await opendir(folder).catch(() => []);
  const begun = typed.slice(from).toLowerCase();
  const offers: Offer[] = [];
  for await (const entry of entries) {
    const { name } = entry;
    if (name.startsWith('.') && !begun.startsWith('.')) continue;
    if (offers.length >= MAX_OFFERED_FILES / 2 && !name.toLowerCase().startsWith(begun)) continue;
    if (entry.isDirectory() || (entry.isSymbolicLink() && kindOf(join(folder, name)) === 'folder')) {
      offers.push({
        label: name,
        text: foldersOnly ? name : `${name}/`,
        kind: 'folder',
        from,
        retrigger: !foldersOnly,
      });
    } else if (!foldersOnly) {
      offers.push({ label: name, kind: 'file', from });
    }
    if (offers.length >= MAX_OFFERED_FILES) break;
  }
  return offers.sort((a, b) => (a.label < b.label ? -1 : 1));
}

/** In a command line, an offer never reaches past the word at the cursor. */
function within({ role }: Shape, text: string, inner: Span, offset: number): Span {
  const length = role === 'template' ? text.slice(offset, inner.end).search(/[\s"'|;<>]/) : -1;
  return length < 0 ? inner : { start: inner.start, end: offset + length };
}

/** From where the offer starts to the end of the word at the cursor. */
function replacedSpan(text: string, inner: Span, from: number, offset: number, offer: Offer): Span {
  const isPath = offer.kind === 'file' || offer.kind === 'folder';
  const word = isPath ? (offer.retrigger ? /^[^/,\]\r\n]*\/?/ : /^[^/,\]\r\n]*/) : /^[^,\]\s]*/;
  return {
    start: inner.start + from,
    end: offset + (word.exec(text.slice(offset, inner.end))?.[0].length ?? 0),
  };
}

function literally(text: string): string {
  return text.replace(/[\\$}]/g, '\\$&');
}
