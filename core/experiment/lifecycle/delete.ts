import { dirname, join } from 'node:path';
import type { Host } from '../../hosts/host';
import { localHost } from '../../hosts/local';
import type { Executor } from '../executors/executor';
import { retireNumber } from '../store/numbers';
import type { Store } from '../store/store';
import { RECORD_FILE } from '../store/files';

/** Removes an experiment's outputs, metrics, Slurm logs and store. Its number is not used again. */
export async function deleteExperiment(store: Store, executor: Executor, host: Host): Promise<void> {
  await retireNumber(dirname(store.folder), store.record.info.number);
  await removeFiles(store, executor, host);
}

/** The store goes last, so that a removal that is cut short can be asked for again. */
export async function removeFiles(
  { folder, layout, record }: Store,
  executor: Executor,
  host: Host,
): Promise<void> {
  const [claim] = await host.read([{ path: layout.claim }]);
  // Without our claim the folders are gone already, or have become somebody else's.
  const ours = claim?.data.toString() === record.id;
  if (ours) {
    await host.remove(layout.output);
    await host.remove(layout.metrics);
    if (record.snapshot !== undefined) await host.remove(record.snapshot);
    for (const path of await executor.strayFiles(host)) await host.remove(path);
  }
  if (ours && (host.name !== null || layout.work !== folder)) await host.remove(layout.work);
  await localHost.remove(join(folder, RECORD_FILE));
  await localHost.remove(folder);
}
