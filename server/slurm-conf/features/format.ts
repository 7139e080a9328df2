// Aligns the pairs of neighbouring records. It changes only the white space between pairs, which Slurm skips.
import { applyEdits } from '../../../core/text/edits';
import type { Edit } from '../../../core/text/problem';
import type { Document } from '../../language';
import { hasBareReturns } from '../checks/form';
import type { Format } from '../keys/table';
import { isLiteral, parse, type Pair, type Statement } from '../syntax/parse';

/** A longer pair, such as a list of many nodes, does not push the other lines apart. */
const MAX_ALIGNED_WIDTH = 48;

export function format(document: Document, { keys }: Format): Edit[] {
  const { text } = document;
  if (hasBareReturns(text)) return [];
  const runs: Statement[][] = [];
  for (const statement of parse(document).filter((each) => isPlain(each, text))) {
    const [run, id] = [runs.at(-1), statement.pairs[0]?.id ?? ''];
    const last = run?.at(-1);
    const isNext =
      last?.pairs[0]?.id === id &&
      keys.get(id)?.fields &&
      areNeighbours(text.slice(last.end, statement.start));
    if (run && isNext) run.push(statement);
    else runs.push([statement]);
  }
  const edits = runs
    .flatMap((run) => align(run, text))
    .filter(({ span, text: gap }) => text.slice(span.start, span.end) !== gap);
  return meaningOf({ ...document, text: applyEdits(text, edits) }) === meaningOf(document) ? edits : [];
}

/** All that Slurm's parser hands on of a file. */
function meaningOf(document: Document): string {
  return JSON.stringify(
    parse(document).map(({ pairs, strays, include }) => [
      pairs.map(({ key, value, lacksValue }) => [key, value, lacksValue]),
      strays.map(({ text }) => text),
      include?.text,
    ]),
  );
}

/** Continued lines were laid out by hand, and what a faulty line or a template's means is not known. */
function isPlain(statement: Statement, text: string): boolean {
  const { pairs, strays, firstBreak, start, end } = statement;
  const isWritten = isLiteral(statement) && !text.slice(Math.max(0, start - 1), end).includes('\\');
  return isWritten && pairs.length > 0 && strays.length === 0 && firstBreak === undefined;
}

/** Comments may lie between them, but no blank line and no other statement. */
function areNeighbours(between: string): boolean {
  return between
    .split('\n')
    .slice(1, -1)
    .every((line) => line.trimStart().startsWith('#'));
}

function align(run: readonly Statement[], text: string): Edit[] {
  const widths: number[] = [];
  for (const { pairs } of run) {
    pairs.slice(0, -1).forEach((pair, column) => {
      const width = spelling(pair, text).length;
      if (width <= MAX_ALIGNED_WIDTH) widths[column] = Math.max(widths[column] ?? 0, width);
    });
  }
  return run.flatMap(({ pairs, start, end }) => {
    const lineStart = start === 0 ? 0 : text.lastIndexOf('\n', start - 1) + 1;
    const from = text.slice(lineStart, start).trim() === '' ? lineStart : start;
    const trailing = /^[ \t]+(?=\r?\n|$)/.exec(text.slice(end, end + 1000))?.[0].length ?? 0;
    const cells = pairs.map((pair, column) =>
      spelling(pair, text).padEnd(column < pairs.length - 1 ? (widths[column] ?? 0) : 0),
    );
    const between = pairs.slice(1).map((pair, index) => text.slice(pairs[index]?.end, pair.start));
    // A template's comment can stand between two pairs.
    return between.every((gap) => gap.trim() === '')
      ? [{ span: { start: from, end: end + trailing }, text: cells.join(' ') }]
      : [];
  });
}

/** Without the spaces round `=`, unless they show that a value is missing, as in `Type= File=x`. */
function spelling({ start, keyEnd, equalsEnd, end, value }: Pair, text: string): string {
  if (value.includes('=') && /\s/.test(text.charAt(equalsEnd))) return text.slice(start, end);
  return (
    text.slice(start, keyEnd) +
    text.slice(keyEnd, equalsEnd).trimStart() +
    text.slice(equalsEnd, end).replace(/^[ \t]+/, '')
  );
}
