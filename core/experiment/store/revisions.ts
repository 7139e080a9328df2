import { dirname, join } from 'node:path';
import { readChange, readPlan, readRecord, type StoredPlan } from './files';
import { NO_CHANGE, type Change, type ExperimentRecord } from './format';
import { relocate } from './relocate';

/** The experiment as its project defined it at one moment. The launch is the first. */
export interface Revision {
  readonly folder: string;
  readonly record: ExperimentRecord;
  /** The runs that it added, and the inputs of those and of the runs that it took over. */
  readonly plan: StoredPlan;
  readonly change: Change;
}

/** `launch` is the first revision's record as stored; `name` is empty for that one. */
export async function readRevision(
  store: string,
  name: string,
  launch: ExperimentRecord,
  justStored?: StoredPlan,
): Promise<Revision> {
  const folder = join(store, name);
  const stored = name === '' ? launch : await readRecord(folder);
  const change = name === '' ? NO_CHANGE : await readChange(folder);
  const plan = justStored ?? (await readPlan(folder, stored, change.firstRun));
  const isHere = launch.info.host === null && launch.origin === undefined;
  return { folder, change, ...relocate(stored, plan, dirname(store), isHere) };
}

/** The newest revision's record, in the place and on the host that the first one gives it. */
export function currentRecord(revisions: readonly Revision[]): ExperimentRecord {
  const [first, newest] = [revisions[0]?.record, revisions.at(-1)?.record];
  if (!first || !newest) throw new RangeError('An experiment has at least one revision.');
  if (first === newest) return first;
  const { number, createdAt, host, configFile } = first.info;
  const { id, connection, experimentsFolder, outputPath, metricsPath, numberOnHost, origin, machine } = first;
  const earlier = revisions.slice(0, -1).map(({ record: { info } }) => ({
    provenance: info.provenance,
    programs: info.programs,
  }));
  return {
    ...newest,
    ...{ id, connection, experimentsFolder, outputPath, metricsPath, numberOnHost, origin, machine },
    info: { ...newest.info, number, createdAt, host, configFile, earlier },
    slurm: newest.slurm && first.slurm && { ...newest.slurm, outputFolder: first.slurm.outputFolder },
  };
}
