// The rules of one topology, whichever file it is written in.
import { memo } from '../../../core/memo';
import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { plural } from '../../../core/text/plural';
import type { Expander } from '../expansion';
import { error, listed, quoted, warning, type Finding } from '../findings';
import { MAX_LINE_FAULTS } from '../limits';
import type { Cluster, NodeLine } from '../slurm/cluster';
import { STOPS } from '../slurm/conflicts';
import { valueOf, type Location } from '../syntax/parse';
import { checkTree } from './check-tree';
import type { Topology, Unit } from './model';

export interface Setting {
  readonly release: Release;
  readonly cluster: Cluster | undefined;
  readonly expander: Expander;
}

/** Each unit's nodes, and what is wrong with the topology. */
export interface Checked {
  readonly members: ReadonlyMap<Unit, readonly string[] | undefined>;
  /** The first unit of each node. */
  readonly owners: ReadonlyMap<string, Unit>;
  readonly findings: readonly Finding[];
}

const MOST_IN_RING = 16;
const MOST_DOUBLINGS = 15;

export function checkUnits(topology: Topology, setting: Setting): Checked {
  const { units } = topology;
  const members = new Map(units.map((unit) => [unit, unit.nodes ? setting.expander.expand(unit.nodes) : []]));
  const owners = new Map<string, Unit>();
  const findings = [
    ...checkNames(units),
    ...units.flatMap((unit) => checkContent(unit, members.get(unit), setting)),
    ...checkSharing(members, owners),
    ...checkTree(topology, members, setting.expander, setting.release),
    ...checkSizes(topology),
    ...checkBlocks(topology, members, setting),
  ];
  return { members, owners, findings: findings.slice(0, MAX_LINE_FAULTS) };
}

/** The nodes of slurm.conf that are in none of the units. */
export function checkCoverage(checked: readonly Checked[], at: Location, cluster: Cluster): Finding[] {
  const entries = checked.flatMap(({ members }) => [...members]);
  const kind = entries[0]?.[0].kind;
  if (!kind || entries.some(([, names]) => !names)) return [];
  const left: [string, NodeLine][] = [];
  cluster.nodes.forEach((line, name) => {
    if (!checked.some(({ owners }) => owners.has(name)) && !line.fields.has('topology'))
      left.push([name, line]);
  });
  const [first] = left;
  if (!first) return [];
  const where =
    checked.length > 1 ? 'in no topology' : kind === 'switch' ? 'under no switch' : `in no ${kind}`;
  const message = `${listed(left.map(([name]) => name))} ${left.length > 1 ? 'are' : 'is'} ${where}, so jobs may not be placed there. Slurm complains of it in the log.`;
  return [
    warning('topology/unplaced-node', at, message, {
      other: { at: first[1].head, message: 'In slurm.conf.' },
    }),
  ];
}

function checkNames(units: readonly Unit[]): Finding[] {
  const firsts = new Map(units.toReversed().map((unit) => [unit.name.value, unit]));
  return units.flatMap(({ kind, name }) => {
    const first = firsts.get(name.value)?.name ?? name;
    const other = { at: valueOf(first), message: 'The first definition.' };
    const message = `The ${kind} ${quoted(name.value)} is defined twice. ${STOPS}`;
    return first === name ? [] : [error('topology/duplicate-name', valueOf(name), message, { other })];
  });
}

function checkContent(
  unit: Unit,
  names: readonly string[] | undefined,
  { release, cluster }: Setting,
): Finding[] {
  const { kind, name, nodes, children } = unit;
  const findings: Finding[] = [];
  const report = (at: Location, cause: string) =>
    findings.push(error('topology/members', at, `${cause} ${STOPS}`));
  if (nodes && children && children.id === 'switches')
    report(children, 'A switch has Nodes or Switches, not both.');
  else if (nodes && children)
    findings.push(
      warning('topology/members', children, 'Beside nodes, Slurm ignores the children of a switch.'),
    );
  // Later releases let nodes join an empty one as they register.
  if (!nodes && !children && !isAtLeast(release, '25.05'))
    report(name, kind === 'switch' ? 'This switch needs Nodes or Switches.' : `This ${kind} needs Nodes.`);
  if (name.id === 'switchname' && name.value.length > 64 && isAtLeast(release, '24.11'))
    report(valueOf(name), "A switch's name has at most 64 characters.");
  if (nodes && kind === 'ring' && (names?.length ?? 0) > MOST_IN_RING)
    report(valueOf(nodes), `A ring has at most ${MOST_IN_RING} nodes.`);
  const unknown = cluster?.isComplete ? (names ?? []).filter((node) => !cluster.nodes.has(node)) : [];
  if (nodes && unknown.length > 0) {
    const isWord = unknown.some(
      (node) => /^all$/i.test(node) || cluster?.nodeSets.some(({ head }) => head.value === node),
    );
    const hint = isWord ? ' ALL and NodeSets mean nothing here.' : '';
    const message = `slurm.conf does not define ${listed(unknown)}.${hint} Slurm complains of it in the log.`;
    findings.push(warning('topology/unknown-node', valueOf(nodes), message));
  }
  return findings;
}

/** Fills `owners` as it goes. */
function checkSharing(members: Checked['members'], owners: Map<string, Unit>): Finding[] {
  return [...members].flatMap(([unit, names = []]) => {
    const repeated = names.filter((name) => memo(owners, name, () => unit) !== unit);
    const owner = owners.get(repeated[0] ?? '');
    if (!owner || !unit.nodes) return [];
    const message = `${listed(repeated)} is also in the ${owner.kind} ${quoted(owner.name.value)}.`;
    const other = { at: owner.nodes ?? owner.name, message: `The other ${owner.kind}.` };
    return [warning('topology/shared-node', valueOf(unit.nodes), message, { other })];
  });
}

function checkSizes({ sizes }: Topology): Finding[] {
  const base = parseInt(sizes[0]?.text ?? '');
  const wrong = sizes.find(({ text }) => {
    const doublings = Math.log2(parseInt(text) / base);
    return !(base > 0 && Number.isInteger(doublings) && doublings >= 0 && doublings <= MOST_DOUBLINGS);
  });
  const rule =
    base > 0 ? `${base} times a power of two, such as ${2 * base} or ${4 * base}` : 'a whole number above 0';
  return wrong ? [error('topology/block-size', wrong.at, `This size must be ${rule}. ${STOPS}`)] : [];
}

/** In 23.11 all blocks are equal, until 24.11 none is below the base size, and later any size passes. */
function checkBlocks(
  { units, sizes, isWhole }: Topology,
  members: Checked['members'],
  setting: Setting,
): Finding[] {
  const { release, cluster } = setting;
  if (isAtLeast(release, '25.05') || (!isWhole && sizes.length === 0)) return [];
  const countOf = (unit: Unit) =>
    new Set(members.get(unit)?.filter((name) => !cluster?.isComplete || cluster.nodes.has(name))).size;
  const blocks = units.filter((unit) => unit.kind === 'block' && members.get(unit)?.length);
  const base = sizes[0] ? parseInt(sizes[0].text) : blocks[0] && countOf(blocks[0]);
  const source = sizes[0]?.at ?? blocks[0]?.nodes;
  return blocks.flatMap((unit) => {
    const count = countOf(unit);
    if (!base || !unit.nodes || count === base || (count > base && release !== '23.11')) return [];
    const cause = `This block has ${plural(count, 'node')}, but ${sizes[0] ? 'the base size is' : 'the first has'} ${base}.`;
    const other = source && { at: source, message: 'This sets the base size.' };
    return [error('topology/block-size', valueOf(unit.nodes), `${cause} ${STOPS}`, { other })];
  });
}
