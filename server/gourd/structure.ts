import { documentOf } from '../../core/gourd/analyse';
import { type Pair, textAt, valuesIn } from '../../core/gourd/toml/syntax';
import type { Section } from '../../core/gourd/toml/tree';
import { dottedKey } from '../../core/gourd/toml/write';
import type { Span } from '../../core/text/problem';
import type { Document, OutlineItem } from '../language';

const DETAIL_LENGTH = 60;

/** Keys under their tables; a table goes under the one before it where it lies within that one. */
export function outline(document: Document): OutlineItem[] {
  const { text, sections } = documentOf(document);
  const items: OutlineItem[] = [];
  for (const section of sections) {
    const children = section.pairs.map((pair) => keyItem(text, pair));
    if (!section.header) {
      for (const child of children) items.push(child);
      continue;
    }
    const name = dottedKey(section.header.keys.map((key) => key.name));
    const item = {
      name,
      kind: 'section',
      span: spanOf(section),
      nameSpan: section.table.span,
      children,
    } as const;
    const outer = items.at(-1);
    if (outer?.kind !== 'section' || !name.startsWith(`${outer.name}.`)) {
      items.push(section.header.isList ? { ...item, detail: children[0]?.detail } : item);
      continue;
    }
    const inner = { ...item, name: name.slice(outer.name.length + 1) };
    const span = { start: outer.span.start, end: item.span.end };
    items[items.length - 1] = { ...outer, span, children: [...(outer.children ?? []), inner] };
  }
  return items;
}

/** Tables, and values of several lines. */
export function foldingRanges(document: Document): Span[] {
  const { text, sections } = documentOf(document);
  return sections.flatMap((section) => [
    ...(section.header && section.pairs.length > 0 ? [spanOf(section)] : []),
    ...section.pairs
      .flatMap((pair) => [...valuesIn(pair.value)].map(({ span }) => span))
      .filter((span) => textAt(text, span).includes('\n')),
  ]);
}

function keyItem(text: string, { keys, span, value }: Pair): OutlineItem {
  const written = value
    ? text.slice(value.span.start, Math.min(value.span.end, value.span.start + 4 * DETAIL_LENGTH))
    : '';
  const detail = written.replace(/\s+/g, ' ');
  return {
    name: dottedKey(keys.map(({ name }) => name)),
    kind: 'key',
    detail: detail.length > DETAIL_LENGTH ? `${detail.slice(0, DETAIL_LENGTH)}…` : detail,
    span,
    nameSpan: { start: span.start, end: keys.at(-1)?.span.end ?? span.start },
  };
}

function spanOf({ header, pairs }: Section): Span {
  return { start: header?.span.start ?? 0, end: (pairs.at(-1) ?? header)?.span.end ?? 0 };
}
