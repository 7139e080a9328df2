// Real output of three releases, when it lies beside the project.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseInfo, parseSwitches } from '../../../core/slurm/cluster/contact';
import { devicesOn } from '../../../core/slurm/cluster/gpu-holders';
import { parseHistory } from '../../../core/slurm/cluster/history';
import { parseJobs } from '../../../core/slurm/cluster/jobs';
import { parseDetails } from '../../../core/slurm/cluster/node-details';
import { parseNodes } from '../../../core/slurm/cluster/nodes';
import { outputCandidates } from '../../../core/slurm/cluster/output-paths';
import { parsePartitions } from '../../../core/slurm/cluster/partitions';
import { parseReservations } from '../../../core/slurm/cluster/reservations';
import { parseConfig } from '../../../core/slurm/cluster/scontrol';
import { splitRecords } from '../../../core/slurm/delimited';
import { formatGres } from '../../../core/slurm/gres';
import { ROOT } from '../../lab/project';
import { nodeOf, snapshotOf } from './samples';

const CAPTURES = join(ROOT, '../shared/captures');
const TOKEN = '~k3~';

describe.runIf(existsSync(CAPTURES)).each(['22.05', '25.11'])('Slurm %s', (release) => {
  const read = (name: string) => readFileSync(join(CAPTURES, release, `${name}.txt`), 'utf8');

  /** The first line is the command, which ends in its fields, and the second a header. */
  const records = (name: string) => {
    const [command = '', , ...lines] = read(name).split('\n');
    const fields = command.split(' ').at(-1)?.replaceAll(`:0${TOKEN}`, '').split(',') ?? [];
    return splitRecords(lines.join('\n'), fields, TOKEN);
  };

  test('jobs', async () => {
    const jobs = await parseJobs(records('squeue'));
    const named = (name: string) => jobs.filter((job) => job.name === name);
    expect(jobs).toHaveLength(15);
    expect(named('two\nlines')).toMatchObject([
      { state: 'RUNNING', comment: 'x JobState=FAILED y', nodes: 'gpu01' },
    ]);
    expect(named('größe').map(({ count }) => count)).toEqual([98, 1, 1]);
    expect(named('sparse')).toMatchObject([{ count: 25, reason: 'JobHeldUser', startTime: null }]);
    expect(named('het').map(({ parsedId }) => parsedId.component)).toEqual([0, 1]);
    expect(
      ['a|b c=d', 'waits', 'shards', 'bw'].map((name) => formatGres(named(name)[0]?.gres ?? [])),
    ).toEqual(['gpu:a100:2', 'gpu:a100:4', 'shard:3', 'bandwidth:lustre:1G']);
  });

  test("each job's output is where scontrol says it is", async () => {
    const rows = records('squeue');
    const shown = read('scontrol-job').split(/^(?=JobId=)/m);
    for (const [place, job] of (await parseJobs(rows)).entries()) {
      if (job.nodes === '') continue;
      const { StdOut = '', WorkDir = '' } = rows[place] ?? {};
      const [path] = outputCandidates(StdOut, { ...job, workDir: WorkDir, firstNode: job.nodes });
      expect(shown.find((record) => record.startsWith(`JobId=${job.rawId} `))).toContain(`StdOut=${path}\n`);
    }
  });

  test('nodes, and who holds their GPUs', async () => {
    expect(await parseNodes(records('sinfo'))).toMatchObject([
      { name: 'cpu01', gres: [{ name: 'bandwidth', type: 'lustre', total: 2 ** 32, used: 2 ** 30 }] },
      { name: 'cpu02', state: expect.stringContaining('+DRAIN'), reason: 'fan noise, ticket=42', gres: [] },
      {
        name: 'gpu01',
        usedCpus: 2,
        cpus: 8,
        gres: [{ type: 'a100', total: 4, used: 3, usedIndices: [0, 1, 2] }],
      },
      {
        name: 'gpu02',
        gres: [{ used: 0 }, { name: 'shard', used: release === '22.05' ? null : 3, usedIndices: [0] }],
      },
    ]);
    const jobs = await parseJobs(records('squeue'));
    const held = (name: string, node: string) =>
      devicesOn(node, String(jobs.find((job) => job.name === name)?.rawId), read('scontrol-job'));
    expect(held('two\nlines', 'gpu01')).toEqual([{ index: 2, gres: 'gpu' }]);
    expect(held('shards', 'gpu02')).toEqual([{ index: 0, gres: 'shard' }]);
  });

  test('history', async () => {
    const jobs = await parseHistory(records('sacct'));
    expect(jobs.map(({ name, state, exitCode }) => `${name} ${state} ${exitCode}`)).toEqual([
      'cancelled CANCELLED 0',
      'fails FAILED 3',
      'done COMPLETED 0',
    ]);
  });

  test('configuration, partitions and reservations', () => {
    expect(parseInfo(parseConfig(read('scontrol-config')))).toMatchObject({
      name: 'lab',
      release,
      hasAccounting: true,
    });
    expect(parsePartitions(read('scontrol-partition'), snapshotOf().user)).toMatchObject([
      { name: 'compute', isDefault: true, maxSeconds: 86_400, nodes: 'cpu[01-02]', allowedAccounts: null },
      { name: 'gpu', isDefault: false, maxSeconds: 14_400, hidden: false, maxNodes: null },
    ]);
    expect(parseReservations(read('scontrol-reservation'))).toMatchObject([
      {
        name: 'maint',
        nodeCount: 4,
        users: ['root'],
        accounts: [],
        flags: expect.arrayContaining(['MAINT']),
      },
    ]);
  });
});

const NEWEST = join(ROOT, '../shared/findings/slurm-26.05');

describe.runIf(existsSync(NEWEST))('Slurm 26.05', () => {
  const read = (name: string) => readFileSync(join(NEWEST, `${name}.txt`), 'utf8');

  test('partitions that give whole nodes', () => {
    const partitions = parsePartitions(read('exclusive-partition'), snapshotOf().user);
    expect(partitions.filter(({ givesWholeNodes }) => givesWholeNodes).map(({ name }) => name)).toEqual([
      'whole',
    ]);
  });

  test('switches from a topology.yaml', () => {
    expect(parseSwitches(read('topology-yaml')).map(({ name }) => name)).toEqual(['top', 's1', 's2']);
  });

  test.each([
    ['free-gpu-corespec', 'spec01', { keptCpus: 2, keptMemoryMb: 1000 }],
    ['free-gpu-exclusive-user', 'gpu01', { owner: 'root' }],
  ])('what sinfo leaves out in %s', (capture, name, details) => {
    expect(parseDetails(read(capture), [nodeOf(name)], 'labuser').get(name)).toEqual(details);
  });
});
