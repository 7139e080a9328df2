import { isAtLeast, type Release } from '../../../core/slurm/releases';
import type { Expander } from '../expansion';
import { error, listed, warning, type Finding } from '../findings';
import { STOPS } from '../slurm/conflicts';
import { valueOf } from '../syntax/parse';
import type { Topology, Unit } from './model';

/** Of more top switches than this, only those with most children are tried as the root. */
const MAX_ROOTS_TRIED = 8;

/** How the switches hang together. */
export function checkTree(
  { units, isWhole }: Topology,
  members: ReadonlyMap<Unit, readonly string[] | undefined>,
  expander: Expander,
  release: Release,
): Finding[] {
  const switches = units.filter(({ kind }) => kind === 'switch');
  const byName = new Map(switches.map((unit) => [unit.name.value, unit]));
  const findings: Finding[] = [];
  const below = new Map(
    switches.map((unit) => {
      const names = unit.children && !unit.nodes ? (expander.expand(unit.children) ?? []) : [];
      const unknown = isWhole ? names.filter((name) => !byName.has(name)) : [];
      if (unit.children && unknown.length > 0)
        findings.push(
          error(
            'topology/unknown-switch',
            valueOf(unit.children),
            `No switch is named ${listed(unknown)}. ${STOPS}`,
          ),
        );
      return [unit, [...new Set(names.flatMap((name) => byName.get(name) ?? []))]];
    }),
  );
  const looped = loopIn(below);
  if (looped?.children)
    findings.push(
      error('topology/loop', valueOf(looped.children), `Through these, the switch is below itself. ${STOPS}`),
    );
  if (findings.length > 0 || !isWhole || !isAtLeast(release, '23.02')) return findings;

  const children = new Set([...below.values()].flat());
  const tops = switches.filter((unit) => !children.has(unit));
  if (tops.length < 2) return [];
  const nodesOf = (from: Iterable<Unit>) =>
    new Set([...from].flatMap((unit) => members.get(unit) ?? [])).size;
  const total = nodesOf(switches);
  const hasRoot = tops
    .toSorted((a, b) => (below.get(b)?.length ?? 0) - (below.get(a)?.length ?? 0))
    .slice(0, MAX_ROOTS_TRIED)
    .some((top) => {
      const reached = new Set([top]);
      for (const unit of reached) below.get(unit)?.forEach((child) => reached.add(child));
      return nodesOf(reached) === total;
    });
  const last = tops.at(-1);
  if (hasRoot || !last) return [];
  const message = `No switch joins ${listed(tops.map(({ name }) => name.value))}, so no job can span them. Slurm complains of it in the log.`;
  return [warning('topology/no-root', valueOf(last.name), message)];
}

/** A switch on a loop, if there is one. Without recursion, since a chain can be as long as the file. */
function loopIn(below: ReadonlyMap<Unit, readonly Unit[]>): Unit | undefined {
  const states = new Map<Unit, 'entered' | 'left'>();
  const stack = [...below.keys()].reverse();
  for (let unit = stack.at(-1); unit; unit = stack.at(-1)) {
    if (states.has(unit)) {
      states.set(unit, 'left');
      stack.pop();
      continue;
    }
    states.set(unit, 'entered');
    for (const child of below.get(unit) ?? []) {
      if (states.get(child) === 'entered') return unit;
      if (!states.has(child)) stack.push(child);
    }
  }
  return undefined;
}
