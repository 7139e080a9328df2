const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;

/**
 * The seconds in one of Slurm's durations: `M`, `M:S`, `H:M:S`, `D-H`, `D-H:M` or `D-H:M:S`. `UNLIMITED`
 * and `INFINITE` give Infinity, and anything else undefined.
 */
export function parseSlurmDuration(text: string): number | undefined {
  // What every pending job has used.
  if (text === '0:00') return 0;
  const match = /^(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?(\.\d+)?$/.exec(text);
  if (!match) return /^(unlimited|infinite|-1)$/i.test(text) ? Infinity : undefined;
  const [, days, first, second, third, fraction = 0] = match;
  const clock = Number(first) * MINUTE + Number(second ?? 0);
  if (days === undefined && third === undefined) return clock + Number(fraction);
  return Number(days ?? 0) * DAY + clock * MINUTE + Number(third ?? 0) + Number(fraction);
}

/** The seconds in a time limit; null when there is none. */
export function parseLimit(text: string | undefined): number | null {
  const seconds = parseSlurmDuration(text ?? '');
  return seconds === undefined || seconds === Infinity ? null : seconds;
}

/** A moment printed under `SLURM_TIME_FORMAT=%s`, in milliseconds; null for `N/A`, `Unknown` and the like. */
export function parseMoment(text: string | undefined): number | null {
  const seconds = Number(text);
  return seconds > 0 ? seconds * 1000 : null;
}

/** As Slurm prints a duration, and reads it back: `4:05`, `2:00:00`, `1-00:00:00`. */
export function formatSlurmDuration(seconds: number): string {
  const [days, hours, minutes, rest] = split(seconds);
  const pad = (value: number) => String(value).padStart(2, '0');
  if (days > 0) return `${days}-${pad(hours)}:${pad(minutes)}:${pad(rest)}`;
  return hours > 0 ? `${hours}:${pad(minutes)}:${pad(rest)}` : `${minutes}:${pad(rest)}`;
}

/** A duration in its two largest units: `45s`, `4m 5s`, `2h`, `1d 3h`. */
export function formatSpan(seconds: number): string {
  const parts = split(seconds).map((value, place) => (value > 0 ? `${value}${'dhms'.charAt(place)}` : ''));
  const largest = parts.findIndex((part) => part !== '');
  if (largest < 0) return '0s';
  return parts
    .slice(largest, largest + 2)
    .join(' ')
    .trim();
}

/** The seconds in what `formatSpan` writes, also with units spelt out: `2h`, `1d 3h`, `5min`. */
export function parseSpan(text: string): number | undefined {
  const term = /(\d+) ?(d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)(?![a-zA-Z]) ?/g;
  if (text === '' || text.replace(term, '') !== '') return undefined;
  const sizeOf = (unit: string) => [DAY, HOUR, MINUTE, 1]['dhms'.indexOf(unit.charAt(0))] ?? 0;
  return [...text.matchAll(term)].reduce(
    (sum, [, count, unit = '']) => sum + Number(count) * sizeOf(unit),
    0,
  );
}

/** `in 2h 5m` or `3d ago`, to the minute. */
export function formatFromNow(moment: number, now: number): string {
  const minutes = Math.round(Math.abs(moment - now) / 1000 / MINUTE);
  if (minutes === 0) return moment > now ? 'in under a minute' : 'just now';
  return moment > now ? `in ${formatSpan(minutes * MINUTE)}` : `${formatSpan(minutes * MINUTE)} ago`;
}

/** A moment in the reader's language and time zone. */
export function formatMoment(moment: number): string {
  return new Date(moment).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

function split(seconds: number): [days: number, hours: number, minutes: number, seconds: number] {
  const whole = Math.max(0, Math.floor(seconds));
  return [
    Math.floor(whole / DAY),
    Math.floor((whole % DAY) / HOUR),
    Math.floor((whole % HOUR) / MINUTE),
    whole % MINUTE,
  ];
}
