import { dirname } from 'node:path';
import type { KnownContents } from '../../../hosts/contents';
import { readKnownContents } from '../../../project/known-contents';
import { readProject, type Project } from '../../../project/project';
import { describeExcess } from '../../../project/size';
import type { Config, ProgramConfig, SlurmConfig } from '../../../gourd/config';
import { planRuns } from '../../../gourd/plan';
import type { Plan } from '../../../gourd/plan-model';
import { mergeLimits } from '../../../gourd/resources';
import { resolveLocalPath } from '../../../hosts/local-site';
import type { Site } from '../../../hosts/site';
import { findPython } from '../../executors/pool/python';
import type { ProgramInfo, RunMode } from '../../model';
import { isGourdsToo } from '../../store/numbers';
import { worstCaseCost, type Cost } from './cost';
import { buildCacheOf, repositoryOf } from './git-build';
import { place, type ClusterChoice } from './placement';

export interface DraftRequest {
  readonly config: Config;
  readonly site: Site;
  readonly mode: RunMode;
  /** Local runs ignore resource limits, unless this asks for the time limit. */
  readonly enforceTimeLimit?: boolean;
  /** One local run at a time, whatever the config says. */
  readonly sequential?: boolean;
  readonly clusters?: ClusterChoice;
  /** For an update: the experiment's folders on its host, which stay whatever the config says now. */
  readonly folders?: { readonly outputPath: string; readonly metricsPath: string };
}

/** An experiment worked out in full, with nothing changed yet. Paths are the host's, but for the store's. */
export interface Draft extends DraftRequest {
  readonly name: string;
  readonly plan: Plan;
  readonly project: Project;
  /** The hashes that earlier launches left, to which this one adds. */
  readonly known: KnownContents;
  /** Why the project is too large to copy unasked, if it is. */
  readonly excess: string | null;
  /** Hashes and snapshots are settled by `hashDraft`, and a `git` program's `binary` when it is built. */
  readonly programs: readonly ProgramInfo[];
  readonly experimentsFolder: string;
  readonly outputPath: string;
  readonly metricsPath: string;
  readonly slurm: SlurmConfig | null;
  readonly cost: Cost;
  /** Reasons to think twice about its files: ask before going on. */
  readonly warnings: readonly string[];
  /** Worth saying, but no reason to stop. */
  readonly notes: readonly string[];
}

export async function draftExperiment(request: DraftRequest): Promise<Draft> {
  const { config, site, mode } = request;
  const plan = await planRuns(config, site);
  const outputPath = request.folders?.outputPath ?? site.resolve(config.outputPath, 'folder');
  const experimentsFolder = resolveLocalPath(dirname(config.file), config.experimentsFolder);
  const [project, known] = await Promise.all([readProject(config), readKnownContents(experimentsFolder)]);
  if (config.programs.some(({ source }) => source.kind !== 'command'))
    site.include(project.named.map(({ path }) => path));
  const onHost = (written: string) => site.resolve(written, 'folder');
  const links = Object.fromEntries(Object.entries(config.links).map(([name, path]) => [name, onHost(path)]));
  const unplaced = config.programs.map((program): ProgramInfo => ({
    name: program.name,
    binary: binaryOf(program, site, outputPath),
    command: program.source.kind === 'command' ? program.source : null,
    rules: { ...program.rules, workdir: program.rules.workdir && onHost(program.rules.workdir) },
    arguments: program.arguments,
    afterscript: program.afterscript === undefined ? null : site.resolve(program.afterscript, 'afterscript'),
    limits: mergeLimits(config.limits, program.limits),
    sha256: null,
    afterscriptSha256: null,
    project: null,
    home: onHost('.'),
    links,
    files: [],
  }));
  const slurm = mode === 'slurm' ? config.slurm : undefined;
  const placed = slurm && (await place(site.host, slurm, unplaced, plan.runs, request.clusters));
  const programs = placed?.programs ?? unplaced;
  const withoutPython =
    mode === 'local' && site.host.name === null && (await findPython(site.host)) === undefined;
  return {
    ...request,
    name: config.slurm.experimentName,
    plan,
    project,
    known,
    excess: describeExcess(project.files?.filter(({ path, size }) => known.get(path)?.size !== size) ?? []),
    programs,
    experimentsFolder,
    outputPath,
    metricsPath: request.folders?.metricsPath ?? site.resolve(config.metricsPath, 'folder'),
    slurm: slurm
      ? { ...slurm, cluster: placed?.cluster, outputFolder: site.resolve(slurm.outputFolder, 'folder') }
      : null,
    cost: worstCaseCost(plan.runs, programs),
    warnings: [...(await site.inspect()), ...project.warnings, ...(await missingFolders(site, programs))],
    notes: [
      ...(placed?.notes ?? []),
      ...(withoutPython ? [WITHOUT_PYTHON] : []),
      ...((await isGourdsToo(experimentsFolder)) ? [BESIDE_GOURD] : []),
    ],
  };
}

/** Only a warning, since a compute node may have what the login node lacks. */
async function missingFolders({ host }: Site, programs: readonly ProgramInfo[]): Promise<string[]> {
  const named = programs.flatMap(({ links, rules: { workdir } }): [string, string][] => [
    ...Object.entries(links).map(([name, path]): [string, string] => [path, `the link ${name}`]),
    ...(workdir === undefined ? [] : [[workdir, 'a workdir'] as [string, string]]),
  ]);
  const warnings = [...new Map(named)].map(async ([path, what]) =>
    (await host.stat(path).catch(() => null))
      ? []
      : `${path}, which ${what} names, is not on ${host.name ?? 'this machine'}. It is never copied: put it there, or name the path that it has there.`,
  );
  return (await Promise.all(warnings)).flat();
}

const WITHOUT_PYTHON =
  'Only wall time and exit status will be recorded: processor time and memory need Python 3.6 or later, on Linux or macOS.';

const BESIDE_GOURD =
  "Gourd keeps experiments in this folder too. It does not see Trellis's numbers, so its next run would overwrite this experiment's files. If you still use it, give it other folders.";

function binaryOf({ source }: ProgramConfig, site: Site, outputPath: string): string {
  switch (source.kind) {
    case 'command':
      return source.text;
    case 'binary':
      return site.resolve(source.path, 'program');
    case 'fetch':
      return site.resolve(source.store, 'download');
    case 'git':
      // The site must know of a repository before it uploads.
      repositoryOf(source, site);
      return buildCacheOf(source, site.host, outputPath);
  }
}
