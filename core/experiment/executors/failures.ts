// `stop_after_failures`. Runners count in a folder of the experiment, so that it holds with nobody watching.
import type { Host } from '../../hosts/host';
import { plural } from '../../text/plural';
import type { StateCounts } from '../model';
import type { Store } from '../store/store';

export async function hasFailedEnough(store: Store, host: Host): Promise<boolean> {
  return (await countedFailures(store, host)).length >= (store.record.stopAfterFailures ?? Infinity);
}

/** Before a launch. Whoever goes on after a stop starts a new count, and a run that is repeated counts no more. */
export async function recountFailures(store: Store, host: Host): Promise<void> {
  const counted = await countedFailures(store, host);
  if (counted.length >= (store.record.stopAfterFailures ?? Infinity)) return host.remove(folderOf(store));
  const replaced = counted.filter((name) => store.index.replacedBy.has(Number(name)));
  await Promise.all(replaced.map((name) => host.remove(store.layout.join(folderOf(store), name))));
}

export function stopNotices({ record }: Store, counts: StateCounts): string[] {
  const failures = counts.failed + counts.timeout + counts['out-of-memory'];
  if (counts.unscheduled === 0 || failures < (record.stopAfterFailures ?? Infinity)) return [];
  return [
    `Stopped after ${plural(failures, 'failure')} (stop_after_failures), with ${plural(counts.unscheduled, 'run')} not started. Mend the cause and update, or continue as it is.`,
  ];
}

async function countedFailures(store: Store, host: Host): Promise<string[]> {
  if (typeof store.record.stopAfterFailures !== 'number') return [];
  const [names] = await host.list([folderOf(store)]);
  return names ?? [];
}

function folderOf({ layout }: Store): string {
  return layout.join(layout.work, 'failures');
}
