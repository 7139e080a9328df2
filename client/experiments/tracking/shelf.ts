import { stat } from 'node:fs/promises';
import { messageOf } from '../../../core/errors';
import { listExperiments, readFirstRecord } from '../../../core/experiment/store/numbers';
import type { ExperimentInfo } from '../../../core/experiment/model';
import { storeFolder } from '../../../core/experiment/store/files';
import { isGourds, lockPath } from '../../../core/experiment/store/gourd/read-only';
import type { ExperimentRef } from '../api';

/** A stored experiment, as far as its small record tells. */
export interface Listing {
  readonly ref: ExperimentRef;
  /** Tells it from an earlier experiment of the same number, when the folder was emptied meanwhile. */
  readonly id: string | null;
  readonly info: ExperimentInfo | null;
  /** As planned, without reruns. */
  readonly runCount: number;
  /** Why the record cannot be read. */
  readonly problem: string | null;
}

/** An experiment's folder appears before its record does, so a change is looked into for this long. */
const SETTLING_MS = 30_000;

/**
 * Notices what other windows and the command line do in one experiments folder. It compares modification
 * times, since file watchers miss what other machines write to a cluster's shared disks.
 */
export class Shelf {
  private readonly known = new Map<number, { listing: Listing; stamp: number }>();
  private stamp?: number;
  private settledAt = 0;

  constructor(private readonly folder: string) {}

  /** Newest first. A listing stays the same object for as long as it is the same experiment. */
  get listings(): Listing[] {
    return [...this.known.values()].map(({ listing }) => listing).sort((a, b) => b.ref.number - a.ref.number);
  }

  /** Returns those that were written to since the last scan. At rest, only the `open` ones are examined. */
  async scan(isOpen: (listing: Listing) => boolean, thorough: boolean): Promise<Listing[]> {
    const stamp = await stampOf(this.folder);
    if (this.stamp !== undefined && stamp !== this.stamp) this.settledAt = Date.now() + SETTLING_MS;
    const relist = thorough || this.stamp === undefined || Date.now() < this.settledAt;
    this.stamp = stamp;
    const numbers = relist
      ? await listExperiments(this.folder)
      : this.listings.filter(isOpen).map(({ ref }) => ref.number);
    if (relist) {
      const present = new Set(numbers);
      for (const number of this.known.keys()) if (!present.has(number)) this.known.delete(number);
    }
    const touched: Listing[] = [];
    for (const number of numbers) touched.push(...(await this.examine(number)));
    return touched;
  }

  private async examine(number: number): Promise<Listing[]> {
    const stamp = await stampOf(
      (isGourds(this.folder, number) ? lockPath : storeFolder)(this.folder, number),
    );
    const before = this.known.get(number);
    // A large lock of Gourd's that cannot be read is not parsed again until it changes.
    if (before?.stamp === stamp && (before.listing.problem === null || isGourds(this.folder, number)))
      return [];
    const read = await readListing({ folder: this.folder, number });
    const isSame = before?.listing.id === read.id && before.listing.problem === read.problem;
    this.known.set(number, { listing: isSame ? before.listing : read, stamp });
    return isSame ? [before.listing] : [];
  }
}

async function readListing(ref: ExperimentRef): Promise<Listing> {
  try {
    const { id, info, runCount } = await readFirstRecord(ref.folder, ref.number);
    return { ref, id, info, runCount, problem: null };
  } catch (error) {
    return { ref, id: null, info: null, runCount: 0, problem: messageOf(error) };
  }
}

function stampOf(path: string): Promise<number> {
  return stat(path).then(
    ({ mtimeMs }) => mtimeMs,
    () => 0,
  );
}
