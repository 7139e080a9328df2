import { dirname } from 'node:path';
import type { Host } from '../../hosts/host';
import { findMissing, type Missing } from '../../project/missing';
import type { RunStatus } from '../model';
import { readSources } from '../store/files';
import type { Store } from '../store/store';

/** A file of the project's folder that a failed run asked for and did not have. */
export interface MissingFile extends Missing {
  readonly run: number;
  /** The keys that would give it to the run. */
  readonly keys: readonly ('files' | 'links')[];
  /** What happened, as a sentence. */
  readonly message: string;
}

const RUNS_READ = 5;

/** Reads the end of the newest failed runs' stderr, in one round trip. */
export async function findMissingFile(
  store: Store,
  host: Host,
  runs: readonly RunStatus[],
): Promise<MissingFile | null> {
  const failed = runs.filter((run) => run.state === 'failed' && run.replacedBy === null).slice(-RUNS_READ);
  const logs = await host.read(failed.map(({ id }) => ({ path: store.paths(id).stderr, offset: -8192 })));
  for (const [index, { id }] of failed.entries()) {
    const { name, project, links, rules } = store.programOf(id);
    const { folder, record } = store.revisionOf(id);
    const stderr = logs[index]?.data.toString();
    if (!stderr || rules.workdir !== undefined) continue;
    const sources = await readSources(folder, record);
    const had = [
      ...Object.keys(links),
      ...((project === null ? sources?.parts[name] : sources?.project) ?? []),
    ];
    const seenAt = [store.paths(id).workFolder, project ?? record.root];
    const missing = findMissing(stderr, dirname(store.record.info.configFile), had, seenAt);
    // A `binary` on this machine imports from where it lies, so the cause is another.
    if (!missing || (project === null && missing.isModule && host.name === null)) continue;
    const isUploaded =
      missing.isModule || (host.name !== null && stderr.includes(`${record.root}/${missing.name}`));
    const keys =
      project !== null
        ? (['files', 'links'] as const)
        : isUploaded
          ? (['files'] as const)
          : (['links'] as const);
    const why =
      project !== null
        ? 'it is ignored by git, hidden or left out'
        : isUploaded
          ? 'it was not uploaded'
          : 'a `binary` works in an empty folder';
    return {
      ...missing,
      run: id,
      keys,
      message: `Run ${id} looked for ${missing.name}, which is here but was not in the run: ${why}.`,
    };
  }
  return null;
}
