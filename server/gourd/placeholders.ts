// What completion, hover and hints say of parameters and placeholders.
import { BUILT_IN, isPlaceholderName } from '../../core/gourd/command/template';
import type { Config, Values } from '../../core/gourd/config';
import { describeCount } from '../../core/gourd/count';
import { keysOf } from '../../core/gourd/parameters';
import type { Span } from '../../core/text/problem';
import type { Completion } from '../language';

/** All of a few values; of many, the first ones and the last. */
export function someValues(values: Values, most: number, show: (value: string) => string = String): string {
  const first = (length: number) => Array.from({ length }, (_, at) => show(values.at(at) ?? '')).join(', ');
  if (values.length <= most) return first(values.length);
  return `${first(most - 2)}, …, ${show(values.at(values.length - 1) ?? '')}`;
}

export function describeValues(values: Values, most: number): string {
  const count = values.length > most ? ` (${describeCount(values.length, 'value')})` : '';
  return someValues(values, most) + count;
}

/** The names for a placeholder that is open at `offset`; undefined if none is. `inner` is the string's text. */
export function completePlaceholder(
  { text, parameters, programs, inputs }: Config,
  program: string | number | undefined,
  inner: Span,
  offset: number,
): Completion[] | undefined {
  const before = text.slice(Math.max(inner.start, offset - 200), offset);
  const typed = /(?<![${])\{([\p{L}\p{N}_.-]*)$/u.exec(before)?.[1];
  if (typed === undefined) return undefined;
  const rest = /^(?:[\p{L}\p{N}_.-]*\})?/u.exec(text.slice(offset, inner.end))?.[0] ?? '';
  const span = { start: offset - typed.length, end: offset + rest.length };
  const waits = programs.some(({ name, rules }) => name === program && rules.after.length > 0);
  const own = [...(waits ? [] : parameters)]
    .flatMap(([name, parameter]) => keysOf(name, parameter))
    .filter(([key]) => isPlaceholderName(key))
    .map(([label, values]) => ({ label, kind: 'name' as const, detail: describeValues(values, 5) }));
  const unusable = waits ? ['input'] : inputs.some(({ stdin }) => stdin) ? ['results'] : ['input', 'results'];
  const builtIn = Object.entries(BUILT_IN)
    .filter(([name]) => !unusable.includes(name) && !parameters.has(name))
    .map(([label, documentation]) => ({ label, kind: 'value' as const, documentation }));
  return [...own, ...builtIn].map((offer) => ({ ...offer, span, snippet: `${offer.label}\\}` }));
}
