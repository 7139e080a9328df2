// Finds what a template engine will fill in or decide: Jinja, ERB, Go, Terraform, autoconf and the shell.
import { memo } from '../../../core/memo';
import type { Span } from '../../../core/text/problem';
import type { Document } from '../../language';

/** Stands for each character of a placeholder. Slurm's syntax takes it for a part of a word. */
export const HOLE = '\ue000';

export interface Template {
  /** The text at the same offsets, with placeholders as holes and the tags that print nothing as spaces. */
  readonly masked: string;
  /** The stretches that may be left out or repeated, in order. */
  readonly blocks: readonly Span[];
  /** Some tag decides what is written, or brings in another template. */
  readonly hasLogic: boolean;
}

const TAG =
  /\{[{%#]|<%|[$%]\{[^}\n]{1,200}\}|\$\([^)\n]{1,200}\)|\$[A-Za-z_]\w*|@[A-Za-z_]\w{0,200}@|(?<=[=:/\s])\{[A-Za-z_][\w.]{0,200}\}/g;
const CLOSERS: Readonly<Record<string, string>> = { '{{': '}}', '{%': '%}', '{#': '#}', '<%': '%>' };
const COMMENT = /^(\{#|<%-?\s*#|\{\{-?\s*\/\*)/;
const LOGIC = /^(\{%|%\{|<%(?!=)|\{\{-?\s*(if|else|end|range|with|define|block|\$\w+\s*:=)(?![\w.]))/;
const OPENS =
  /^(if|unless|case|while|for|range|with|define|macro|block|call|filter)\b|^set\s[^=]*$|(\bdo|\{)\s*(\|[^|]*\|)?$/;
const CLOSES = /^(end(if|for|with|macro|block|call|filter|set)?\b|\})/;

const templates = new WeakMap<Document, Template | null>();

/** Null for a file that has no tag. */
export function templateOf(document: Document): Template | null {
  return memo(templates, document, () => readTemplate(document.text));
}

/** Whether some of the text at a place is yet to be filled in. */
export function hasHole({ document, start, end }: Span & { readonly document: Document }): boolean {
  return templateOf(document)?.masked.slice(start, end).includes(HOLE) ?? false;
}

export function touchesBlock({ blocks }: Template, { start, end }: Span): boolean {
  let [low, high] = [0, blocks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((blocks[middle]?.end ?? 0) <= start) low = middle + 1;
    else high = middle;
  }
  return (blocks[low]?.start ?? end) < end;
}

function readTemplate(text: string): Template | null {
  // Far quicker than the search for tags, which most files are spared.
  if (!['{', '<%', '$', '@'].some((mark) => text.includes(mark))) return null;
  const parts: string[] = [];
  const blocks: { start: number; end: number }[] = [];
  let [done, depth, hasLogic, isLineBlank, isContinued] = [0, 0, false, true, false];
  for (const { start, end } of tagsIn(text)) {
    const [before, tag] = [text.slice(done, start), text.slice(start, end)];
    const lineStart = before.lastIndexOf('\n') + 1;
    isLineBlank = (isLineBlank || lineStart > 0) && before.slice(lineStart).trim() === '';
    if (lineStart > 0) {
      const above = before.slice(0, lineStart - 1);
      const isAfterTag = !above.includes('\n') && above.trim() === '';
      isContinued = isAfterTag
        ? isContinued
        : above
            .slice(above.lastIndexOf('\n') + 1)
            .trimEnd()
            .endsWith('\\');
    }
    const isComment = COMMENT.test(tag);
    const isLogic = !isComment && LOGIC.test(tag);
    isLineBlank &&= isComment || isLogic;
    // A tag alone on a line vanishes with its line break, so a continued record goes on past it.
    const carriesOn = isLineBlank && isContinued && /^[ \t]*\r?\n/.test(text.slice(end, end + 80));
    const blank = () => (carriesOn ? '\\'.padEnd(tag.length) : tag.replace(/[^\n]/g, ' '));
    parts.push(before, isComment || isLineBlank ? blank() : HOLE.repeat(tag.length));
    isContinued &&= isLineBlank;
    done = end;
    if (!isLogic) continue;
    hasLogic = true;
    if (depth === 0) blocks.push({ start, end });
    const code = tag
      .slice(2, 2000)
      .replace(/^[-+~]?\s*|[-+~]?[%}]?[}>]$/g, '')
      .trimEnd();
    depth = Math.max(0, depth + Number(OPENS.test(code)) - Number(CLOSES.test(code)));
    const block = blocks.at(-1);
    if (block) block.end = depth > 0 ? text.length : end;
  }
  return done === 0 ? null : { masked: parts.join('') + text.slice(done), blocks, hasLogic };
}

function* tagsIn(text: string): Generator<Span> {
  const pattern = new RegExp(TAG);
  const absent = new Set<string>();
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const closer = CLOSERS[match[0]];
    if (closer !== undefined) {
      const at = absent.has(closer) ? -1 : text.indexOf(closer, pattern.lastIndex);
      if (at < 0) {
        absent.add(closer);
        continue;
      }
      pattern.lastIndex = at + closer.length;
    }
    yield { start: match.index, end: pattern.lastIndex };
  }
}
