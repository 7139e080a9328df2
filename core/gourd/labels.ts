import type { LabelConfig } from './config';
import { toRe2 } from './regex';

export interface LabelMatch {
  /** The match of the highest priority; of several, the one declared first. */
  readonly label: LabelConfig;
  /** The other labels that match too, best first. */
  readonly overlapping: readonly LabelConfig[];
}

export type LabelMatcher = (afterscriptOutput: string) => LabelMatch | undefined;

/** Compiles the labels once. Matching takes linear time, whatever the expressions. */
export async function labelMatcher(labels: readonly LabelConfig[]): Promise<LabelMatcher> {
  if (labels.length === 0) return () => undefined;
  const { RE2JS } = await import('re2js');
  const ranked = labels
    .toSorted((a, b) => b.priority - a.priority)
    .map((label) => ({ label, expression: RE2JS.compile(toRe2(label.regex).pattern) }));
  return (output) => {
    const matching = ranked.filter(({ expression }) => expression.test(output));
    const [label, ...overlapping] = matching.map((match) => match.label);
    return label && { label, overlapping };
  };
}
