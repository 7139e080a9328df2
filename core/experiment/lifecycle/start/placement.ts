// Which cluster an experiment goes to, and what its runs will hold there.
import type { SlurmConfig } from '../../../gourd/config';
import { cpusAskedFor } from '../../../gourd/resources';
import type { Host } from '../../../hosts/host';
import { clusterOf, clustersIn, onClusterMeant } from '../../../slurm/clusters';
import { wholeNodeOf } from '../../../slurm/submit/whole-nodes';
import { plural } from '../../../text/plural';
import { destinationOf } from '../../executors/slurm/options';
import type { ProgramInfo } from '../../model';

/** `asked` outranks the config's `-M`, which outranks `usual` and SLURM_CLUSTERS. An empty name is the login's own. */
export interface ClusterChoice {
  readonly asked?: string;
  readonly usual?: string;
}

export interface Placement {
  readonly cluster: string | undefined;
  readonly programs: readonly ProgramInfo[];
  readonly notes: readonly string[];
}

export async function place(
  login: Host,
  slurm: SlurmConfig,
  unplaced: readonly ProgramInfo[],
  { asked, usual }: ClusterChoice = {},
): Promise<Placement> {
  const inFile = clustersIn(slurm.additionalArgs.join(' '));
  const host = await onClusterMeant(login, asked ?? inFile ?? usual);
  const cluster = clusterOf(host);
  const exclusive = slurm.additionalArgs.some((option) => /^--exclusive(=topo)?$/.test(option));
  const programs = await Promise.all(
    unplaced.map(async (program) => {
      const wholeNode = await wholeNodeOf(host, destinationOf(slurm, program.limits).partition, exclusive);
      return wholeNode ? { ...program, wholeNode } : program;
    }),
  );
  const there = cluster === undefined ? "the login's own cluster" : `cluster ${cluster}`;
  const isOverruled = inFile !== undefined && inFile !== cluster;
  const overruled = isOverruled
    ? [`The experiment is on ${there}, though additional_args names ${inFile}.`]
    : [];
  return { cluster, programs, notes: [...overruled, ...programs.flatMap(describeWaste).slice(0, 1)] };
}

function describeWaste({ name, limits, wholeNode }: ProgramInfo): string[] {
  const cpus = cpusAskedFor(limits) ?? 1;
  if (!wholeNode || 2 * cpus > wholeNode.cpus) return [];
  const held = `${plural(wholeNode.cpus, 'CPU')}${wholeNode.gpus > 0 ? ` and ${plural(wholeNode.gpus, 'GPU')}` : ''}`;
  return [
    `Each run of ${name} asks for ${plural(cpus, 'CPU')}, but holds a whole node of up to ${held}, and the cost counts that. ` +
      'To pay less, choose a partition that shares nodes, or pack runs side by side with "trellis run local" inside one job. ' +
      'runs_per_task packs them one after another, which saves the time between jobs.',
  ];
}
