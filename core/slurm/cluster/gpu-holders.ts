import type { Host } from '../../hosts/host';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { formatOption, newToken, splitRecords } from '../delimited';
import { isShared, parseGresList } from '../gres';
import { hostlistIncludes } from '../hostlist';
import type { GpuHolder } from './model';

/** Slurm tells a job's devices only one job at a time, so a node with more GPU jobs is answered in part. */
const MAX_HOLDERS_PER_NODE = 64;

const FIELDS = [
  'JobArrayID',
  'JobID',
  'UserName',
  'tres-alloc',
  'tres-per-node',
  'tres-per-job',
  'tres-per-task',
  'tres-per-socket',
  'Name',
] as const;

/** Which job holds which GPU of a node. It asks about each job there, so it is for a click, not for a poll. */
export async function readGpuHolders(host: Host, node: string): Promise<GpuHolder[]> {
  const token = newToken();
  const listed = await host.run(
    ['squeue', '-a', '-h', `--nodelist=${node}`, '-t', 'R,S,ST,CF,CG', '-O', formatOption(FIELDS, token)],
    QUERY_OPTIONS,
  );
  const jobs = splitRecords(outputOf(host, 'squeue', listed), FIELDS, token)
    .filter((job) => FIELDS.some((field) => field.startsWith('tres') && /gpu|shard|mps/.test(job[field])))
    .slice(0, MAX_HOLDERS_PER_NODE);
  const shown = await host.runAll(
    jobs.map(({ JobID }) => ['scontrol', '-a', '-d', 'show', 'job', JobID]),
    QUERY_OPTIONS,
  );
  const holders = jobs.flatMap((job, place) =>
    // A job that has ended since it was listed prints nothing, and holds nothing.
    devicesOn(node, job.JobID, shown[place]?.stdout ?? '').map((device) => ({
      ...device,
      jobId: job.JobArrayID,
      jobName: job.Name,
      user: job.UserName,
    })),
  );
  return holders.sort((a, b) => a.index - b.index);
}

/** The GPUs of a node in `scontrol -d show job`, which for an array's or a leader's id prints several jobs. */
export function devicesOn(node: string, rawId: string, output: string): Pick<GpuHolder, 'index' | 'gres'>[] {
  const record = output.split(/^(?=JobId=\d)/m).find((text) => text.startsWith(`JobId=${rawId} `)) ?? '';
  return [...record.matchAll(/^ {5}Nodes=(\S+) CPU_IDs=\S* Mem=\S* GRES=(\S*)$/gm)]
    .filter(([, nodes = '']) => hostlistIncludes(nodes, node))
    .flatMap(([, , list = '']) => parseGresList(list))
    .filter(({ name }) => name === 'gpu' || isShared(name))
    .flatMap(({ name, indices, shares = [] }) => {
      const held = indices ?? shares.flatMap(({ used }, index) => (used ? [index] : []));
      return held.map((index) => ({ index, gres: name }));
    });
}
