/** Gourd's spellings of flags that commander cannot declare beside ours. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^--run-ids(?==|$)/, '--runs'],
  [/^--run-id(?==|$)/, '--run'],
  [/^--git=true$/, '--git'],
  [/^--git=false$/, '--no-git'],
];

export function withGourdSpellings(words: readonly string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return words.map((word, at) =>
    at < end ? SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), word) : word,
  );
}
