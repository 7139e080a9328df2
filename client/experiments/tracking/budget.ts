/** An open experiment takes about a kilobyte a run, in a process that all extensions share. */
const MOST_OLDER_RUNS = 50_000;

/** Of experiments listed newest first, those to open unasked: the newest, and then whichever still fit. */
export function affordableAmong<T extends { readonly runCount: number }>(listings: readonly T[]): Set<T> {
  const chosen = new Set(listings.slice(0, 1));
  let room = MOST_OLDER_RUNS;
  for (const listing of listings.slice(1)) {
    if (listing.runCount > room) continue;
    chosen.add(listing);
    room -= listing.runCount;
  }
  return chosen;
}
