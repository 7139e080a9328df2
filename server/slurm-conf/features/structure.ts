import type { Span } from '../../../core/text/problem';
import type { Document, OutlineItem } from '../../language';
import { withoutPassword } from '../findings';
import { keyFor, type Format } from '../keys/table';
import { parse, type Pair, type Statement } from '../syntax/parse';

export function outline(document: Document, format: Format): OutlineItem[] {
  return parse(document).flatMap((statement): OutlineItem[] => {
    const { include, pairs } = statement;
    const [head] = pairs;
    const span = spanOf(statement);
    if (include)
      return [
        {
          name: `Include ${withoutPassword(include.text)}`,
          kind: 'section',
          span,
          nameSpan: spanOf(include),
        },
      ];
    const key = head && format.keys.get(head.id);
    if (!key) return [];
    if (!key.fields) return keyItem(head, statement, format);
    const summary = pairs
      .slice(1)
      .filter(({ id }) => ['name', 'type', 'gres', 'nodes', 'switches'].includes(id));
    const children = pairs.slice(1).flatMap((pair) => keyItem(pair, statement, format));
    const detail = withoutPassword(summary.map(({ value }) => value).join(' '));
    return [
      {
        name: `${key.name}=${withoutPassword(head.value)}`,
        kind: 'record',
        detail,
        span,
        nameSpan: spanOf(head),
        children,
      },
    ];
  });
}

/** Continued records, runs of records of one kind, and blocks of comments. */
export function foldingRanges(document: Document, format: Format): Span[] {
  const { text } = document;
  const statements = parse(document);
  const runs: { id: string; start: number; end: number }[] = [];
  let previous: string | undefined;
  for (const { pairs, start, end } of statements) {
    const id = pairs[0]?.id ?? '';
    const run = runs.at(-1);
    if (run && previous === id && format.keys.get(id)?.fields && !/\n\s*\n/.test(text.slice(run.end, start)))
      run.end = end;
    else runs.push({ id, start, end });
    previous = id;
  }
  const spans = [
    ...runs,
    ...statements.filter(({ firstBreak }) => firstBreak !== undefined),
    ...commentBlocks(text),
  ];
  const unique = new Map(
    spans
      .filter(({ start, end }) => text.slice(start, end).includes('\n'))
      .map((span) => [`${span.start} ${span.end}`, spanOf(span)]),
  );
  return [...unique.values()];
}

function commentBlocks(text: string): Span[] {
  const blocks: { start: number; end: number }[] = [];
  for (const { index, 0: line } of text.matchAll(/^[ \t]*#.*/gm)) {
    const last = blocks.at(-1);
    if (last && /^\r?\n$/.test(text.slice(last.end, index))) last.end = index + line.length;
    else blocks.push({ start: index, end: index + line.length });
  }
  return blocks;
}

/** An unknown key is left out: it may be a misspelt password key, or a piece of the password. */
function keyItem(pair: Pair, statement: Statement, format: Format): OutlineItem[] {
  const key = keyFor(pair, statement, format);
  if (!key) return [];
  const detail = key.type.isSecret ? undefined : withoutPassword(pair.value);
  return [
    {
      name: key.name,
      kind: 'key',
      detail,
      span: spanOf(pair),
      nameSpan: { start: pair.start, end: pair.keyEnd },
    },
  ];
}

function spanOf({ start, end }: Span): Span {
  return { start, end };
}
