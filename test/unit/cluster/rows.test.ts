import { expect, test } from 'vitest';
import { clusterRows } from '../../../client/cluster/trees/cluster-rows';
import { jobRows } from '../../../client/cluster/trees/job-rows';
import { nodeRow } from '../../../client/cluster/trees/node-rows';
import type { Row, Rows } from '../../../client/cluster/trees/row';
import type { Job } from '../../../core/slurm/cluster/model';
import { parsePartitions } from '../../../core/slurm/cluster/partitions';
import { parseReservations } from '../../../core/slurm/cluster/reservations';
import { jobsOf, nodeOf, snapshotOf } from './samples';

const NOW = snapshotOf().polledAt;

const nothing = () => Promise.resolve({ value: [], readAt: NOW });
const all = (rows: Rows | undefined) => rows?.slice(0, Infinity) ?? [];
const text = ({ label, description = '' }: Row, now = NOW) =>
  `${label} | ${typeof description === 'function' ? description(now) : description}`;
const texts = (rows: Rows | undefined) => all(rows).map((row) => text(row));

function rowsOfJobs(jobs: Job[], isFiltered = false) {
  return all(jobRows({ snapshot: snapshotOf({ jobs }), isFiltered, stepsOf: nothing }, jobs));
}

test('jobs are folded, and say what matters most first', async () => {
  const rows = rowsOfJobs(
    await jobsOf(
      {
        JobArrayID: '1',
        State: 'FAILED',
        exit_code: '768',
        NodeList: 'n1',
        TimeUsed: '0:09',
        EndTime: '700',
      },
      { JobArrayID: '2', State: 'PENDING', Reason: 'Resources', StartTime: '8200' },
      { JobArrayID: '3_[2-99%2]', State: 'PENDING', Reason: 'JobArrayTaskLimit' },
      { JobArrayID: '3_0', JobID: '9', TimeUsed: '1:00', TimeLimit: 'UNLIMITED', NodeList: 'n2' },
      {
        JobArrayID: '4',
        UserName: 'bob',
        TimeUsed: '4:05',
        TimeLimit: '2:00:00',
        NodeList: 'n1',
        'tres-alloc': 'gres/gpu=2',
      },
      { JobArrayID: '5', State: 'EXPEDITING', Reason: 'Brand new' },
    ),
  );
  expect(texts(rows)).toEqual([
    '3 sim | 1 running, 98 pending',
    '4 sim | bob · 4m 5s of 2h · 2× GPU · n1',
    '2 sim | starts in 2h · waiting for resources to come free',
    '5 sim | expediting · Brand new',
    '1 sim | failed with exit code 3 · ran 9s · 5m ago',
  ]);
  const tasks = all(await rows[0]?.children?.());
  expect(tasks.map((row) => text(row, NOW + 30_000))).toEqual([
    '3_0 | 1m 30s · n2',
    '3_[2-99%2] | 98 tasks · the array already runs as many tasks as it may',
  ]);
});

test("a row offers what suits the job's state and owner", async () => {
  const jobs = await jobsOf(
    { JobArrayID: '1', UserName: 'bob' },
    { JobArrayID: '2', State: 'PENDING', Reason: 'JobHeldUser' },
  );
  const [others, held] = rowsOfJobs(jobs);
  expect(others?.commands).toEqual(['jobShow', 'copySlurmNames']);
  expect(held?.commands).toEqual(expect.arrayContaining(['jobRelease', 'jobCancel', 'jobPartition']));
  expect(held?.commands?.filter((name) => /Hold|Signal|Output|Throttle/.test(name))).toEqual([]);
});

test("under a filter, an array's row stands only for the tasks shown", async () => {
  const jobs = await jobsOf({ JobArrayID: '3_0', JobID: '9' });
  expect([false, true].map((isFiltered) => rowsOfJobs(jobs, isFiltered)[0]?.selection?.names)).toEqual([
    ['3'],
    ['3_0'],
  ]);
});

test('the cluster leads with maintenance and free GPUs, and leaves out hidden partitions', async () => {
  const partitions =
    'PartitionName=main State=UP Default=YES MaxTime=04:00:00\nPartitionName=secret State=UP Hidden=YES\n';
  const snapshot = snapshotOf({
    partitions: parsePartitions(partitions, snapshotOf().user),
    reservations: parseReservations(
      'ReservationName=m StartTime=87400 EndTime=94600 Nodes=g[1-2] Flags=MAINT',
    ),
    nodes: [
      nodeOf('g1', 'gpu:a100:4', 'gpu:a100:2(IDX:0,2)'),
      nodeOf('g2', 'gpu:a100:4', '', { state: 'IDLE+DRAIN', reason: 'fan' }),
      nodeOf('g3', 'gpu:h100:8', '', { partitions: ['secret'] }),
    ],
  });
  const source = { snapshot, holdersOf: nothing };
  const rows = clusterRows(source, false, NOW);
  expect(texts(rows)).toEqual([
    expect.stringMatching(/^Maintenance in 1d \| g\[1-2\] · until /),
    'a100: 2 of 8 free | on g1 · 4 unavailable',
    'main | 2 GPUs free · 1 mixed, 1 drained · up to 4h · default',
    'Reservations | 1',
  ]);
  expect(texts(await rows[2]?.children?.())[0]).toBe('g1 | ■□■□ · mixed · 2/16 CPUs · 3.9 GB/62.5 GB');
  expect(texts(clusterRows(source, true, NOW))).toContain('h100: 8 of 8 free | on g3');
});

test('what was read on request says so once a poll has overtaken it', async () => {
  const jobs = await jobsOf({ JobArrayID: '1' });
  const footerAfter = async (readAt: number) => {
    const stepsOf = () => Promise.resolve({ value: [], readAt });
    const [row] = all(jobRows({ snapshot: snapshotOf({ jobs }), isFiltered: false, stepsOf }, jobs));
    return texts((await row?.children?.())?.footer);
  };
  expect(await footerAfter(NOW + 1)).toEqual([]);
  expect(await footerAfter(NOW - 300_000)).toEqual(['Read again | last read 5m ago']);
});

test('only the latest jobs that have ended stay in sight, and a failure leads to its error', async () => {
  const ended = [1, 2, 3, 4, 5, 6, 7].map((id) => ({
    ...{ JobArrayID: String(id), State: 'FAILED', NodeList: 'n1', EndTime: String(id) },
    ...{ exit_code: String(124 * 256), BatchFlag: '1' },
  }));
  const jobs = await jobsOf(...ended);
  const rows = jobRows({ snapshot: snapshotOf({ jobs }), isFiltered: false }, jobs);
  expect(all(rows).map(({ key }) => key)).toEqual(['7', '6', '5', '4']);
  expect(rows.footer?.map((row) => text(row))).toEqual(['Ended earlier | 3 failed']);
  expect(text(all(rows)[0]!)).toContain('timed out');
  expect(all(rows)[0]).toMatchObject({
    click: 'openJobFailure',
    commands: expect.arrayContaining(['submitAgain']),
  });
});

test("a draining node has its jobs under it, and a way to other people's", async () => {
  const jobs = await jobsOf({ JobArrayID: '1', NodeList: 'n[1-2]' }, { JobArrayID: '2', NodeList: 'n10' });
  const node = nodeOf('n1', '', '', { state: 'MIXED+DRAIN', usedCpus: 8 });
  const under = await nodeRow({ snapshot: snapshotOf({ jobs }), holdersOf: nothing }, node).children?.();
  expect([...all(under), ...(under?.footer ?? [])].map(({ key }) => key)).toEqual(['1', 'others']);
});
