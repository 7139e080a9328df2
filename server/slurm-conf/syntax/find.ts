import type { Document } from '../../language';
import { parse, type Pair, type Statement } from './parse';

/** The last statement that starts at or before `offset`. */
export function statementBefore(document: Document, offset: number): Statement | undefined {
  const statements = parse(document);
  let [low, high] = [0, statements.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((statements[middle]?.start ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  return statements[low - 1];
}

export function statementAt(document: Document, offset: number): Statement | undefined {
  const statement = statementBefore(document, offset);
  return statement && offset <= statement.end ? statement : undefined;
}

export function pairAt({ pairs }: Statement, offset: number): Pair | undefined {
  return pairs.find(({ start, end }) => start <= offset && offset <= end);
}

/** The pair that counts for a key after the head of a record: the last that has a value. */
export function fieldOf({ pairs }: Statement, id: string): Pair | undefined {
  for (let at = pairs.length - 1; at > 0; at--) {
    const pair = pairs[at];
    if (pair?.id === id && !pair.lacksValue) return pair;
  }
  return undefined;
}
