import { describe, expect, test } from 'vitest';
import { parseRights, parseSwitches } from '../../../core/slurm/cluster/contact';
import { Endings } from '../../../core/slurm/cluster/endings';
import { jobFilter } from '../../../core/slurm/cluster/filter';
import { gpuPools } from '../../../core/slurm/cluster/free-gpus';
import { devicesOn } from '../../../core/slurm/cluster/gpu-holders';
import { efficiencyOf, parseHistory, readHistory } from '../../../core/slurm/cluster/history';
import { parseNodeState } from '../../../core/slurm/cluster/nodes';
import { findOutputOption, outputCandidates } from '../../../core/slurm/cluster/output-paths';
import { parsePartitions } from '../../../core/slurm/cluster/partitions';
import {
  ClusterReader,
  POLLS_BETWEEN_PARTITION_READS,
  readCluster,
} from '../../../core/slurm/cluster/reader';
import { nearMaintenance, parseReservations } from '../../../core/slurm/cluster/reservations';
import { conditionOf, phaseOf, secondsUsed } from '../../../core/slurm/cluster/states';
import { formatGres } from '../../../core/slurm/gres';
import { jobsOf, nodeOf, scriptedHost, snapshotOf } from './samples';

describe('jobs', () => {
  test('ids are structured, and a task keeps both of its numbers', async () => {
    const ids = ['7_[2-99%2]', '7_[1,3-9:2]', '8+1'].map((JobArrayID) => ({ JobArrayID }));
    expect(await jobsOf(...ids, { JobArrayID: '7_3', JobID: '12' })).toMatchObject([
      { count: 98, parsedId: { job: 7, throttle: 2 } },
      { count: 5 },
      { count: 1, parsedId: { job: 8, component: 1 } },
      { count: 1, rawId: 12, parsedId: { job: 7, tasks: [{ first: 3, last: 3 }] } },
    ]);
  });

  test('a state of a later release is kept, and counts as not ended', async () => {
    const [job] = await jobsOf({ JobArrayID: '1', State: 'EXPEDITING' });
    expect([job?.state, phaseOf('EXPEDITING')]).toEqual(['EXPEDITING', 'pending']);
  });

  test.each([
    [{ 'tres-alloc': 'gres/gpu=4', 'tres-per-node': 'gres:gpu:a100:2', NumNodes: '2' }, 'gpu:a100:4'],
    [{ 'tres-alloc': 'gres/gpu=2,gres/gpu:h100=2', 'tres-per-node': 'gres/gpu:2' }, 'gpu:h100:2'],
    [{ 'tres-alloc': 'cpu=2', 'tres-per-node': 'gpu:2', NumNodes: '3-4' }, 'gpu:6'],
    [{ 'tres-alloc': 'cpu=8', 'tres-per-task': 'cpu=2,gres/gpu=1', NumTasks: '4' }, 'gpu:4'],
    [{ 'tres-per-job': 'gres/gpu:4', 'tres-per-node': 'gres/gpu:2', NumNodes: '2' }, 'gpu:4'],
    [{ 'tres-alloc': 'gres/gpu=2', 'tres-per-node': 'gres/gpu:a:1,gres/gpu:b:1' }, 'gpu:a:1,gpu:b:1'],
    [{ 'tres-alloc': 'gres/gpu=1,gres/gpumem=4G,gres/gpuutil=90' }, 'gpu:1'],
  ])('GRES of %o', async (record, expected) => {
    const [job] = await jobsOf({ JobArrayID: '1', ...record });
    expect(formatGres(job?.gres ?? [])).toBe(expected);
  });

  test('an exit status is read in both forms', async () => {
    const jobs = await jobsOf(
      ...['768', '9', '3:0', '0:15'].map((exit_code) => ({ JobArrayID: '1', exit_code })),
    );
    expect(jobs.map(({ exitCode, signal }) => `${exitCode}:${signal}`)).toEqual([
      '3:0',
      '0:9',
      '3:0',
      '0:15',
    ]);
  });

  test('time goes on between polls only while a job runs', async () => {
    const jobs = await jobsOf(
      ...['RUNNING', 'SUSPENDED'].map((State) => ({ JobArrayID: '1', State, TimeUsed: '1:00' })),
    );
    expect(jobs.map((job) => secondsUsed(job, 5000, 35_000))).toEqual([90, 60]);
  });

  test.each([
    ['running a100', ['1']],
    ['n07', ['1']],
    ['SIM -pending', ['1']],
    ['bob', ['2']],
    ['nothing', []],
  ])('the filter "%s"', async (query, ids) => {
    const jobs = await jobsOf(
      { JobArrayID: '1', NodeList: 'n[05-09]', 'tres-per-node': 'gres/gpu:a100:1' },
      { JobArrayID: '2', State: 'PENDING', UserName: 'bob' },
    );
    expect(jobs.filter(jobFilter(query)).map(({ id }) => id)).toEqual(ids);
  });
});

describe('endings', () => {
  const summaries = async (...polls: string[]) => {
    const endings = new Endings();
    const found: string[][] = [];
    for (const poll of polls) {
      const rows = [...poll.matchAll(/(\S+)=(\S+)/g)].map(([, JobArrayID, State]) => ({ JobArrayID, State }));
      found.push(endings.since(await jobsOf(...rows)).map(({ summary }) => summary));
    }
    return found;
  };

  test('a job is announced once, and what had ended before is not', async () => {
    expect(await summaries('1=FAILED 2=RUNNING', '1=FAILED 2=TIMEOUT', '2=TIMEOUT', '')).toEqual([
      [],
      ['Job 2 (sim) has ended: timed out.'],
      [],
      [],
    ]);
  });

  test('an array ends with its last task, and its forgotten tasks still count', async () => {
    expect(await summaries('5_[0-1]=PENDING', '5_0=FAILED 5_1=RUNNING', '5_1=COMPLETED')).toEqual([
      [],
      [],
      ['Array 5 (sim) has ended: 1 completed, 1 failed.'],
    ]);
  });

  test('a job that vanishes is not said to have failed', async () => {
    expect(await summaries('1=RUNNING', '')).toEqual([[], ['Job 1 (sim) has left the queue.']]);
  });
});

describe('nodes', () => {
  test.each([
    ['idle', 'IDLE', 'idle'],
    ['mixed+drain', 'MIXED+DRAIN', 'draining'],
    ['idle+drain', 'IDLE+DRAIN', 'drained'],
    ['idle~', 'IDLE+POWERED_DOWN', 'power-saving'],
    ['idle+cloud+powered_down', 'IDLE+CLOUD+POWERED_DOWN', 'power-saving'],
    ['down*', 'DOWN+NOT_RESPONDING', 'down'],
    ['idle+not_responding', 'IDLE+NOT_RESPONDING', 'down'],
    ['mixed-', 'MIXED+PLANNED', 'mixed'],
    ['idle+maintenance+reserved', 'IDLE+MAINTENANCE+RESERVED', 'maintenance'],
    ['levitating', 'LEVITATING', 'unknown'],
  ])('%s', (printed, state, condition) => {
    expect([parseNodeState(printed), conditionOf({ state })]).toEqual([state, condition]);
  });

  test('a GPU is free only where a job can get it', () => {
    const pools = gpuPools(
      [
        nodeOf('one-left', 'gpu:a100:4', 'gpu:a100:3(IDX:0-2)'),
        nodeOf('asleep', 'gpu:a100:4', '', { state: 'IDLE+POWERED_DOWN' }),
        nodeOf('drained', 'gpu:a100:4', '', { state: 'IDLE+DRAIN' }),
        nodeOf('no-cpus', 'gpu:a100:4', '', { usedCpus: 16 }),
        nodeOf('sharded', 'gpu:t4:2,shard:8', 'gpu:t4:0(IDX:N/A),shard:1(1/4,0/4)'),
      ],
      [],
    );
    expect(pools).toMatchObject([
      {
        type: 'a100',
        total: 16,
        used: 3,
        free: 5,
        nodes: [{ node: { name: 'asleep' } }, { free: [{ index: 3 }] }],
      },
      { type: 't4', total: 2, used: 1, free: 1 },
    ]);
  });

  test("a job's devices are read for the right job and node", () => {
    const output = [
      'JobId=12 ArrayJobId=7 JobName=x',
      '     Nodes=n[1-2] CPU_IDs=0-3 Mem=100 GRES=gpu:a100:2(IDX:0,3)',
      '     Nodes=n3 CPU_IDs=0 Mem=100 GRES=shard:2(0/4,2/4),nic:1(IDX:0)',
      'JobId=7 ArrayJobId=7 JobName=x',
      '     Nodes=n2 CPU_IDs=4 Mem=100 GRES=gpu:a100:1(IDX:1)',
    ].join('\n');
    expect(devicesOn('n2', '12', output).map(({ index }) => index)).toEqual([0, 3]);
    expect(devicesOn('n3', '12', output)).toEqual([{ index: 1, gres: 'shard' }]);
    expect(devicesOn('n2', '7', output)).toEqual([{ index: 1, gres: 'gpu' }]);
  });
});

describe("scontrol's records", () => {
  test('an empty answer is prose', () => {
    expect(parseReservations('No reservations in the system\n')).toEqual([]);
  });

  test('only maintenance that is near or under way is warned of', () => {
    const record = (name: string, start: number, flags: string) =>
      `ReservationName=${name} StartTime=${start} EndTime=${start + 3600}\n   Nodes=n1 Flags=${flags}\n\n`;
    const day = 86_400;
    const output =
      record('far', 90 * day, 'MAINT') +
      record('new disks', 12 * day, 'MAINT,SPEC_NODES') +
      record('course', 11 * day, 'FLEX') +
      record('now', 10 * day - 60, 'MAINT') +
      record('over', day, 'MAINT');
    expect(nearMaintenance(parseReservations(output), 10 * day * 1000).map(({ name }) => name)).toEqual([
      'now',
      'new disks',
    ]);
  });

  test("a partition closed to the user's groups counts as hidden", () => {
    const output =
      'PartitionName=a\n   AllowGroups=staff,ada MaxMemPerCPU=2000\nPartitionName=b\n   AllowGroups=staff\n';
    expect(parsePartitions(output, snapshotOf().user)).toMatchObject([
      { hidden: false, maxMemoryPerCpuMb: 2000 },
      { hidden: true, maxMemoryPerCpuMb: null },
    ]);
  });

  test('switches and blocks', () => {
    const tree =
      'SwitchName=s0 Level=0 LinkSpeed=1 Nodes=n[1-2]\nSwitchName=top Level=1 LinkSpeed=1 Nodes=n[1-2] Switches=s0\n';
    expect(parseSwitches(tree).map(({ name, level }) => [name, level])).toEqual([
      ['s0', 0],
      ['top', 1],
    ]);
    expect(parseSwitches('BlockName=b1 BlockIndex=0 Nodes=n[1-4] BlockSize=4\n')).toEqual([
      { name: 'b1', level: 0, nodes: 'n[1-4]' },
    ]);
  });

  test("accounts are this cluster's, each once", () => {
    const output =
      'Operator|b|hpc|a|normal|a\nOperator|b|hpc|a|long|a\nOperator|b|hpc|b|normal|a\nOperator|b|other|c|normal|a\n';
    expect(parseRights(output, 'hpc')).toMatchObject({
      role: 'operator',
      coordinates: ['a'],
      accounts: [
        { name: 'a', isDefault: false, qos: ['normal', 'long'] },
        { name: 'b', isDefault: true, qos: ['normal'] },
      ],
    });
  });
});

describe('history', () => {
  test('gives efficiency from the steps, and leaves out what has not ended', async () => {
    const jobs = await parseHistory([
      {
        JobID: '1',
        State: 'CANCELLED by 1001',
        ElapsedRaw: '100',
        TotalCPU: '03:20.000',
        AllocTRES: 'cpu=4,mem=2G',
      },
      { JobID: '1.batch', MaxRSS: '102400K' },
      { JobID: '1.0', MaxRSS: '268435456', TRESUsageInTot: 'cpu=00:03:00,mem=1073741824' },
      { JobID: '2', State: 'RUNNING' },
    ]);
    expect(jobs).toMatchObject([{ id: '1', state: 'CANCELLED', peakMemoryMb: 1024 }]);
    expect(efficiencyOf(jobs)).toEqual({ cpu: 0.5, memory: 0.5 });
  });

  test('what was not measured is unknown, not zero', async () => {
    const jobs = await parseHistory([
      { JobID: '1', State: 'COMPLETED', ElapsedRaw: '9', AllocTRES: 'cpu=1,mem=1G' },
    ]);
    expect(efficiencyOf(jobs)).toEqual({ cpu: null, memory: null });
  });

  test('an sacct that hangs is an error, not an empty history', async () => {
    const host = scriptedHost(() => ({ exitCode: null, exceeded: 'time' }));
    await expect(readHistory(host, 'ada', 3)).rejects.toThrow('sacct did not answer in time');
  });
});

describe("a job's output file", () => {
  const facts = { rawId: 230, name: 'sim', user: 'ada', workDir: '/w/50%j', firstNode: 'n1' };
  const task = { ...facts, parsedId: { job: 224, tasks: [{ first: 3, last: 3, step: 1 }] } };

  test.each([
    ['slurm-%A_%a.out', '/w/50%j/slurm-224_3.out'],
    ['/w/50%j/slurm-230.out', '/w/50%j/slurm-224_3.out'],
    [null, '/w/50%j/slurm-224_3.out'],
    ['/w/50%j/my out-%j.txt', '/w/50%j/my out-230.txt'],
    ['logs/%x-%u-%N-%4a-100%%', '/w/50%j/logs/sim-ada-n1-0003-100%'],
    ['/logs/a\\%j', '/logs/a%j'],
  ])('%s', (reported, path) => expect(outputCandidates(reported, task)[0]).toBe(path));

  test('is found in a command line or a script', () => {
    expect(findOutputOption('sbatch -p x -o a.log job.sh', 'output')).toBe('a.log');
    expect(findOutputOption('#!/bin/sh\n#SBATCH --error="b c"\ngcc -e x\n', 'error')).toBe('b c');
    expect(findOutputOption('#!/bin/sh\n#SBATCH --open-mode=append\ngcc -o x\n', 'output')).toBeUndefined();
  });
});

describe('the reader', () => {
  const CONFIG =
    'SLURM_VERSION = 26.05.1\nAccountingStorageType = accounting_storage/slurmdbd\nTopologyPlugin = topology/tree\n';

  test('goes on when accounting hangs and the site keeps its nodes private', async () => {
    const host = scriptedHost((line) => {
      if (line.startsWith('sacctmgr')) return { exitCode: null, exceeded: 'time' };
      if (line.startsWith('sinfo'))
        return { exitCode: 1, stderr: 'slurm_load_node: Access/permission denied' };
      return { stdout: line.endsWith('config') ? CONFIG : '' };
    });
    expect(await readCluster(host)).toMatchObject({
      info: { release: '26.05' },
      user: { accounts: null },
      withheld: ['nodes'],
    });
    expect(host.lines.filter((line) => line.startsWith('s'))).toHaveLength(7);
  });

  test('an answer that is cut short is a failure, not a shorter queue', async () => {
    const host = scriptedHost((line) => ({
      stdout: line.startsWith('squeue') ? `12${/~\w+~/.exec(line)?.[0]}12` : '',
    }));
    await expect(readCluster(host)).rejects.toThrow('cut short');
  });

  test('reads the partitions now and then, still with three commands a poll', async () => {
    const host = scriptedHost(() => ({}));
    const reader = new ClusterReader();
    await reader.read(host);
    host.lines.length = 0;
    for (let poll = 0; poll <= POLLS_BETWEEN_PARTITION_READS; poll++) await reader.read(host);
    expect(host.lines).toHaveLength(3 * (POLLS_BETWEEN_PARTITION_READS + 1));
    expect(host.lines.filter((line) => line.endsWith('show partition'))).toHaveLength(1);
  });
});
