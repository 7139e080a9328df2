// `# trellis: ignore CODE` and `# trellis: ignore-file CODE`. Every language of ours has comments of this form.
import { memo } from '../core/memo';
import { positionsIn } from '../core/text/lines';
import type { Fix, Problem, Span } from '../core/text/problem';
import type { Document } from './workspace';

interface Silences {
  /** Each code that a comment names, and where. */
  readonly named: readonly { readonly code: string; readonly span: Span }[];
  readonly covers: (code: string, offset: number) => boolean;
}

const COMMENT = /#[ \t]*trellis:[ \t]*ignore(-file)?[ \t]+([\w/-]+(?:[, \t]+[\w-]+\/[\w-]+)*)/g;
const NONE: Silences = { named: [], covers: () => false };
const silences = new WeakMap<Document, Silences>();

/** A comment after other text covers its own line. One alone on a line covers the next that has anything else. */
export function silencesOf(document: Document): Silences {
  return document.text.includes('trellis:') ? memo(silences, document, () => read(document.text)) : NONE;
}

/** The ways to silence a problem with a comment. */
export function silencingFixes({ text }: Document, { code, span }: Problem): Fix[] {
  if (code.startsWith('trellis/')) return [];
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const endOfLine = (from: number) => from + text.slice(from).search(/[\r\n]|$/);
  const adding = (where: string, at: number, comment: string) => ({
    title: `Ignore ${code} ${where}`,
    edits: [{ span: { start: at, end: at }, text: comment }],
  });
  const interpreterEnd = text.startsWith('#!') ? endOfLine(0) : 0;
  const whole = `# trellis: ignore-file ${code}`;
  const inFile = adding('in this file', interpreterEnd, interpreterEnd ? newline + whole : whole + newline);
  const end = endOfLine(span.start);
  // There a comment would be an argument of the interpreter, or a part of one of TOML's long strings.
  const isText = end === interpreterEnd || text.slice(0, end).split(/"""|'''/).length % 2 === 0;
  return isText ? [inFile] : [adding('on this line', end, ` # trellis: ignore ${code}`), inFile];
}

function read(text: string): Silences {
  const named: { code: string; span: Span }[] = [];
  const silenced = new Set<string>();
  let [waiting, lineStart]: [string[], number] = [[], 0];
  for (const [index, line] of text.split(/(?<=\n|\r(?!\n))/).entries()) {
    const comments = [...line.matchAll(COMMENT)];
    for (const { 0: comment, 1: isWhole, 2: list = '', index: at } of comments) {
      for (const { 0: code, index: offset } of list.matchAll(/[\w/-]+/g)) {
        const start = lineStart + at + comment.length - list.length + offset;
        named.push({ code, span: { start, end: start + code.length } });
        if (isWhole) silenced.add(code);
        else waiting.push(code);
      }
    }
    lineStart += line.length;
    if (line.slice(0, comments[0]?.index).trim() === '') continue;
    for (const code of waiting) silenced.add(`${code} ${index}`);
    waiting = [];
  }
  const positionAt = positionsIn(text);
  return {
    named,
    covers: (code, offset) => silenced.has(code) || silenced.has(`${code} ${positionAt(offset).line}`),
  };
}
