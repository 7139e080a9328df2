// What only other releases, or faults that the lab cannot make, would show.
import { describe, expect, test } from 'vitest';
import { jobsOf as ownRows, type SubmittedBatch } from '../../../core/experiment/executors/slurm/tasks';
import type { RunStatus } from '../../../core/experiment/model';
import { findBadNode } from '../../../core/experiment/status/bad-node';
import { findJobFiles } from '../../../core/slurm/cluster/job-files';
import { givesWholeNodes } from '../../../core/slurm/cluster/partitions';
import { ClusterReader, readCluster } from '../../../core/slurm/cluster/reader';
import { parseRecords } from '../../../core/slurm/cluster/scontrol';
import { clustersIn, onCluster } from '../../../core/slurm/clusters';
import { slurmError } from '../../../core/slurm/commands';
import { explainReason, isHeld, isStuck } from '../../../core/slurm/reasons';
import { rivalVariables } from '../../../core/slurm/submit/environment';
import { sbatch } from '../../../core/slurm/submit/sbatch';
import { scriptedHost } from './samples';

describe('sbatch', () => {
  const failed = (text: string) => `sbatch: error: Batch job submission failed: ${text}`;

  test.each([
    ['sbatch: error: Slurm job queue full, sleeping and retrying', null, 'full'],
    [failed('MaxJobCount limit reached'), 1, 'full'],
    [
      `sbatch: error: QOSMaxSubmitJobPerUserLimit\n${failed('Job violates accounting/QOS policy')}`,
      1,
      'full',
    ],
    [
      `sbatch: error: QOSMaxWallDurationPerJobLimit\n${failed('Job violates accounting/QOS policy')}`,
      1,
      'refused',
    ],
    [failed('Rate limit exceeded, please retry later'), 1, 'unreachable'],
    [failed('Slurm backup controller in standby mode'), 1, 'unreachable'],
    [
      `sbatch: error: licence server: Connection refused\n${failed('Access/permission denied')}`,
      1,
      'refused',
    ],
    [`sbatch: error: GPUs are temporarily disabled for you\n${failed('Unspecified error')}`, 1, 'refused'],
  ])('that says %j is %s %s', async (stderr, exitCode, kind) => {
    const host = scriptedHost(() => ({ stderr, exitCode }));
    await expect(sbatch(host, 'job.sh', '')).rejects.toMatchObject({ kind });
  });

  test.each([
    ['--qos=long', 'SBATCH_QOS'],
    ['-q long', 'SBATCH_QOS'],
    ['--hold -Cfast', 'SBATCH_CONSTRAINT'],
    ['--gres=gpu:a100:2', 'SBATCH_GPUS_PER_*'],
    ['--mem=1G', 'SBATCH_MEM_PER_*'],
    ['--reservation night', 'SBATCH_RESERVATION'],
    ['--threads-per-core=1', 'SLURM_HINT'],
  ])('with %s does not get %s', (option, name) => {
    expect(rivalVariables(`#!/bin/sh\n#SBATCH ${option}\n`)).toContain(name);
    expect(rivalVariables(`#!/bin/sh\n#SBATCH --ntasks=1\ntrue\n#SBATCH ${option}\n`)).not.toContain(name);
  });
});

test.each([
  ['-M far', 'far'],
  ['--hold -Mfar', 'far'],
  ['--clusters=near --cluster "far"', 'far'],
  ['--cluster-constraint=fast --mail-type=END', undefined],
])('the cluster in %s is %s', (options, name) => expect(clustersIn(options)).toBe(name));

test('a cluster that accounting cannot reach may come back, and an unknown one will not', () => {
  const away = "squeue: error: 'far' can't be reached now, or it is an invalid entry for --cluster.";
  const host = onCluster(
    scriptedHost(() => ({})),
    'far',
  );
  const kindOf = (stderr: string) =>
    slurmError(host, 'squeue', { exitCode: 1, stdout: '', stderr, exceeded: null }).kind;
  expect([away, `No cluster 'far' known by database.\n${away}`].map(kindOf)).toEqual([
    'unreachable',
    'refused',
  ]);
});

test('merged reasons are told from the commas within one', () => {
  const nodes = 'ReqNodeNotAvail, UnavailableNodes:cpu[01,03],gpu01';
  expect(explainReason(nodes)).toBe('waiting for nodes that are out of service: cpu[01,03],gpu01');
  expect(explainReason(`${nodes},JobHeldUser`)).toBe(
    `${explainReason(nodes)}; for some, ${explainReason('JobHeldUser')}`,
  );
  expect([nodes, `${nodes},JobHeldUser`].map(isHeld)).toEqual([false, true]);
  expect(['PartitionTimeLimit', 'Resources,PartitionTimeLimit'].map(isStuck)).toEqual([true, false]);
  for (const reason of ['MaxPoweredUpNodes', 'NvidiaImexChannels', 'ReservationInvalid', 'MpiPortsBusy'])
    expect(explainReason(reason)).toMatch(/^(?!.*QOS)[a-z]+ /);
});

describe('a later release', () => {
  test('is asked for its topology whatever the plugin is called, and is read when only its ping fails', async () => {
    const host = scriptedHost((line) => {
      if (line.endsWith('config'))
        return { exitCode: 1, stdout: 'SLURM_VERSION = 26.05.3\nTopologyPlugin = topology/flat\n' };
      return { stdout: line.endsWith('topology') ? 'SwitchName=s1 Level=0 Nodes=cpu[01-02]\n' : '' };
    });
    expect((await readCluster(host)).switches).toEqual([{ name: 's1', level: 0, nodes: 'cpu[01-02]' }]);
  });

  test.each([
    ['Exclusive=NODE OverSubscribe=NO', true],
    ['Exclusive=USER OverSubscribe=NO', false],
    ['ExclusiveTopo=YES OverSubscribe=NO', true],
  ])('with %s gives whole nodes: %s', (text, expected) => {
    expect(parseRecords(`PartitionName=p ${text}`, 'PartitionName').map(givesWholeNodes)).toEqual([expected]);
  });

  test('names an output by its restarts and SLUID', async () => {
    const row: Record<string, string> = {
      JobID: '7',
      WorkDir: '/w',
      StdOut: 'r-%j-%2r-%S.out',
      RestartCnt: '1',
      SLUID: 'sAB',
    };
    const host = scriptedHost((line) => ({
      stdout: line
        .replace(/^.* -O /, '')
        .replace(/(\w+):0(~\w+~),?/g, (_, field, token) => (row[field] ?? '') + token),
    }));
    const found = {
      ...host,
      stat: async () => ({ isFolder: false, size: 1, modifiedMs: 0, executable: false }),
    };
    const job = { id: '7', parsedId: { job: 7 }, rawId: 7, name: 'j', nodes: '' };
    expect(JSON.stringify((await findJobFiles(found, '25.11', job)).output)).toContain('"/w/r-7-01-sAB.out"');
  });
});

test('a poll stays at three commands while it watches who owns a node', async () => {
  const row: Record<string, string> = {
    ...{ NodeList: 'g1', StateComplete: 'mixed', CPUsState: '1/7/0/8', Gres: 'gpu:2', GresUsed: 'gpu:0' },
  };
  const host = scriptedHost((line) => ({
    stdout: line.startsWith('sinfo')
      ? line
          .replace(/^.* -O /, '')
          .replace(/(\w+):0(~\w+~),?/g, (_, field, token) => (row[field] ?? '') + token)
      : '',
  }));
  const reader = new ClusterReader();
  await reader.read(host);
  host.lines.length = 0;
  for (let poll = 0; poll < 6; poll++) await reader.read(host);
  expect([host.lines.length, host.lines.filter((line) => line.endsWith('show node g1')).length]).toEqual([
    18, 2,
  ]);
});

test.each([
  [{ comment: 'trellis:batch-a' }, true],
  [{ comment: 'set by the site', command: '/out/1.trellis/batch-a/job.sh' }, true],
  [{ comment: 'set by the site', command: '(null)', name: 'mine' }, true],
  [{ comment: 'trellis:batch-b', name: 'mine' }, false],
  [{ command: '/home/ada/train.sh', name: 'train' }, false],
])("a job with a batch's id and %j is its own: %s", (marks, isOwn) => {
  const job = { id: { job: 7 }, state: 'RUNNING', reason: null, ...marks };
  expect(ownRows([{ jobId: 7, tag: 'batch-a' } as SubmittedBatch], [job], 'mine')).toHaveLength(
    Number(isOwn),
  );
});

test.each([
  // A node, and a program for each run there: in capitals if it failed.
  ['a:PPP b:ppp', 'a'],
  ['a:PPPPPPp b:pppppppP', 'a'],
  ['a:PPP', undefined],
  ['a:P b:ppp', undefined],
  ['a:PPpp b:pppp', undefined],
  ['a:PPP b:PPP c:pp', undefined],
  ['a:QQQ b:ppp', undefined],
])('the bad node among %s is %s', (text, name) => {
  const runs = text.split(' ').flatMap((part) =>
    [...part.slice(2)].map((letter) => ({
      ...{ state: letter < 'a' ? 'failed' : 'succeeded', program: letter.toLowerCase().charCodeAt(0) },
      ...{ replacedBy: null, machine: { hostname: part[0] }, limits: { exclude: 'old' } },
    })),
  );
  expect(findBadNode(runs as unknown as RunStatus[])?.exclude).toBe(name && `old,${name}`);
});
