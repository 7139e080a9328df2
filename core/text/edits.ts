import type { Edit } from './problem';

/** The text after edits that do not overlap. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  const sorted = edits.toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end);
  const parts = sorted.map(
    ({ span, text: inserted }, index) => text.slice(sorted[index - 1]?.span.end, span.start) + inserted,
  );
  return parts.join('') + text.slice(sorted.at(-1)?.span.end);
}
