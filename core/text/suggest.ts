import { distance } from 'fastest-levenshtein';

/** What turns a word into its opposite, however few letters it takes. */
const OPPOSITES = [
  ['no', ''],
  ['non', ''],
  ['un', ''],
  ['dis', ''],
  ['disable', 'enable'],
  ['deny', 'allow'],
  ['exclude', 'include'],
  ['min', 'max'],
  ['off', 'on'],
] as const;

/** The candidate that `word` is most likely a slip for, if any is near enough to be worth asking about. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.min(3, Math.floor((typed.length + 2) / 3))) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) >= bestDistance) continue;
    const apart = distance(typed, candidate.toLowerCase());
    if (apart < bestDistance && !areOpposed(typed, candidate)) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

function areOpposed(first: string, second: string): boolean {
  const [a = '', b = ''] = [first, second].map((word) => word.toLowerCase().replace(/[_-]/g, ''));
  const turnsInto = (from: string, to: string) =>
    OPPOSITES.some(
      ([word, opposite]) =>
        distance(from.replace(word, opposite), to) + distance(word, opposite) <= distance(from, to),
    );
  return turnsInto(a, b) || turnsInto(b, a);
}
