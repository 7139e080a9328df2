import type { Host } from '../../../hosts/host';
import type { Batch } from '../../store/format';
import type { Store } from '../../store/store';

/** What an array's tasks have left in its folder, beside results. protocol.ts describes the files. */
export interface Traces {
  /** Whether its runner makes claims, and so lets packed tasks do one another's runs. */
  readonly hasClaims: boolean;
  /** The task that has each run that was begun and has no result. */
  readonly holders: ReadonlyMap<number, number>;
  /** Runs that have a result. This and the next may lack some. */
  readonly ended: ReadonlySet<number>;
  /** Tasks that came to their own end. */
  readonly left: ReadonlySet<number>;
  /** Tasks that hold a run, or have one of their own behind them. */
  readonly worked: ReadonlySet<number>;
  /** Tasks of the first release's runner that have begun. */
  readonly began: ReadonlySet<number>;
}

const CLAIM_HEAD_BYTES = 32;

export async function readTraces(store: Store, host: Host, batches: readonly Batch[]): Promise<Traces[]> {
  const { layout, index } = store;
  const folders = batches.flatMap(({ tag }) => [layout.batch(tag, 'claims'), layout.batch(tag, 'started')]);
  // Claims first: one goes only once the journal tells of its run, so no run falls between the two.
  const listings = await host.list(folders);
  const claimed = batches.map((_, position) =>
    (listings[2 * position] ?? []).map(Number).filter(Number.isInteger),
  );
  const unclear = batches.flatMap(({ tag, runsPerTask }, position) =>
    runsPerTask === 1 ? [] : (claimed[position] ?? []).map((id) => ({ tag, id })),
  );
  const files = await host.read([
    ...batches.map(({ tag }) => ({ path: layout.batch(tag, 'journal') })),
    ...unclear.map(({ tag, id }) => ({
      path: layout.batch(tag, `claims/${id}`),
      maxBytes: CLAIM_HEAD_BYTES,
    })),
  ]);
  const named = new Map(
    unclear.map(({ tag, id }, at) => [
      `${tag}/${id}`,
      /^\[(\d+),/.exec(files[batches.length + at]?.data.toString() ?? '')?.[1],
    ]),
  );
  return batches.map(({ tag, runsPerTask }, position) => {
    const journal = files[position]?.data.toString() ?? '';
    const numbersIn = (pattern: RegExp) =>
      new Set([...journal.matchAll(pattern)].map(([, number]) => Number(number)));
    const holders = new Map<number, number>();
    for (const id of claimed[position] ?? []) {
      const holder = runsPerTask === 1 ? index.taskOf[id] : named.get(`${tag}/${id}`);
      if (holder !== undefined) holders.set(id, Number(holder));
    }
    return {
      hasClaims: Array.isArray(listings[2 * position]),
      holders,
      ended: numbersIn(/^ended (\d+) \d+\n/gm),
      left: numbersIn(/^left (\d+)\n/gm),
      worked: new Set([...holders.values(), ...numbersIn(/^ended \d+ (\d+)\n/gm)]),
      began: new Set(listings[2 * position + 1]?.map(Number)),
    };
  });
}
