import { ms, percentile } from './measure';
import type { Row } from './row';

/** Some minutes of typing. */
export const SESSION_EDITS = 1000;
/** During these, Node is still compiling the server. */
const EARLY_EDITS = 100;
const MOST_MS = 10;

/** The p95 of every edit since the server started, beside that of its slow beginning. */
export function sessionRow(file: string, times: readonly number[]): Row {
  const p95 = percentile(times, 95);
  return {
    what: `200-line ${file}, p95 of ${times.length} edits`,
    figure: ms(p95),
    baseline: `of the first ${EARLY_EDITS}: ${ms(percentile(times.slice(0, EARLY_EDITS), 95))}`,
    target: `under ${MOST_MS} ms`,
    met: p95 < MOST_MS,
  };
}
