import { dirname } from 'node:path';
import { UserError } from '../../../errors';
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

export interface DraftRequest {
  readonly config: Config;
  readonly site: Site;
  readonly mode: RunMode;
  /** Local runs ignore resource limits, unless this asks for the time limit. */
  readonly enforceTimeLimit?: boolean;
  /** One local run at a time, whatever the config says. */
  readonly sequential?: boolean;
}

/** An experiment worked out in full, with nothing changed yet. Paths are the host's, but for the store's. */
export interface Draft extends DraftRequest {
  readonly name: string;
  readonly plan: Plan;
  /** A `git` program's `binary` is settled only when it is built. */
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
  const outputPath = site.resolve(config.outputPath, 'folder');
  const programs = config.programs.map((program) => ({
    name: program.name,
    binary: binaryOf(program, site, outputPath),
    arguments: program.arguments,
    afterscript: program.afterscript === undefined ? null : site.resolve(program.afterscript, 'afterscript'),
    limits: mergeLimits(config.limits, program.limits),
    sha256: null,
  }));
  const experimentsFolder = resolveLocalPath(dirname(config.file), config.experimentsFolder);
  const slurm = mode === 'slurm' ? config.slurm : undefined;
  const withoutPython =
    mode === 'local' && site.host.name === null && (await findPython(site.host)) === undefined;
  return {
    ...request,
    name: config.slurm.experimentName,
    plan,
    programs,
    experimentsFolder,
    outputPath,
    metricsPath: site.resolve(config.metricsPath, 'folder'),
    slurm: slurm ? { ...slurm, outputFolder: site.resolve(slurm.outputFolder, 'folder') } : null,
    cost: worstCaseCost(plan.runs, programs),
    warnings: await site.inspect(),
    notes: [
      ...(withoutPython ? [WITHOUT_PYTHON] : []),
      ...((await isGourdsToo(experimentsFolder)) ? [BESIDE_GOURD] : []),
    ],
  };
}

const WITHOUT_PYTHON =
  'Only wall time and exit status will be recorded: processor time and memory need Python 3.6 or later, on Linux or macOS.';

const BESIDE_GOURD =
  "Gourd keeps experiments in this folder too. It does not see Trellis's numbers, so its next run would overwrite this experiment's files. If you still use it, give it other folders.";

function binaryOf({ source }: ProgramConfig, site: Site, outputPath: string): string {
  switch (source.kind) {
    case 'command':
      throw new UserError('This build cannot run a command.', 'Use binary.');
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
