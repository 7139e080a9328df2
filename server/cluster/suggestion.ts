import type { Fix } from '../../core/text/problem';
import { closest } from '../../core/text/suggest';
import type { Asked } from './request';

const MAX_LISTED = 8;

/** A sentence that names the likely meaning of a wrong name, or else the right ones, and the fixes to match. */
export function suggest(
  wrong: Asked<string>,
  candidates: readonly string[],
  lead: string,
): { advice: string; fixes: Fix[] } {
  const near = closest(wrong.value, candidates);
  const offered = near === undefined ? candidates.slice(0, MAX_LISTED) : [near];
  const fixes = offered.map((name) => ({
    title: `Change to ${name}`,
    edits: [{ span: wrong.span, text: name }],
  }));
  if (near !== undefined) return { advice: ` Did you mean ${near}?`, fixes };
  const more = candidates.length > offered.length ? ' and others' : '';
  return { advice: offered.length > 0 ? ` ${lead} ${offered.join(', ')}${more}.` : '', fixes };
}
