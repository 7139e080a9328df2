import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { expandHostlist, sortHosts } from '../../../core/slurm/hostlist';
import { Atlas } from '../../../core/slurm/map/atlas';
import { mapDataOf } from '../../../core/slurm/map/data';
import { groupSpots, type Group, type Grouping } from '../../../core/slurm/map/groups';
import {
  boxOf,
  cellAt,
  eachCellIn,
  findCell,
  layOut,
  neighbourOf,
  type Cell,
} from '../../../core/slurm/map/layout';
import { node, partition, snapshot } from './clusters';

function groupsOf(hostlist: string, grouping: Grouping, more: Partial<ClusterSnapshot> = {}): Group[] {
  const nodes = sortHosts(expandHostlist(hostlist)).map((name) => node(name));
  const atlas = new Atlas(mapDataOf(snapshot({ nodes, ...more })));
  return groupSpots(atlas, atlas.spots, grouping, false);
}

/** `label/columns: names`, with `_` for a gap. */
function spell(groups: readonly Group[]): string[] {
  return groups.map(
    ({ label, columns, slots }) =>
      `${label}${columns ? `/${columns}` : ''}: ${slots.map((spot) => spot?.node.name ?? '_').join(' ')}`,
  );
}

test.each([
  ['cpu[1-2],gpu-[01-02],login', ['cpu: cpu1 cpu2', 'gpu: gpu-01 gpu-02', 'login: login']],
  ['r[1-2]n[1-2]', ['r1: r1n1 r1n2', 'r2: r2n1 r2n2']],
  ['r1c1n[1-2],r1c2n2', ['r1/2: r1c1n1 r1c1n2 _ r1c2n2']],
  ['t[000-001,010-011,100-101,110-111]', ['t0/2: t000 t001 t010 t011', 't1/2: t100 t101 t110 t111']],
  ['n[001-008]', ['n: n001 n002 n003 n004 n005 n006 n007 n008']],
])('the names %s give their own groups', (hostlist, expected) => {
  expect(spell(groupsOf(hostlist, 'name'))).toEqual(expected);
});

test('names that merely count are not taken for a torus', () => {
  expect(groupsOf('n[000-199]', 'name')).toHaveLength(1);
});

test('a node stands in each of its partitions, and under its leaf switch', () => {
  const partitions = [
    partition('all', 'n[1-2]'),
    partition('big', 'n2'),
    partition('secret', 'n1', { hidden: true }),
  ];
  expect(spell(groupsOf('n[1-3]', 'partition', { partitions }))).toEqual([
    'all: n1 n2',
    'big: n2',
    'In no partition: n3',
  ]);
  const switches = [
    { name: 'leaf', level: 0, nodes: 'n[1-2]' },
    { name: 'spine', level: 1, nodes: 'n[1-2]' },
  ];
  expect(spell(groupsOf('n[1-3]', 'switch', { switches }))).toEqual([
    'leaf: n1 n2',
    'On no known switch: n3',
  ]);
});

test('every node is found where it is drawn, within the width', () => {
  const sizes = [
    fc.integer({ min: 1, max: 14 }),
    fc.integer({ min: 1, max: 70 }),
    fc.integer({ min: 200, max: 900 }),
  ] as const;
  const property = fc.property(...sizes, (racks, perRack, width) => {
    const layout = layOut(
      groupsOf(`r[1-${racks}]n[1-${perRack}]`, 'name'),
      width,
      () => ({ width: 10, height: 7 }),
      2,
    );
    const cells: Cell[] = [];
    eachCellIn(layout, { ...layout, x: 0, y: 0 }, (cell) => cells.push(cell));
    const isFound = (cell: Cell) => cellAt(layout, boxOf(cell).x + 9, boxOf(cell).y + 6)?.spot === cell.spot;
    return cells.length === racks * perRack && layout.width <= width && cells.every(isFound);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('the arrow keys keep to a column from one group to the next', () => {
  const layout = layOut(groupsOf('a[1-6],b[1-6]', 'name'), 32 + 4 * 12, () => ({ width: 10, height: 10 }), 2);
  const move = (from: string, direction: Parameters<typeof neighbourOf>[2]) =>
    neighbourOf(
      layout,
      findCell(layout, ({ node }) => node.name === from)!,
      direction,
    )?.spot.node.name;
  expect([move('a2', 'down'), move('a6', 'down'), move('b2', 'up'), move('a6', 'right')]).toEqual([
    'a6',
    'b2',
    'a6',
    'b1',
  ]);
  expect([move('a1', 'up'), move('a1', 'left'), move('a3', 'last')]).toEqual([undefined, undefined, 'b6']);
});
