// Puts on the host what a draft's runs need, and says what was put there.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '../../../errors';
import { parameterTraits } from '../../../gourd/parameters';
import type { PlannedInput } from '../../../gourd/plan-model';
import { claimFile } from '../../../hosts/files';
import { resolveLocalPath } from '../../../hosts/local-site';
import { machineName } from '../../../hosts/machine-name';
import { writeKnownContents } from '../../../project/known-contents';
import { GITIGNORE, isOutside, nameIn } from '../../../project/project';
import { holdSnapshot } from '../../../project/snapshots';
import type { Task } from '../../../task';
import type { ProgramInfo, Provenance } from '../../model';
import { FORMAT, type ExperimentRecord } from '../../store/format';
import type { Draft } from './draft';
import { buildFromGit, repositoryOf } from './git-build';
import { describeFile, provenanceOf } from './provenance';
import type { HashedDraft } from './sources';

/** A revision's record, but for its place among the others. */
export type Provided = Omit<ExperimentRecord, 'info' | 'connection' | 'inputCount' | 'runCount'> & {
  readonly info: Omit<ExperimentRecord['info'], 'number' | 'revision'>;
};

/** Uploads, downloads and builds, for the experiment with this id. */
export async function provide(
  draft: HashedDraft,
  id: string,
  task: Task,
  asked?: Provenance,
): Promise<Provided> {
  const { config, site, plan, experimentsFolder, outputPath, metricsPath } = draft;
  const provenance = asked ?? (await provenanceOf(draft));
  await site.upload(task, draft.known);
  const snapshot = snapshotOf(draft);
  if (snapshot !== undefined) await holdSnapshot(site, snapshot, draft.snapshotFiles, id, task);
  for (const download of plan.downloads) await site.download(download, task);
  const programs: ProgramInfo[] = [];
  for (const program of draft.programs) programs.push(await provideProgram(draft, program, task));
  task.signal?.throwIfAborted();
  return {
    format: FORMAT,
    id,
    info: {
      name: draft.name,
      createdAt: new Date().toISOString(),
      mode: draft.mode,
      host: site.host.name,
      configFile: config.file,
      programs,
      labels: config.labels,
      metrics: config.metrics,
      parameters: parameterTraits(config.parameters),
      provenance,
      cluster: draft.slurm?.cluster,
    },
    machine: site.host.name === null ? undefined : machineName(),
    experimentsFolder,
    outputPath,
    metricsPath,
    snapshot: site.snapshot,
    root: site.root,
    uploads: site.uploads,
    warnOnLabelOverlap: config.warnOnLabelOverlap,
    stopAfterFailures: config.stopAfterFailures,
    local: {
      numThreads: draft.sequential ? 1 : config.numThreads,
      sequential: draft.sequential,
      enforceTimeLimit: draft.enforceTimeLimit ?? false,
      enforceLimits: config.enforceLimits,
    },
    slurm: draft.slurm,
  };
}

/** Once an experiment stands: keeps git out of its folders, and the files' hashes for the next launch. */
export async function tidyUp({ config, experimentsFolder, known }: Draft): Promise<void> {
  const root = dirname(config.file);
  const written = [
    config.experimentsFolder,
    config.outputPath,
    config.metricsPath,
    config.slurm.outputFolder,
  ];
  const folders = [...new Set(written.map((folder) => resolveLocalPath(root, folder)))];
  const inside = folders.filter((folder) => folder !== root && !isOutside(nameIn(root, folder)));
  const lacking = inside.filter((folder) => existsSync(folder) && !existsSync(join(folder, '.gitignore')));
  await Promise.allSettled(lacking.map((folder) => claimFile(join(folder, '.gitignore'), GITIGNORE)));
  await writeKnownContents(experimentsFolder, known);
}

export function snapshotOf({ programs }: Draft): string | undefined {
  return programs.find(({ project }) => project !== null)?.project ?? undefined;
}

/** The plan's inputs. On this machine a `command` reads those from its snapshot, as it would an upload. */
export function inputsOf(draft: HashedDraft): readonly PlannedInput[] {
  const { site, plan, programs, sources } = draft;
  const snapshot = snapshotOf(draft);
  if (snapshot === undefined || site.host.name !== null) return plan.inputs;
  const held = new Set(sources.project);
  const inPlace = new Set(
    plan.runs.flatMap(({ program, input }) => (programs[program]?.project ? [] : input)),
  );
  const move = (path: string) =>
    path.startsWith(site.root) && held.has(nameIn(site.root, path))
      ? join(snapshot, nameIn(site.root, path))
      : path;
  return plan.inputs.map((input, index) =>
    inPlace.has(index)
      ? input
      : { ...input, stdin: input.stdin && move(input.stdin), arguments: input.arguments.map(move) },
  );
}

async function provideProgram(draft: Draft, program: ProgramInfo, task: Task): Promise<ProgramInfo> {
  const { config, site, outputPath } = draft;
  const { host } = site;
  const { name } = program;
  const source = config.programs.find((declared) => declared.name === name)?.source;
  if (source?.kind === 'command') return program;
  let { binary, commit, sha256 } = program;
  if (source?.kind === 'fetch')
    await site.download({ url: source.url, path: binary, executable: true }, task);
  if (source?.kind === 'git') {
    const repository = repositoryOf(source, site);
    ({ binary, commit } = await buildFromGit({ name, source, host, outputPath, repository }, task));
  }
  if ((await host.stat(binary))?.isFolder !== false) {
    throw new UserError(
      `The program ${name} is not a file on ${host.name ?? 'this machine'}: ${binary}.`,
      'Check its path.',
    );
  }
  sha256 ??= (await describeFile(host, binary, draft.known))[0]?.sha256 ?? null;
  return { ...program, binary, commit, sha256 };
}
