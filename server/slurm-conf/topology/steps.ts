// What a step of the planner does to the switches or blocks, apart from their text.
import { UserError } from '../../../core/errors';
import type { PlanStep, PlannedUnit, TopologyPlan } from '../../../core/language/topology-plan';
import { expandHostlist } from '../../../core/slurm/hostlist';
import { plural } from '../../../core/text/plural';
import { listed, quoted } from '../findings';
import { MAX_NAMES_PER_LIST } from '../limits';

type Carving = Exclude<PlanStep, { action: 'remove' }>;

/** The units after a step. Those that it does not change are the same objects. */
export function unitsAfter(plan: TopologyPlan, step: PlanStep): PlannedUnit[] {
  const { units } = plan;
  if (step.action === 'remove') {
    if (!units.some(({ name }) => name === step.name))
      throw new UserError(`The file has no ${quoted(step.name)}.`, 'Choose one of its switches or blocks.');
    return without(units, new Set([step.name]));
  }
  const chosen = chosenNodes(plan, step);
  const isChosen = new Set(chosen);
  const sources = units.filter(({ nodes }) => nodes.some((node) => isChosen.has(node)));
  const rest = new Map(sources.map((unit) => [unit, unit.nodes.filter((node) => !isChosen.has(node))]));
  const emptied = new Set(sources.flatMap((unit) => (rest.get(unit)?.length === 0 ? unit.name : [])));
  const taken = new Set(units.flatMap(({ name }) => (emptied.has(name) ? [] : name)));
  const added = carve(chosen, step, taken);
  const parents = new Set((step.kind === 'switch' ? parentsFor(units, sources) : []).map(({ name }) => name));
  // A new unit may take the name of one that it empties, so the old ones go first.
  const kept = without(
    units.map((unit) => (rest.has(unit) ? { ...unit, nodes: rest.get(unit) ?? [] } : unit)),
    emptied,
    parents,
  );
  const names = added.map(({ name }) => name);
  const all = [
    ...kept.map((unit) =>
      parents.has(unit.name) ? { ...unit, children: [...unit.children, ...names] } : unit,
    ),
    ...added,
  ];
  if (step.kind === 'block' || all.length < 2 || all.some(({ children }) => children.length > 0)) return all;
  const root = taken.has('top') ? freshName('top', taken) : 'top';
  return [...all, { name: root, nodes: [], children: all.map(({ name }) => name) }];
}

function chosenNodes({ nodes }: TopologyPlan, step: Carving): readonly string[] {
  const chosen =
    step.nodes.trim() === '' ? nodes : [...new Set(expandHostlist(step.nodes, MAX_NAMES_PER_LIST))];
  const known = new Set(nodes);
  const unknown = chosen.filter((node) => !known.has(node));
  if (unknown.length > 0)
    throw new UserError(`slurm.conf does not define ${listed(unknown)}.`, 'Choose among its nodes.');
  if (chosen.length === 0)
    throw new UserError('No node is chosen.', 'Choose some of the nodes of slurm.conf.');
  return chosen;
}

function carve(nodes: readonly string[], step: Carving, taken: Set<string>): PlannedUnit[] {
  const { kind, name } = step;
  if (!/^[\w.-]{0,56}$/.test(name))
    throw new UserError(
      `${quoted(name)} cannot be the name of a ${kind}.`,
      'Use up to 56 letters, digits, ".", "-" and "_".',
    );
  if (step.action === 'create' && name !== '') {
    if (taken.size === taken.add(name).size)
      throw new UserError(`There is a ${kind} ${quoted(name)} already.`, 'Choose another name.');
    return [{ name, nodes, children: [] }];
  }
  const size = step.action === 'split' ? step.size : nodes.length;
  if (!Number.isInteger(size) || size < 1)
    throw new UserError('The size must be a whole number, 1 or more.', `Give the nodes in each ${kind}.`);
  // The last switch of a row is often not full, but Slurm plans with blocks of one size.
  if (kind === 'block' && nodes.length % size !== 0) {
    const fitting = [...nodes.keys()].map((index) => index + 1).filter((each) => nodes.length % each === 0);
    const nearest = fitting.sort((a, b) => Math.abs(a - size) - Math.abs(b - size)).slice(0, 2);
    throw new UserError(
      `${plural(nodes.length, 'node')} cannot be split evenly into blocks of ${size}.`,
      `Use a size such as ${nearest.join(' or ')}, or choose a multiple of ${size} nodes.`,
    );
  }
  return Array.from({ length: Math.ceil(nodes.length / size) }, (_, index) => ({
    name: freshName(name || kind.charAt(0), taken, index + 1),
    nodes: nodes.slice(index * size, (index + 1) * size),
    children: [],
  }));
}

function freshName(prefix: string, taken: Set<string>, from = 1): string {
  let number = from;
  while (taken.has(`${prefix}${number}`)) number++;
  taken.add(`${prefix}${number}`);
  return `${prefix}${number}`;
}

/** New leaves go under the switches that had all of their nodes' old leaves, or else under the one root. */
function parentsFor(units: readonly PlannedUnit[], sources: readonly PlannedUnit[]): PlannedUnit[] {
  const upper = units.filter(({ children }) => children.length > 0);
  const leaves = sources.length > 0 ? sources : units.filter(({ children }) => children.length === 0);
  const common = upper.filter(({ children }) => {
    const own = new Set(children);
    return leaves.every(({ name }) => own.has(name));
  });
  const below = new Set(upper.flatMap(({ children }) => children));
  const roots = upper.filter(({ name }) => !below.has(name));
  return common.length > 0 ? common : roots.length === 1 ? roots : [];
}

/** Removes units, and then every switch that is left with nothing below it, unless it is `spared`. */
function without(
  units: readonly PlannedUnit[],
  names: ReadonlySet<string>,
  spared?: ReadonlySet<string>,
): PlannedUnit[] {
  let [left, gone] = [[...units], names];
  while (gone.size > 0) {
    const [removed, next] = [gone, new Set<string>()];
    left = left.flatMap((unit) => {
      if (removed.has(unit.name)) return [];
      const children = unit.children.filter((name) => !removed.has(name));
      if (children.length === unit.children.length) return [unit];
      if (children.length === 0 && !spared?.has(unit.name)) next.add(unit.name);
      return [{ ...unit, children }];
    });
    gone = next;
  }
  return left;
}
