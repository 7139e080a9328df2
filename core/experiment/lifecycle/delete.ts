import { dirname, join } from 'node:path';
import type { Host } from '../../hosts/host';
import { localHost } from '../../hosts/local';
import { releaseSnapshot } from '../../project/snapshots';
import type { Executor } from '../executors/executor';
import { findLoss } from '../status/custody';
import { RECORD_FILE } from '../store/files';
import { retireNumber } from '../store/numbers';
import type { Store } from '../store/store';

/**
 * Removes an experiment's files from its host, but for those in `spared` folders, and then its store, so that
 * a removal that is cut short can be asked for again. Returns what the user should know was left.
 */
export async function removeFiles(
  store: Store,
  executor: Executor,
  host: Host,
  spared: readonly string[] = [],
): Promise<string[]> {
  const { folder, layout, record } = store;
  const [[claim], loss] = await Promise.all([host.read([{ path: layout.claim }]), findLoss(store, host)]);
  // Without our claim the folders are gone already, or have become somebody else's.
  if (claim?.data.toString() === record.id) {
    const results = loss?.kind === 'taken' ? [] : [layout.output, layout.metrics];
    const logs = spared.includes(record.slurm?.outputFolder ?? '') ? [] : await executor.strayFiles(host);
    for (const path of [...results, ...logs]) if (!spared.includes(path)) await host.remove(path);
    if (!spared.includes(layout.output)) {
      await removeSnapshots(store, host);
      if (host.name !== null || layout.work !== folder) await host.remove(layout.work);
    }
  }
  await removeStore(store);
  return loss?.kind === 'taken'
    ? [`The files in ${layout.output} are another experiment's now, and stay.`]
    : [];
}

async function removeSnapshots({ revisions, record: { id } }: Store, host: Host): Promise<void> {
  const shared = new Set(
    revisions.flatMap(({ record }) => record.info.programs.flatMap(({ project }) => project ?? [])),
  );
  for (const path of shared) await releaseSnapshot(host, path, id);
  for (const { record } of revisions) if (record.snapshot !== undefined) await host.remove(record.snapshot);
}

export async function removeStore({ folder }: Store): Promise<void> {
  await localHost.remove(join(folder, RECORD_FILE));
  await localHost.remove(folder);
}

/** So that the number never comes to mean another experiment. */
export function retire({ folder, record }: Store): Promise<void> {
  return retireNumber(dirname(folder), record.info.number);
}
