/** The releases of Slurm whose keys and rules we know, oldest first. */
export const RELEASES = [
  '21.08',
  '22.05',
  '23.02',
  '23.11',
  '24.05',
  '24.11',
  '25.05',
  '25.11',
  '26.05',
] as const;

export type Release = (typeof RELEASES)[number];

export const OLDEST_RELEASE: Release = '21.08';
export const NEWEST_RELEASE: Release = '26.05';

/** The `22.05` in `slurm 22.05.8` or `slurm-wlm 22.05.8`. It need not be a release that we know. */
export function parseRelease(text: string): string | undefined {
  const [, year, month] = /(?<![\d.])(\d\d)\.(\d\d?)(?!\d)/.exec(text) ?? [];
  return year && month ? `${year}.${month.padStart(2, '0')}` : undefined;
}

export function isRelease(text: string): text is Release {
  return RELEASES.some((release) => release === text);
}

/** The known release whose rules fit a version best: the last one not after it. No version gives the newest. */
export function nearestRelease(version: string | undefined): Release {
  const wanted = parseRelease(version ?? '');
  if (wanted === undefined) return NEWEST_RELEASE;
  return RELEASES.findLast((release) => isAtLeast(wanted, release)) ?? OLDEST_RELEASE;
}

/** Whether `release`, in the form `22.05`, is `first` or later. */
export function isAtLeast(release: string, first: string): boolean {
  // Both parts have two digits, so the order of the texts is the order of the releases.
  return release >= first;
}
