/** Looks for a `[metric]`'s regex in lines, in linear time. */
export interface Finder {
  /** Where its group stands in a line, or null. */
  readonly find: (line: string) => readonly [start: number, end: number] | null;
  /** It cannot tell one digit from another, so its answer holds for all lines of one layout. */
  readonly isBlind: boolean;
}

export async function findersOf(patterns: ReadonlySet<string>): Promise<Map<string, Finder>> {
  if (patterns.size === 0) return new Map();
  const { RE2JS } = await import('re2js');
  const finder = (pattern: string): Finder => {
    const expression = RE2JS.compile(pattern);
    const group = Math.min(1, expression.groupCount());
    return {
      find(line) {
        const matcher = expression.test(line) ? expression.matcher(line) : null;
        return matcher?.find() && matcher.start(group) >= 0
          ? [matcher.start(group), matcher.end(group)]
          : null;
      },
      isBlind: !/\d/.test(
        pattern.replace(
          /\\[^xQ\d]|\[\^?[^\]\d\\]*0-9[^\]\d]*\]|(?<=[\])a-z.])\{\d+(,\d*)?\}(?![^[]*\])/g,
          'x',
        ),
      ),
    };
  };
  return new Map([...patterns].map((pattern) => [pattern, finder(pattern)]));
}
