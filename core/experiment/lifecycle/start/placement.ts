// Which cluster an experiment goes to, and what its runs will hold there.
import type { SlurmConfig } from '../../../gourd/config';
import { cpusAskedFor } from '../../../gourd/resources';
import type { Host } from '../../../hosts/host';
import { clusterOf, clustersIn, onClusterMeant } from '../../../slurm/clusters';
import { termsOf, type Terms } from '../../../slurm/submit/terms';
import { formatSpan } from '../../../slurm/time';
import { plural } from '../../../text/plural';
import { destinationOf, taskSeconds } from '../../executors/slurm/options';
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
  runs: readonly { readonly program: number }[],
  { asked, usual }: ClusterChoice = {},
): Promise<Placement> {
  const inFile = clustersIn(slurm.additionalArgs.join(' '));
  const host = await onClusterMeant(login, asked ?? inFile ?? usual);
  const cluster = clusterOf(host);
  const exclusive = slurm.additionalArgs.some((option) => /^--exclusive(=topo)?$/.test(option));
  const terms = await Promise.all(
    unplaced.map(({ limits }) => termsOf(host, destinationOf(slurm, limits).partition, exclusive)),
  );
  const programs = unplaced.map((program, index) => {
    const wholeNode = terms[index]?.wholeNode;
    return wholeNode ? { ...program, wholeNode } : program;
  });
  const tooLong = programs.flatMap((program, index) =>
    describeExcessTime(slurm, program, runs.filter((run) => run.program === index).length, terms[index]),
  );
  const there = cluster === undefined ? "the login's own cluster" : `cluster ${cluster}`;
  const isOverruled = inFile !== undefined && inFile !== cluster;
  const overruled = isOverruled
    ? [`The experiment is on ${there}, though additional_args names ${inFile}.`]
    : [];
  return {
    cluster,
    programs,
    notes: [...overruled, ...tooLong, ...programs.flatMap(describeWaste).slice(0, 1)],
  };
}

/** Only a note, since a QOS may lift the limit and a site may move the job. */
function describeExcessTime(
  slurm: SlurmConfig,
  program: ProgramInfo,
  runs: number,
  { maxSeconds }: Terms = {},
): string[] {
  const seconds = taskSeconds(slurm, { ...program, runs }) ?? 0;
  if (maxSeconds === undefined || seconds <= maxSeconds) return [];
  const lower = slurm.runsPerTask > 1 ? 'time_limit or runs_per_task' : 'time_limit';
  return [
    `A task of ${program.name} asks for ${formatSpan(seconds)}, but its partition allows ${formatSpan(maxSeconds)}, so it may never start. Lower ${lower}, or choose another partition.`,
  ];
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
