import type { Host } from '../../hosts/host';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { formatOption, newToken, splitRecords } from '../delimited';
import { parseLimit } from '../time';
import type { Job } from './model';

export interface Step {
  /** Such as `7_3.0` or `7.batch`. */
  readonly id: string;
  readonly name: string;
  readonly nodes: string;
  readonly usedSeconds: number;
  readonly limitSeconds: number | null;
}

const FIELDS = ['StepID', 'JobID', 'Nodes', 'TimeUsed', 'TimeLimit', 'StepName'] as const;

/** The running steps of some jobs. For a click, not for a poll. */
export async function readSteps(host: Host, jobs: readonly Pick<Job, 'rawId'>[]): Promise<Step[]> {
  const token = newToken();
  const numbers = jobs.map(({ rawId }) => String(rawId));
  const result = await host.run(
    ['squeue', '--steps', '-a', '-h', `--jobs=${numbers.join(',')}`, '-O', formatOption(FIELDS, token)],
    QUERY_OPTIONS,
  );
  return splitRecords(outputOf(host, 'squeue', result), FIELDS, token)
    .filter(({ JobID }) => numbers.includes(JobID))
    .map((record) => ({
      id: record.StepID,
      name: record.StepName,
      nodes: record.Nodes,
      usedSeconds: parseLimit(record.TimeUsed) ?? 0,
      limitSeconds: parseLimit(record.TimeLimit),
    }));
}
