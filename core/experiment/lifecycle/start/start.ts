import { randomUUID } from 'node:crypto';
import { UserError } from '../../../errors';
import { localHost } from '../../../hosts/local';
import { SlurmError } from '../../../slurm/commands';
import type { Task } from '../../../task';
import { claimNumber } from '../../store/numbers';
import { Experiment } from '../../experiment';
import { Layout } from '../../store/layout';
import { releaseSnapshot } from '../../../project/snapshots';
import type { ExperimentRecord } from '../../store/format';
import { storeFolder, writeRevision } from '../../store/files';
import type { Draft } from './draft';
import { inputsOf, provide, snapshotOf, tidyUp } from './provide';
import { provenanceOf } from './provenance';
import type { Provenance } from '../../model';
import { hashDraft, type HashedDraft } from './sources';

/** The launch stopped part-way. The experiment exists, and can be continued. */
export class PartialLaunchError extends UserError {
  constructor(
    readonly experiment: Experiment,
    cause: UserError,
  ) {
    const kept = `Experiment ${experiment.info.number} is kept: continue it to launch what is left.`;
    super(
      cause.reason,
      cause.nextStep.includes(' is kept: ') ? cause.nextStep : `${cause.nextStep} ${kept}`,
      { cause },
    );
  }
}

export interface StartOptions extends Task {
  /** See `Experiment.connection`. */
  readonly connection?: Readonly<Record<string, string>>;
}

/** Creates the experiment and launches it. One that is refused outright leaves nothing behind. */
export async function startExperiment(draft: Draft, options: StartOptions = {}): Promise<Experiment> {
  const { host } = draft.site;
  const experiment = await createExperiment(draft, options);
  try {
    await experiment.continue(host, options);
    return experiment;
  } catch (error) {
    const mayPassLater = error instanceof SlurmError && error.kind === 'unreachable';
    const discarded = !mayPassLater && (await experiment.discardIfUnlaunched(host).catch(() => false));
    throw !discarded && error instanceof UserError ? new PartialLaunchError(experiment, error) : error;
  }
}

/** Uploads, downloads and builds what the runs need, and stores the experiment with all runs unscheduled. */
export async function createExperiment(draft: Draft, options: StartOptions = {}): Promise<Experiment> {
  const { config, site, plan } = draft;
  if (plan.runs.length === 0) {
    throw new UserError(
      `${config.file} makes no runs.`,
      'Give it a program and an input, and check what its globs match.',
    );
  }
  // Git looks at the project's files while we do.
  const [provenance, hashed] = await Promise.all([provenanceOf(draft), hashDraft(draft, options)]);
  const id = randomUUID();
  try {
    return await store(hashed, id, provenance, options);
  } catch (error) {
    const shared = snapshotOf(hashed);
    if (shared !== undefined) await releaseSnapshot(site.host, shared, id).catch(() => undefined);
    if (site.snapshot !== undefined) await site.host.remove(site.snapshot).catch(() => undefined);
    throw error;
  }
}

async function store(
  draft: HashedDraft,
  id: string,
  provenance: Provenance,
  options: StartOptions,
): Promise<Experiment> {
  const {
    experimentsFolder,
    site: { host },
  } = draft;
  const provided = await provide(draft, id, options, provenance);
  const number = await claimNumber(draft, host, id);
  const plan = { runs: draft.plan.runs, inputs: inputsOf(draft) };
  const record: ExperimentRecord = {
    ...provided,
    info: { ...provided.info, number, revision: 1 },
    connection: { ...options.connection },
    inputCount: plan.inputs.length,
    runCount: plan.runs.length,
  };
  const folder = storeFolder(experimentsFolder, number);
  const layout = new Layout(record, number, host.name);
  try {
    await Promise.all([host.makeFolder(layout.output), host.makeFolder(layout.metrics)]);
    await writeRevision(folder, record, plan, draft.sources);
  } catch (error) {
    await localHost.remove(folder);
    throw error;
  }
  await tidyUp(draft);
  return Experiment.open(experimentsFolder, number, plan);
}
