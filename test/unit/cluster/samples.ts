import type { Command, CommandResult, Host } from '../../../core/hosts/host';
import { localHost } from '../../../core/hosts/local';
import { parseJobs, type JobRecord } from '../../../core/slurm/cluster/jobs';
import type { ClusterNode, ClusterSnapshot, Job } from '../../../core/slurm/cluster/model';
import { parseNodeGres } from '../../../core/slurm/gres';

/** Jobs from squeue's fields; what a record leaves out is that of a running job of ada's. */
export function jobsOf(...records: JobRecord[]): Promise<Job[]> {
  const usual = { State: 'RUNNING', UserName: 'ada', Account: 'physics', Name: 'sim', Partition: 'main' };
  return parseJobs(
    records.map((record) => ({ ...usual, JobID: /^\d+/.exec(record.JobArrayID ?? '')?.[0], ...record })),
  );
}

export function nodeOf(name: string, gres = '', used = '', more: Partial<ClusterNode> = {}): ClusterNode {
  const load = { cpus: 16, usedCpus: 2, memoryMb: 64_000, usedMemoryMb: 4000 };
  const usual = { state: 'MIXED', reason: null, partitions: ['main'], features: [], ...load };
  return { name, ...usual, gres: parseNodeGres(gres, used), ...more };
}

export function snapshotOf(more: Partial<ClusterSnapshot> = {}): ClusterSnapshot {
  return {
    host: null,
    polledAt: 1_000_000,
    stale: null,
    info: {
      name: 'hpc',
      version: '24.05.1',
      release: '24.05',
      hasAccounting: true,
      enforcesAccounts: true,
      allowsUserTop: false,
    },
    user: { name: 'ada', groups: ['ada'], role: 'user', accounts: [], coordinates: [] },
    allUsers: false,
    jobs: [],
    nodes: [],
    partitions: [],
    reservations: [],
    switches: [],
    withheld: [],
    ...more,
  };
}

/** A host for the faults that a real cluster cannot be made to show. */
export function scriptedHost(answer: (line: string) => Partial<CommandResult>): Host & { lines: string[] } {
  const lines: string[] = [];
  const run = (command: Command) => {
    lines.push(command.join(' '));
    return { exitCode: 0, stdout: '', stderr: '', exceeded: null, ...answer(command.join(' ')) };
  };
  return {
    ...localHost,
    lines,
    run: (command) => Promise.resolve(run(command)),
    runAll: (commands) => Promise.resolve(commands.map(run)),
  };
}
