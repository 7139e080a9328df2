import { describe, expect, test } from 'vitest';
import { formatMap } from '../../../cli/map/text';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { parseNodeGres } from '../../../core/slurm/gres';
import { Atlas } from '../../../core/slurm/map/atlas';
import { mapDataOf, packMapData, unpackMapData } from '../../../core/slurm/map/data';
import { gpuFact } from '../../../core/slurm/map/describe';
import { NO_FILTERS, type Filters } from '../../../core/slurm/map/filters';
import { choose, highlightOf, NOTHING_CHOSEN, targetOf } from '../../../core/slurm/map/highlight';
import { Letters } from '../../../core/slurm/map/letters';
import type { Mode } from '../../../core/slurm/map/modes';
import { viewOf, type MapView, type Sort } from '../../../core/slurm/map/view';
import { generatedCluster, job, node, partition, snapshot } from './clusters';

const reservation = {
  startTime: null,
  endTime: null,
  nodeCount: 1,
  partition: null,
  flags: [],
  users: ['bo'],
  accounts: [],
};

const CLUSTER = snapshot({
  nodes: [
    node('c1', { state: 'ALLOCATED', usedCpus: 8 }),
    node('c2', { state: 'MIXED', usedCpus: 2 }),
    node('c3', { state: 'IDLE+POWERED_DOWN' }),
    node('c4', { state: 'DOWN' }),
    node('c5', { state: 'MIXED', usedCpus: 1 }),
    node('g1', {
      state: 'MIXED',
      usedCpus: 2,
      partitions: ['main', 'gpu'],
      gres: parseNodeGres('gpu:a100:2,gpu:1g.5gb:3', 'gpu:a100:1(IDX:1),gpu:1g.5gb:1(IDX:3)'),
    }),
    node('g2', {
      state: 'MIXED+DRAIN',
      usedCpus: 1,
      partitions: ['main', 'gpu'],
      gres: parseNodeGres('gpu:v100:2,shard:v100:8', 'gpu:v100:0(IDX:N/A),shard:v100:3(3/4,0/4)'),
    }),
    node('x1', { state: 'MIXED', usedCpus: 1, partitions: ['secret'] }),
  ],
  partitions: [
    partition('main', 'c[1-5],g[1-2]'),
    partition('gpu', 'g[1-2]'),
    partition('secret', 'x1', { hidden: true }),
  ],
  jobs: [
    job(9, '', { gres: [{ name: 'gpu', type: 'a100', count: 2 }] }),
    job(10, 'c[1-2]', { name: 'two\nlines\x1b[2J' }),
    job(11, 'g1', { user: 'bo', gres: [{ name: 'gpu', type: null, count: 1 }] }),
    job(12, 'g2', { user: 'bob' }),
    job(13, 'x1', { partition: 'secret' }),
    job(14, 'c3', { state: 'COMPLETED' }),
  ],
  reservations: [
    { name: 'now', state: 'ACTIVE', nodes: 'c2', ...reservation },
    { name: 'later', state: 'INACTIVE', nodes: 'c1', ...reservation },
  ],
});

function view(mode: Mode, filters: Partial<Filters> = {}, sort?: Sort, cluster = CLUSTER): MapView {
  return viewOf(
    new Atlas(mapDataOf(cluster)),
    { mode, filters: { ...NO_FILTERS, ...filters }, sort },
    new Letters(),
  );
}

const rowNames = (shown: MapView) =>
  Array.from({ length: shown.rowCount }, (_, row) => shown.nameOf(row)).join(' ');
const nodeNames = (spots: MapView['spots']) => spots.map((spot) => spot.node.name).join(' ');
const asText = (shown: MapView) => formatMap(shown, { header: false, width: 80, holders: new Map() });

describe('as text', () => {
  test.each([
    ['jobs', 'c[1-5]  aa.#*\ng[1-2]  bc'],
    ['partitions', 'c[1-5]  aaa#a\ng[1-2]  bb'],
    ['reservations', 'c[1-5]  ba.#.\ng[1-2]  ..'],
    ['gres', 'g1  .b.a.\ng2  c#'],
  ] as const)('the grid of %s', (mode, grid) => {
    expect(asText(view(mode)).split('\n\n')[0]).toBe(grid);
  });

  test("a job's name cannot act on the terminal", () => {
    expect(asText(view('jobs'))).toMatch(/^a +10 +main +ada +two lines \[2J +RUNNING/m);
  });
});

describe('filters', () => {
  test.each<[Partial<Filters>, string, string]>([
    [{}, 'c1 c2 c3 c4 c5 g1 g2', '10 11 12 9'],
    [{ showHidden: true }, 'c1 c2 c3 c4 c5 g1 g2 x1', '10 11 12 13 9'],
    [{ nodes: 'c[2-3],g2' }, 'c2 c3 g2', '10 12'],
    [{ nodes: 'g' }, 'g1 g2', '11 12'],
    [{ nodes: 'c[1-60000]x[1-60000],g1' }, 'g1', '11'],
    [{ user: 'bo' }, 'g1', '11'],
    [{ user: 'b' }, 'g1 g2', '11 12'],
    [{ state: 'draining' }, 'g2', '12'],
    [{ state: 'free-gpus' }, 'g1', '11'],
    [{ state: 'pending' }, 'c1 c2 c3 c4 c5 g1 g2', '9'],
    [{ gres: 'gpu:a100' }, 'g1', '11 9'],
    [{ gres: 'shard' }, 'g2', ''],
  ])('%j', (filters, nodes, rows) => {
    const shown = view('jobs', filters);
    expect([nodeNames(shown.spots.filter(shown.filtered.matches)), rowNames(shown)]).toEqual([nodes, rows]);
  });

  test('apply to the other modes too', () => {
    expect(rowNames(view('partitions', { nodes: 'c1' }))).toBe('main');
    expect(rowNames(view('reservations', { nodes: 'c1' }))).toBe('later');
    expect(rowNames(view('gres', { gres: 'gpu:1g.5gb' }))).toBe('g1');
  });
});

test('rows sort by number or by text', () => {
  expect(rowNames(view('jobs', {}, { by: 'Job', descending: false }))).toBe('9 10 11 12');
  expect(rowNames(view('jobs', {}, { by: 'User', descending: true }))).toBe('12 11 10 9');
});

test('a row lights its nodes, and a node its rows', () => {
  const shown = view('jobs');
  const byRow = highlightOf(shown, { of: 'rows', keys: ['10', 'gone'] });
  expect(nodeNames(byRow.spots)).toBe('c1 c2');
  expect(targetOf(shown, byRow)).toEqual({ entity: 'job', names: ['10'] });
  const byNode = highlightOf(
    shown,
    choose(choose(NOTHING_CHOSEN, 'nodes', ['c2', 'c3'], false), 'nodes', ['c3', 'g1', 'x1'], true),
  );
  expect(byNode.rows.map((row) => shown.nameOf(row))).toEqual(['10', '11']);
  expect(targetOf(shown, byNode)).toEqual({ entity: 'node', names: ['c2', 'g1'] });
});

test('a GPU is described with its shards, or with what keeps it idle', () => {
  const spot = view('gres').atlas.spotNamed('g2')!;
  const holders = [{ index: 0, jobId: '12', jobName: 'infer', user: 'bob', gres: 'shard' }];
  expect(spot.gpus.map((gpu) => gpuFact(gpu, spot, holders))).toEqual([
    ['GPU 0 (v100)', '3 of 4 shards in use by job 12 (infer, bob)'],
    ['GPU 1 (v100)', 'idle, but the node is draining'],
  ]);
});

test('a job keeps its letter when an earlier one ends', () => {
  const letters = new Letters();
  const lettersOf = (jobs: ClusterSnapshot['jobs']) => {
    const shown = viewOf(
      new Atlas(mapDataOf({ ...CLUSTER, jobs })),
      { mode: 'jobs', filters: NO_FILTERS },
      letters,
    );
    return jobs.map((_, row) => shown.letterOf(row));
  };
  expect(lettersOf([job(1, 'c1'), job(2, 'c2')])).toEqual([0, 1]);
  expect(lettersOf([job(2, 'c2'), job(3, 'c1'), job(4, 'c1')])).toEqual([1, 0, 2]);
});

test('the data arrives as it was sent', async () => {
  const data = mapDataOf(generatedCluster(200, 1000));
  const arrived = unpackMapData(structuredClone(await packMapData(data)));
  expect(arrived.nodes).toEqual(data.nodes);
  expect(data.jobs).toMatchObject(arrived.jobs);
  expect(Object.keys(arrived.jobs[0] ?? {})).toContain('gres');
});
