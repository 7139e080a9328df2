import { resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { listExperiments } from '../../core/experiment/store/numbers';
import { isGourds } from '../../core/experiment/store/gourd/read-only';
import { Experiment } from '../../core/experiment/experiment';
import type { ExperimentStatus } from '../../core/experiment/model';
import { experimentsFolderOf } from '../../core/gourd/load';
import type { Host } from '../../core/hosts/host';
import { withHost } from '../connect';
import type { ExperimentOptions } from './options';

export const ATTACH_HINT = '"trellis --host NAME attach" recovers those that a cluster has.';

/** Where the config's experiments are kept, and their numbers, oldest first. */
export async function findExperiments(
  options: ExperimentOptions,
): Promise<{ folder: string; numbers: number[] }> {
  const folder = await experimentsFolderOf(resolve(options.config));
  return { folder, numbers: await listExperiments(folder) };
}

/** The experiment with this number, or the newest: of ours if there is one, and else of Gourd's. */
export async function openExperiment(options: ExperimentOptions, number?: number): Promise<Experiment> {
  const { folder, numbers } = await findExperiments(options);
  const newest = numbers.findLast((one) => !isGourds(folder, one)) ?? numbers.at(-1);
  if (newest === undefined) {
    throw new UserError(
      `Trellis has no experiments in ${folder}.`,
      `Start one with "trellis run local" or "trellis run slurm". ${ATTACH_HINT}`,
    );
  }
  if (number !== undefined && !numbers.includes(number)) {
    throw new UserError(
      `Trellis has no experiment ${number} in ${folder}.`,
      '"trellis list" shows those that it has.',
    );
  }
  return Experiment.open(folder, number ?? newest);
}

/** As `openExperiment`, for a verb that changes it. */
export async function openOwnExperiment(options: ExperimentOptions, number?: number): Promise<Experiment> {
  const experiment = await openExperiment(options, number);
  experiment.requireOwn();
  return experiment;
}

/** Lends `use` the experiment's host, reached as at launch unless the flags say otherwise. */
export async function withHostOf<T>(
  experiment: Experiment,
  options: ExperimentOptions,
  use: (host: Host) => Promise<T>,
): Promise<T> {
  const { host } = experiment.info;
  if (host === null) return withHost(null, options, use);
  const { storedConnection } = await import('../hosts/stored-connection');
  const folder = await experimentsFolderOf(resolve(options.config));
  return withHost(host, { ...(await storedConnection(experiment, host, folder, options)), ...options }, use);
}

/** The flags that `withHostOf` needs to find the host again. */
export function connectionOf({
  host,
  sshConfig,
  transport,
  setup,
}: ExperimentOptions): Record<string, string> {
  if (host === undefined) return {};
  return {
    ...(sshConfig !== undefined && { sshConfig: resolve(sshConfig) }),
    ...(transport && { transport }),
    ...(setup !== undefined && { setup }),
  };
}

/** The experiment as it is now; or, with a warning, as last seen when its host is out of reach. `also` shares the login. */
export async function readStatus(
  experiment: Experiment,
  options: ExperimentOptions,
  also?: (host: Host) => Promise<void>,
): Promise<ExperimentStatus> {
  if (!experiment.needsHost) return experiment.status();
  try {
    const afterscripts = !options.dry && { timeoutSeconds: options.afterscriptTimeout };
    return await withHostOf(experiment, options, async (host) => {
      const status = await experiment.refresh(host, { afterscripts });
      await also?.(host);
      return status;
    });
  } catch (error) {
    if (!(error instanceof UserError) || experiment.info.host === null) throw error;
    console.error(`warning: this is the experiment as last seen. ${error.message}`);
    return experiment.reload(error.reason);
  }
}
