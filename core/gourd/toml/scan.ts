import { parse } from 'smol-toml';
import { plural } from '../../text/plural';
import { MAX_HEADERS, MAX_NESTING, MAX_TOKENS } from '../limits';
import type { Header, InlineTable, Key, List, Pair, Scalar, ScalarValue, Statement, Value } from './syntax';

/** The text is past a limit, at `offset`. */
export class ScanLimitError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/**
 * Finds where each key and value is, in any text, in linear time. It judges nothing: smol-toml decides what
 * is valid and what values mean.
 */
export function scanToml(text: string): Statement[] {
  return new Scanner(text).statements();
}

/** Each failed decoding costs an exception; a text with more of them than this is no TOML. */
const MAX_FAILED_VALUES = 1000;

const SPACE = /[^\S\r\n]*/y;
const REST_OF_LINE = /[^\r\n]*/y;
const WHITESPACE = /\s*/y;
const UNTIL_COMMENT = /[^#\r\n]*/y;
const BARE_KEY = /[^\s.=:#,"'[\]{}]*/y;
const BARE_ITEM = /[^#\r\n,"[\]{}]*/y;
/** The usual string: closed on its line, and without escapes. */
const ONE_LINE_STRING = /"[^"\\\r\n]*"|'[^'\r\n]*'/y;
const CURLY_STRING = /[“”„][^“”"\r\n]*[“”"]?|[‘’][^‘’'\r\n]*[‘’']?/y;
const PLAIN_STRING = /^"[ !#-[\]-~]*"$/;
const PLAIN_LITERAL = /^'[ -&(-~]*'$/;
const SMALL_INTEGER = /^(0|[1-9]\d{0,8})$/;
/** No list holds a line that looks like this, so the list before it was left open. */
const NEXT_STATEMENT = /[\w.-]{1,200}[ \t]*=|\[\[?[ \t]*(?!(?:true|false|inf|nan)\b)[A-Za-z_]/y;
const NEXT_WORD = /[A-Za-z_[]|[\w.-]{1,200}[ \t]*=/y;

class Scanner {
  private at = 0;
  private tokens = 0;
  private headers = 0;
  private failures = 0;

  constructor(private readonly text: string) {}

  statements(): Statement[] {
    const statements: Statement[] = [];
    this.skipBlank();
    while (this.at < this.text.length) {
      const statement = this.peek() === '[' ? this.header() : this.pair(0);
      // Whatever else is on the line belongs to the statement, and makes it wrong.
      const restStart = this.at;
      const rest = this.peek() === '\n' ? '' : this.take(UNTIL_COMMENT).replace(/(?<![ \t])[ \t]+$/, '');
      const end = rest === '' ? statement.span.end : restStart + rest.length;
      statements.push(rest === '' ? statement : { ...statement, span: { start: statement.span.start, end } });
      this.skipBlank();
    }
    return statements;
  }

  private header(): Header {
    if (++this.headers > MAX_HEADERS) {
      throw new ScanLimitError(`The file has more than ${plural(MAX_HEADERS, 'table')}.`, this.at);
    }
    const start = this.at++;
    const isList = this.skip('[');
    const keys = this.keys();
    if (this.skip(']') && isList) this.skip(']');
    return { kind: 'header', span: { start, end: this.at }, keys, isList };
  }

  private pair(depth: number): Pair {
    const start = this.at;
    const keys = this.keys();
    const equals = this.at;
    if (!this.skip('=')) return { kind: 'pair', span: { start, end: keys.at(-1)?.span.end ?? start }, keys };
    this.take(SPACE);
    const value = this.value(depth);
    return { kind: 'pair', span: { start, end: value?.span.end ?? equals + 1 }, keys, equals, value };
  }

  private keys(): Key[] {
    const keys: Key[] = [];
    do {
      this.take(SPACE);
      this.count(keys.length);
      const start = this.at;
      const quoted = this.quoted();
      const raw = quoted ?? this.take(BARE_KEY);
      const name = quoted === undefined ? raw : this.decode(raw);
      keys.push({ name: typeof name === 'string' ? name : raw, span: { start, end: this.at } });
      this.take(SPACE);
    } while (this.skip('.'));
    // A copy has no spare room, unlike an array that grew.
    return keys.slice();
  }

  private value(depth: number): Value | undefined {
    this.count(depth);
    if (this.peek() === '[') return this.list(depth + 1);
    if (this.peek() === '{') return this.inlineTable(depth + 1);
    return this.scalar(depth === 0 ? UNTIL_COMMENT : BARE_ITEM);
  }

  private scalar(bare: RegExp): Scalar | undefined {
    const start = this.at;
    const raw = this.quoted() ?? (this.take(CURLY_STRING) || this.take(bare).trimEnd());
    this.at = start + raw.length;
    return raw === ''
      ? undefined
      : { kind: 'scalar', span: { start, end: this.at }, value: this.decode(raw) };
  }

  private list(depth: number): List {
    const start = this.at++;
    const items: Value[] = [];
    const closed = this.members(']', (separated) => {
      if (this.startsLine() && this.sees(separated ? NEXT_STATEMENT : NEXT_WORD)) return false;
      const item = this.value(depth);
      if (item) items.push(item);
      return item !== undefined;
    });
    return { kind: 'list', span: { start, end: this.at }, items, closed };
  }

  private inlineTable(depth: number): InlineTable {
    const start = this.at++;
    const pairs: Pair[] = [];
    const closed = this.members('}', (separated) => {
      if (this.peek() === '[' || (!separated && this.startsLine())) return false;
      const pair = this.pair(depth);
      if (pair.span.end > pair.span.start) pairs.push(pair);
      return pair.span.end > pair.span.start;
    });
    return { kind: 'inline', span: { start, end: this.at }, pairs, closed };
  }

  /** Reads members up to `closer`, and says whether it came. Without it, stops after the last member. */
  private members(closer: string, readMember: (separated: boolean) => boolean): boolean {
    for (let separated = true; ;) {
      const end = this.at;
      this.skipBlank();
      if (this.skip(closer)) return true;
      if (this.skip(',')) {
        separated = true;
      } else if (readMember(separated)) {
        separated = false;
      } else {
        this.at = end;
        return false;
      }
    }
  }

  /** Takes a string with its quotes. One left open ends with its line, or with the text if it is multi-line. */
  private quoted(): string | undefined {
    const { text, at: start } = this;
    const quote = this.peek();
    if (quote !== '"' && quote !== "'") return undefined;
    const closer = text.startsWith(quote.repeat(3), start) ? quote.repeat(3) : quote;
    ONE_LINE_STRING.lastIndex = start;
    if (closer === quote && ONE_LINE_STRING.test(text))
      return text.slice(start, (this.at = ONE_LINE_STRING.lastIndex));
    const endsLine = (at: number) => closer === quote && (text[at] === '\n' || text[at] === '\r');
    let at = start + closer.length;
    while (at < text.length && !text.startsWith(closer, at) && !endsLine(at)) {
      at += text[at] === '\\' && quote === '"' && !endsLine(at + 1) ? 2 : 1;
    }
    if (text.startsWith(closer, at)) at += closer.length;
    for (let extra = 0; closer !== quote && extra < 2 && text[at] === quote; extra++) at++;
    this.at = Math.min(at, text.length);
    return text.slice(start, this.at);
  }

  private decode(raw: string): ScalarValue | undefined {
    if (raw.length < 1000 && PLAIN_STRING.test(raw)) return raw.slice(1, -1);
    if (SMALL_INTEGER.test(raw)) return Number(raw);
    if (raw === 'true' || raw === 'false') return raw === 'true';
    if (raw.length < 1000 && PLAIN_LITERAL.test(raw)) return raw.slice(1, -1);
    if (this.failures > MAX_FAILED_VALUES) return undefined;
    try {
      // A file's line ends must not change the value of a multi-line string.
      return parse(`v=${raw.replaceAll('\r\n', '\n')}`, { integersAsBigInt: 'asNeeded' }).v as ScalarValue;
    } catch {
      this.failures++;
      return undefined;
    }
  }

  private count(depth: number): void {
    if (depth > MAX_NESTING) {
      throw new ScanLimitError(`This is nested more than ${MAX_NESTING} levels deep.`, this.at);
    }
    if (++this.tokens > MAX_TOKENS) {
      throw new ScanLimitError(`The file has more than ${plural(MAX_TOKENS, 'key')} and values.`, this.at);
    }
  }

  private skipBlank(): void {
    for (this.take(WHITESPACE); this.peek() === '#'; this.take(WHITESPACE)) this.take(REST_OF_LINE);
  }

  private startsLine(): boolean {
    let before = this.at - 1;
    while (this.text[before] === ' ' || this.text[before] === '\t') before--;
    return this.text[before] === '\n';
  }

  private peek(): string {
    return this.text.charAt(this.at);
  }

  private skip(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }

  private take(pattern: RegExp): string {
    const start = this.at;
    if (this.sees(pattern)) this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }
}
