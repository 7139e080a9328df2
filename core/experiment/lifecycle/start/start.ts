import { randomUUID } from 'node:crypto';
import { UserError } from '../../../errors';
import { localHost } from '../../../hosts/local';
import { SlurmError } from '../../../slurm/commands';
import type { Task } from '../../../task';
import { claimNumber } from '../../store/numbers';
import { Experiment } from '../../experiment';
import { Layout } from '../../store/layout';
import type { ProgramInfo } from '../../model';
import { FORMAT, type ExperimentRecord } from '../../store/format';
import { storeFolder, writeExperiment } from '../../store/files';
import type { Draft } from './draft';
import { buildFromGit, repositoryOf } from './git-build';
import { hashProgram, provenanceOf } from './provenance';

/** The launch stopped part-way. The experiment exists, and can be continued. */
export class PartialLaunchError extends UserError {
  constructor(
    readonly experiment: Experiment,
    cause: UserError,
  ) {
    const kept = `Experiment ${experiment.info.number} is kept: continue it to launch what is left.`;
    super(cause.reason, `${cause.nextStep} ${kept}`, { cause });
  }
}

export interface StartOptions extends Task {
  /** See `Experiment.connection`. */
  readonly connection?: Readonly<Record<string, string>>;
}

/** Creates the experiment and launches it. One that is refused outright leaves nothing behind. */
export async function startExperiment(draft: Draft, options: StartOptions = {}): Promise<Experiment> {
  const { host, snapshot } = draft.site;
  const experiment = await createExperiment(draft, options).catch(async (error: unknown) => {
    if (snapshot !== undefined) await host.remove(snapshot).catch(() => undefined);
    throw error;
  });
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
  const { config, site, plan, experimentsFolder, outputPath, metricsPath } = draft;
  const { host } = site;
  if (plan.runs.length === 0) {
    throw new UserError(
      `${config.file} makes no runs.`,
      'Give it a program and an input, and check what its globs match.',
    );
  }
  const provenance = await provenanceOf(draft);
  await site.upload(options);
  for (const download of plan.downloads) await site.download(download, options);
  const programs: ProgramInfo[] = [];
  for (const program of draft.programs) programs.push(await provide(draft, program, options));
  options.signal?.throwIfAborted();

  const id = randomUUID();
  const number = await claimNumber(draft, host, id);
  const record: ExperimentRecord = {
    format: FORMAT,
    id,
    info: {
      number,
      name: draft.name,
      createdAt: new Date().toISOString(),
      mode: draft.mode,
      host: host.name,
      configFile: config.file,
      programs,
      labels: config.labels,
      provenance,
    },
    connection: { ...options.connection },
    experimentsFolder,
    outputPath,
    metricsPath,
    snapshot: site.snapshot,
    inputCount: plan.inputs.length,
    runCount: plan.runs.length,
    warnOnLabelOverlap: config.warnOnLabelOverlap,
    local: {
      numThreads: draft.sequential ? 1 : config.numThreads,
      enforceTimeLimit: draft.enforceTimeLimit ?? false,
    },
    slurm: draft.slurm,
  };
  const folder = storeFolder(experimentsFolder, number);
  const layout = new Layout(record, number, host.name);
  try {
    await Promise.all([host.makeFolder(layout.output), host.makeFolder(layout.metrics)]);
    await writeExperiment(folder, record, plan);
  } catch (error) {
    await localHost.remove(folder);
    throw error;
  }
  return Experiment.open(experimentsFolder, number, plan);
}

async function provide(
  { config, site, outputPath }: Draft,
  program: ProgramInfo,
  task: Task,
): Promise<ProgramInfo> {
  const { host } = site;
  const { name } = program;
  const source = config.programs.find((declared) => declared.name === name)?.source;
  let { binary, commit } = program;
  if (source?.kind === 'fetch')
    await site.download({ url: source.url, path: binary, executable: true }, task);
  if (source?.kind === 'git') {
    const repository = repositoryOf(source, site);
    ({ binary, commit } = await buildFromGit({ name, source, host, outputPath, repository }, task));
  }
  return { ...program, binary, commit, sha256: await hashProgram(host, name, binary) };
}
