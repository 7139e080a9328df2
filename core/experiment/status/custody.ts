// Whether the runs' files on the host are still there, and still this experiment's.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { lockPath } from '../store/gourd/read-only';
import type { Store } from '../store/store';

export interface Loss {
  /** `taken`: another experiment, Gourd's or ours, has the folders now. */
  readonly kind: 'gone' | 'taken';
  readonly notice: string;
}

/** Enough of a result to hold its `[trellis]` table. */
const RESULT_BYTES = 4096;

/** One round trip, however many runs there are: it looks at the claim, and at the first and last results. */
export async function findLoss(store: Store, host: Host): Promise<Loss | null> {
  if (store.gourd) return null;
  const { layout, record, cache, index } = store;
  const { number } = record.info;
  const hasResult = (_: unknown, id: number) => Boolean(cache.outcomes.get(id)?.metrics);
  const samples = [index.runs.findIndex(hasResult), index.runs.findLastIndex(hasResult)].filter(
    (id) => id >= 0,
  );
  const [claim, lock, first, ...results] = await host.read([
    { path: layout.claim },
    { path: `${layout.output}.lock`, maxBytes: 0 },
    { path: layout.runFile('metrics', 0, 0, 'metrics'), maxBytes: RESULT_BYTES },
    ...samples.map((id) => ({ path: store.paths(id).metrics, maxBytes: 0 })),
  ]);
  const where = host.name === null ? layout.output : `${layout.output} on ${host.name}`;
  const asSeen = 'States and times are as Trellis last saw them.';

  // Gourd counts only its own `N.lock` files, and begins each experiment with the result file of run 0.
  const firstText = first?.data.toString() ?? '';
  const isGourds = /^type = "(Done|NotCompleted)"/.test(firstText) && !firstText.includes('[trellis]');
  if (lock || isGourds || (host.name === null && hasGourdLock(dirname(store.folder), number))) {
    const notice = `Gourd has made an experiment ${number} too, so the files in ${where} are now Gourd's. ${asSeen}`;
    return { kind: 'taken', notice };
  }
  if (claim && claim.data.toString() !== record.id)
    return { kind: 'taken', notice: `Another experiment has taken the place of ${where}. ${asSeen}` };
  if (claim && !results.includes(null)) return null;
  const which = results.some(Boolean) ? "Some of the runs' files" : "The runs' files";
  return {
    kind: 'gone',
    notice: `${which} are gone from ${where}: deleted, or purged by the site. ${asSeen}`,
  };
}

/** Runs that were launched now would overwrite another experiment's files. */
export function refuseIfTaken(loss: Loss | null): void {
  if (loss?.kind === 'taken') throw new UserError(loss.notice, 'Start a new experiment instead.');
}

export function hasGourdLock(folder: string, number: number): boolean {
  return existsSync(lockPath(folder, number));
}
