const DAY = 86_400;

/** The units of the Rust crate humantime, which Gourd reads durations with. Case matters. */
const UNITS = new Map(
  (
    [
      [1e-9, 'nanos nsec ns'],
      [1e-6, 'usec us µs'],
      [1e-3, 'millis msec ms'],
      [1, 'seconds second secs sec s'],
      [60, 'minutes minute mins min m'],
      [3600, 'hours hour hrs hr h'],
      [DAY, 'days day d'],
      [7 * DAY, 'weeks week wks wk w'],
      [2_630_016, 'months month M'],
      [31_557_600, 'years year yrs yr y'],
    ] as const
  ).flatMap(([seconds, names]) => names.split(' ').map((name) => [name, seconds] as const)),
);

export const DURATION_UNITS: readonly string[] = [...UNITS.keys()];

/** The seconds in a duration such as `2d 4h` or `1 minute`; undefined for any other text. */
export function parseDuration(text: string): number | undefined {
  const trimmed = text.trim();
  const term = /(\d+(?:\.\d+)?)\s*([a-zA-Zµ]+)\s*/y;
  let seconds = 0;
  do {
    const [, amount, name = ''] = term.exec(trimmed) ?? [];
    const unit = UNITS.get(name);
    if (unit === undefined) return undefined;
    seconds += Number(amount) * unit;
  } while (term.lastIndex < trimmed.length);
  return seconds <= Number.MAX_SAFE_INTEGER ? Number(seconds.toFixed(9)) : undefined;
}

/** Seconds as gourd.toml writes them, to the millisecond: 5400 is `1h 30min`. */
export function formatDuration(seconds: number): string {
  let rest = Math.round(seconds * 1000);
  const terms: string[] = [];
  for (const name of ['d', 'h', 'min', 's', 'ms']) {
    const size = (UNITS.get(name) ?? 1) * 1000;
    if (rest >= size) terms.push(`${Math.floor(rest / size)}${name}`);
    rest %= size;
  }
  return terms.join(' ') || '0s';
}
