import type { Host } from '../../hosts/host';
import { QUERY_OPTIONS } from '../commands';
import { newToken, splitRecords } from '../delimited';
import { parseJobId } from '../job-id';
import type { QueuedJob } from './queue';

const FIELDS = ['JobID', 'State'] as const;
const TIMEOUT_MS = 10_000;

/** What accounting says of some jobs' tasks. It lags, hangs or is off at times; then it says nothing. */
export async function readAccounting(host: Host, jobIds: readonly number[]): Promise<QueuedJob[]> {
  if (jobIds.length === 0) return [];
  const token = newToken();
  const { exitCode, stdout } = await host.run(
    ['sacct', '-n', '-X', '-p', `--delimiter=${token}`, '-o', FIELDS.join(','), '-j', jobIds.join(',')],
    { ...QUERY_OPTIONS, timeoutMs: TIMEOUT_MS },
  );
  if (exitCode !== 0) return [];
  return splitRecords(stdout, FIELDS, token).flatMap((row) => {
    const id = parseJobId(row.JobID);
    // As in "CANCELLED by 1001".
    return id ? { id, state: row.State.split(' ')[0] ?? '', reason: null } : [];
  });
}
