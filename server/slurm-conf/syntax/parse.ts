import { plural } from '../../../core/text/plural';
import type { Span } from '../../../core/text/problem';
import type { Document } from '../../language';
import { MAX_ITEMS, MAX_LINE_LENGTH, MAX_STATEMENTS } from '../limits';
import { endIn, everyLine, isSpace, spanIn, startIn, type LogicalLine } from './lines';
import { HOLE, templateOf, touchesBlock, type Template } from './template';

/** A stretch of one file. */
export interface Location extends Span {
  readonly document: Document;
}

/** `Key=Value`. Its span runs from the key to the end of the value, closing quote included. */
export interface Pair extends Location {
  readonly key: string;
  /** The key in lower case, as Slurm compares it. */
  readonly id: string;
  readonly keyEnd: number;
  /** Just after the `=`. */
  readonly equalsEnd: number;
  /** Without its quotes. */
  readonly value: string;
  readonly valueStart: number;
  readonly valueEnd: number;
  /** The line ends after the `=`, which Slurm refuses. `Key=""` has a value. */
  readonly lacksValue: boolean;
  /** A template fills in some of the value. */
  readonly hasPlaceholder: boolean;
}

/** Text that is no part of a pair. */
export interface Stray extends Location {
  readonly text: string;
}

/** A line that is not blank, with the lines that continue it. */
export interface Statement extends Location {
  readonly pairs: readonly Pair[];
  readonly strays: readonly Stray[];
  /** The path of an `Include` line. */
  readonly include?: Stray;
  /** Where the first line ends, if it is continued. */
  readonly firstBreak?: number;
  /** A template may leave it out, repeat it or add pairs to it. */
  readonly isOpen?: boolean;
}

/** The limit that a file is past, as in "more than 200,000 lines", and where it gets there. */
export interface Excess {
  readonly what: string;
  readonly at: Location;
}

type Spelling = Pick<Pair, 'key' | 'id'>;

const spellings = new Map<string, Spelling>();
const NO_STRAYS: readonly Stray[] = [];
const parsed = new WeakMap<Document, { statements: readonly Statement[]; excess?: Excess }>();

/**
 * The syntax that Slurm's configuration files share. It never fails: what Slurm refuses becomes a stray. A file
 * that is past a limit has no statements.
 */
export function parse(document: Document): readonly Statement[] {
  return (parsed.get(document) ?? read(document)).statements;
}

export function excessOf(document: Document): Excess | undefined {
  return (parsed.get(document) ?? read(document)).excess;
}

export function keyOf({ document, start, keyEnd }: Pair): Location {
  return { document, start, end: keyEnd };
}

/** A pair for what is written in another syntax, such as a YAML entry or a comment. */
export function pairOf(document: Document, key: string, keyAt: Span, value: string, at: Span): Pair {
  return {
    document,
    start: keyAt.start,
    end: at.end,
    key,
    id: key.toLowerCase(),
    keyEnd: keyAt.end,
    equalsEnd: at.start,
    value,
    valueStart: at.start,
    valueEnd: at.end,
    lacksValue: false,
    hasPlaceholder: value.includes(HOLE),
  };
}

/** Whether all that a statement says is written there, and is sure to be read once. */
export function isLiteral({ isOpen, pairs }: Statement): boolean {
  return !isOpen && !pairs.some(({ hasPlaceholder }) => hasPlaceholder);
}

/** Where a pair's value is, or `value.slice(from, to)` when no backslash has shifted its characters. */
export function valueOf(pair: Pair, from = 0, to = pair.value.length): Location {
  const { document, valueStart, valueEnd } = pair;
  if (pair.value === '') return pair;
  if (valueEnd - valueStart !== pair.value.length) return { document, start: valueStart, end: valueEnd };
  return { document, start: valueStart + from, end: valueStart + to };
}

function read(document: Document): { statements: readonly Statement[]; excess?: Excess } {
  const statements: Statement[] = [];
  // A shorter text has no room for so many, and is spared the count.
  const mayHaveTooMany = document.text.length > MAX_ITEMS;
  let items = 0;
  let excess: Excess | undefined;
  const refuse = ({ start }: LogicalLine, what: string) => {
    excess = { what, at: { document, start, end: start + 1 } };
    return false;
  };
  const template = templateOf(document);
  everyLine(template?.masked ?? document.text, (line) => {
    if (line.text.length > MAX_LINE_LENGTH) {
      return refuse(line, `a line of more than ${plural(MAX_LINE_LENGTH, 'character')}`);
    }
    if (mayHaveTooMany && (items += countItems(line.text)) > MAX_ITEMS) {
      return refuse(line, `more than ${plural(MAX_ITEMS, 'key')} and list items`);
    }
    const statement = parseInclude(document, line) ?? parsePairs(document, line);
    const fits =
      !statement || statements.push(template ? inTemplate(statement, template) : statement) <= MAX_STATEMENTS;
    return fits || refuse(line, `more than ${plural(MAX_STATEMENTS, 'line')}`);
  });
  spellings.clear();
  const result = { statements: excess ? [] : statements, excess };
  parsed.set(document, result);
  return result;
}

function inTemplate(statement: Statement, template: Template): Statement {
  const { strays, include } = statement;
  const isOpen =
    touchesBlock(template, statement) || [...strays, include].some((stray) => stray?.text.includes(HOLE));
  return isOpen ? { ...statement, isOpen } : statement;
}

function countItems(text: string): number {
  let count = 0;
  for (const mark of ['=', ',', '[']) {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  }
  return count;
}

function parseInclude(document: Document, line: LogicalLine): Statement | undefined {
  const { text, firstBreak } = line;
  if (!/^include[ \t]/i.test(text)) return undefined;
  const from = skipSpace(text, 'include'.length);
  if (from === text.length || text[from] === '=') return undefined;
  const to = skipWord(text, from);
  const [restFrom, restTo] = [skipSpace(text, to), Math.max(to, text.trimEnd().length)];
  const strays = restFrom < restTo ? [strayIn(document, line, restFrom, restTo)] : NO_STRAYS;
  const { start, end } = spanIn(line, 0, restTo);
  return { document, start, end, pairs: [], strays, include: strayIn(document, line, from, to), firstBreak };
}

function parsePairs(document: Document, line: LogicalLine): Statement | undefined {
  const { text, firstBreak } = line;
  const first = skipSpace(text, 0);
  if (first === text.length) return undefined;
  const pairs: Pair[] = [];
  const gaps: [from: number, to: number][] = [];
  let gap: [number, number] | undefined;
  let to = first;
  for (let at = first; at < text.length; at = skipSpace(text, to)) {
    const end = readPair(document, line, at, pairs);
    to = end ?? skipWord(text, at);
    if (end !== undefined) gap = undefined;
    else if (gap) gap[1] = to;
    else gaps.push((gap = [at, to]));
  }
  const strays = gaps.length > 0 ? gaps.map((range) => strayIn(document, line, ...range)) : NO_STRAYS;
  const { start, end } = spanIn(line, first, to);
  // A copy has no spare room, unlike an array that grew.
  return { document, start, end, pairs: pairs.slice(), strays, firstBreak };
}

/** Adds the pair that starts at `from`, if one does, and says where it ends. */
function readPair(document: Document, line: LogicalLine, from: number, pairs: Pair[]): number | undefined {
  const { text } = line;
  let keyTo = from;
  while (isKeyCharacter(text.charCodeAt(keyTo))) keyTo++;
  let equals = skipSpace(text, keyTo);
  if (text[equals + 1] === '=' && '+-*/'.includes(text.charAt(equals))) equals++;
  if (keyTo === from || text[equals] !== '=') return undefined;

  const next = skipSpace(text, equals + 1);
  const lacksValue = next === text.length;
  const opening = lacksValue ? equals + 1 : next;
  const closing = text[opening] === '"' ? text.indexOf('"', opening + 1) : -1;
  const isQuoted = closing > 0 && skipWord(text, closing) === closing + 1;
  const to = isQuoted ? closing + 1 : skipWord(text, opening);
  const value = isQuoted ? text.slice(opening + 1, closing) : text.slice(opening, to);
  const valueEnd = endIn(line, isQuoted ? closing : to);

  const valueStart = value === '' ? valueEnd : startIn(line, isQuoted ? opening + 1 : opening);
  const hasPlaceholder = value.includes(HOLE);

  const { key, id } = spelling(text.slice(from, keyTo));
  pairs.push({
    document,
    start: startIn(line, from),
    end: endIn(line, to),
    key,
    id,
    keyEnd: endIn(line, keyTo),
    equalsEnd: endIn(line, equals + 1),
    value: hasPlaceholder ? document.text.slice(valueStart, valueEnd) : value,
    valueStart,
    valueEnd,
    lacksValue,
    hasPlaceholder,
  });
  return to;
}

/** Pairs share the texts of their keys, which halves the objects that a large file keeps alive. */
function spelling(key: string): Spelling {
  let known = spellings.get(key);
  if (!known) spellings.set(key, (known = { key, id: key.toLowerCase() }));
  return known;
}

function strayIn(document: Document, line: LogicalLine, from: number, to: number): Stray {
  return { document, ...spanIn(line, from, to), text: line.text.slice(from, to) };
}

function skipSpace(text: string, from: number): number {
  let at = from;
  while (at < text.length && isSpace(text.charCodeAt(at))) at++;
  return at;
}

function skipWord(text: string, from: number): number {
  let at = from;
  while (at < text.length && !isSpace(text.charCodeAt(at))) at++;
  return at;
}

/** Letters, digits, `_` and `.`. */
function isKeyCharacter(code: number): boolean {
  const lower = code | 32;
  return (lower >= 97 && lower <= 122) || (code >= 48 && code <= 57) || code === 95 || code === 46;
}
