import { hostlist, list, matching, text } from '../values/common';
import { uint16, uint32 } from '../values/numbers';
import type { ValueType } from '../values/type';
import { keyTable, type Format, type KeyRows } from './table';

const nodes = hostlist('fatal');
const switches: ValueType = { ...nodes, label: 'a hostlist of switches, such as s[1-4]', names: 'switches' };
const LEAF =
  'The nodes that are plugged into this switch. A switch has nodes or switches below it, not both.';
const CHILDREN = 'The switches one level below this one.';
const SIZES =
  'The nodes in a base block, then in each larger group of blocks. Each is the first times a power of two.';
const RING = 'The nodes in their order round the ring, 16 at most.';

export const TOPOLOGY_CONF: Format = {
  fileName: 'topology.conf',
  daemon: 'slurmctld',
  keys: keyTable({
    SwitchName: [
      text,
      'Defines a switch, for `topology/tree`. Slurm puts a job under as few switches as it can.',
      {
        fields: keyTable({
          Nodes: [nodes, LEAF],
          Switches: [switches, CHILDREN],
          LinkSpeed: [uint32, 'A figure for the speed of the links, which placing does not use.'],
        }),
      },
    ],
    BlockName: [
      text,
      'Defines a block, for `topology/block`. Slurm keeps a job within the smallest group of blocks that holds it.',
      { since: '23.11', fields: keyTable({ Nodes: [nodes, 'The nodes in the block.'] }) },
    ],
    BlockSizes: [list, SIZES, { since: '24.05', default: 'the size of the first block, doubled four times' }],
    BlockLevels: [
      text,
      'The levels at which blocks are joined in pairs.',
      { since: '23.11', until: '23.11' },
    ],
    RingName: [
      text,
      'Defines a ring, for `topology/ring`. A job gets nodes that follow one another in it.',
      { since: '26.05', fields: keyTable({ Nodes: [nodes, RING] }) },
    ],
  }),
};

/** An entry that holds further entries. */
function group(isList: boolean, description: string, rows: KeyRows, since?: '26.05'): KeyRows[string] {
  return [{ label: isList ? 'a list' : 'a mapping', isList }, description, { fields: keyTable(rows), since }];
}

const flag: ValueType = {
  ...matching('true or false', /^(true|false|yes|no|on|off|[ytnf01])$/i, 'unsure'),
  words: [{ name: 'true' }, { name: 'false' }],
};
const point = (description: string) =>
  group(false, description, {
    x: [uint16, 'Along the first axis, which changes fastest.'],
    y: [uint16, 'Along the second axis.'],
    z: [uint16, 'Along the third axis.'],
  });

const TORUS: KeyRows = {
  name: [text, 'The name of the torus.'],
  dims: point('The size of the torus.'),
  nodes: [nodes, 'One node for each cell of the torus. Not with `regions`.'],
  regions: group(true, 'Boxes of the torus, each with its nodes. Not with `nodes`.', {
    anchor: point("The box's first cell."),
    dims: point('The size of the box.'),
    nodes: [nodes, 'One node for each cell of the box.'],
  }),
  placements: group(true, 'The shapes that jobs may take.', {
    dims: point('The size of the shape.'),
    anchor_seed: point('Where the first such shape starts.'),
    anchor_spacing: point('How far apart such shapes start.'),
  }),
};

/** The keys of one topology in the list that topology.yaml is. */
export const TOPOLOGY_YAML: Format = {
  fileName: 'topology.yaml',
  daemon: 'slurmctld',
  keys: keyTable({
    topology: [text, "The name by which a partition's or a node's `Topology` chooses this one."],
    cluster_default: [flag, 'Partitions that name no topology use this one.', { default: 'false' }],
    tree: group(false, 'Switches in levels. Slurm puts a job under as few as it can.', {
      switches: group(true, 'The switches of all levels.', {
        switch: [text, 'The name of the switch.'],
        nodes: [nodes, LEAF],
        children: [switches, CHILDREN],
      }),
    }),
    block: group(
      false,
      'Blocks of nodes. Slurm keeps a job within the smallest group of them that holds it.',
      {
        block_sizes: [{ label: 'a list of whole numbers', isList: true }, SIZES],
        blocks: group(true, 'The base blocks, neighbours next to each other.', {
          block: [text, 'The name of the block.'],
          nodes: [nodes, 'The nodes in the block.'],
        }),
      },
    ),
    flat: [
      flag,
      'All nodes are equally near.',
      { fields: keyTable({ alpha_step_rank: [flag, "Order a step's nodes by name.", { since: '26.05' }] }) },
    ],
    ring: group(
      false,
      'Rings of nodes. A job gets nodes that follow one another.',
      { rings: group(true, 'The rings.', { ring: [text, 'The name of the ring.'], nodes: [nodes, RING] }) },
      '26.05',
    ),
    torus3d: group(
      false,
      'Grids whose edges wrap round.',
      { toruses: group(true, 'The grids.', TORUS) },
      '26.05',
    ),
  }),
};
