/** OpenSSH's pattern lists: `*` and `?` are wild, and a match of any `!pattern` rules the name out. */
export function matchesPatterns(name: string, patterns: readonly string[]): boolean {
  const hits = patterns.filter((pattern) => matches(name, pattern.replace(/^!/, '')));
  return hits.length > 0 && !hits.some((pattern) => pattern.startsWith('!'));
}

function matches(name: string, pattern: string): boolean {
  if (!/[*?]/.test(pattern)) return name === pattern;
  const source = pattern
    .replace(/[$()+.[\\\]^{|}]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`).test(name);
}
