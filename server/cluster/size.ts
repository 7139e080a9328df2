// Whether the nodes of some partitions are large enough, and many enough, for a request.
import type { NodeKind, PartitionFacts } from '../../core/language/cluster-facts';
import { formatMemory } from '../../core/slurm/cluster/values';
import { formatCount, gresLabel, type GresCount } from '../../core/slurm/gres';
import { plural } from '../../core/text/plural';
import type { Problem, Span } from '../../core/text/problem';
import type { Amounts, Asked, AskedGres, JobRequest } from './request';
import { problem, type ClusterRule } from './rules';
import { suggest } from './suggestion';

/** The partitions that a request is held against, and how a message names them. */
export interface Scope {
  readonly partitions: readonly PartitionFacts[];
  readonly name: string;
}

interface Need {
  readonly rule: ClusterRule;
  readonly span: Span;
  readonly amount: number;
  readonly format: (amount: number) => string;
  /** How much of it a job can have on one such node. */
  readonly on: (kind: NodeKind, partition: PartitionFacts) => number;
}

export function checkSize(request: JobRequest, scope: Scope): Problem[] {
  // Without all nodes to look at, as when a cloud makes them on demand, anything may fit.
  if (scope.partitions.some(({ kinds, hasUnseenNodes }) => kinds.length === 0 || hasUnseenNodes)) return [];
  const missing = [...(request.perNode.gres ?? []), ...(request.inTotal.gres ?? [])].flatMap((gres) =>
    checkGresExists(gres, scope),
  );
  const isNew = (need: Need) => !missing.some(({ span }) => span === need.span);
  const perNode = needsOf(request.perNode).filter(isNew);
  const alone = [
    ...missing,
    ...perNode.flatMap((need) => checkOneNode(need, scope)),
    ...checkNodeCount(request, scope),
  ];
  if (alone.length > 0) return alone;
  const totals = needsOf(request.inTotal).flatMap((need) => checkAllNodes(need, scope, request.namesQos));
  return totals.length > 0 ? totals : checkTogether(perNode, request.nodes?.value ?? 1, scope);
}

function needsOf({ cpus, memoryMb, gres = [] }: Amounts): Need[] {
  const need = (
    rule: ClusterRule,
    asked: Asked<number> | undefined,
    format: Need['format'],
    on: Need['on'],
  ) => (asked ? [{ rule, span: asked.span, amount: asked.value, format, on }] : []);
  return [
    ...need(
      'too-many-cpus',
      cpus,
      (amount) => plural(amount, 'CPU'),
      (kind, partition) => Math.min(kind.cpus, partition.maxCpusPerNode ?? Infinity),
    ),
    ...need('too-much-memory', memoryMb, formatExactMemory, (kind, partition) =>
      // A node whose memory is not configured reports 1 MB.
      Math.min(kind.memoryMb > 1 ? kind.memoryMb : Infinity, partition.maxMemoryPerNodeMb ?? Infinity),
    ),
    ...gres.flatMap(({ value, span }) =>
      need(
        'too-much-gres',
        { value: value.count, span },
        (amount) => `${formatCount(amount)} ${gresLabel(value)}`,
        (kind) => countOf(value, kind),
      ),
    ),
  ];
}

function checkGresExists({ value: gres, span, typeSpan }: AskedGres, scope: Scope): Problem[] {
  const kinds = scope.partitions.flatMap((partition) => partition.kinds);
  if (kinds.some((kind) => countOf(gres, kind) > 0)) return [];
  const present = kinds.flatMap((kind) => kind.gres);
  const types = new Set(present.flatMap(({ name, type }) => (name === gres.name && type) || []));
  const names = new Set(present.map(({ name }) => name));
  const { advice, fixes } =
    gres.type !== null && typeSpan && names.has(gres.name)
      ? suggest({ value: gres.type, span: typeSpan }, [...types], 'Its types are')
      : { ...suggest({ value: gres.name, span }, [...names], 'It has'), fixes: [] };
  return [
    problem('unknown-gres', span, `No node of ${scope.name} has ${gresLabel(gres)}.${advice}`, { fixes }),
  ];
}

function checkOneNode({ rule, span, amount, format, on }: Need, scope: Scope): Problem[] {
  const most = largest(scope, (partition) =>
    partition.kinds.reduce((most, kind) => Math.max(most, on(kind, partition)), 0),
  );
  if (amount <= most) return [];
  return [
    problem(
      rule,
      span,
      `This needs ${format(amount)} on one node, but no node of ${scope.name} gives more than ${format(most)}.`,
    ),
  ];
}

function checkAllNodes({ rule, span, amount, format, on }: Need, scope: Scope, namesQos: boolean): Problem[] {
  // The total implies a number of nodes, of which a job may take only so many.
  const most = largest(scope, (partition) => {
    let left = namesQos ? Infinity : (partition.maxNodes ?? Infinity);
    const largestFirst = partition.kinds.toSorted((a, b) => on(b, partition) - on(a, partition));
    return largestFirst.reduce((sum, kind) => {
      const taken = Math.min(left, kind.count);
      left -= taken;
      return taken > 0 ? sum + taken * on(kind, partition) : sum;
    }, 0);
  });
  if (amount <= most) return [];
  return [
    problem(
      rule,
      span,
      `This needs ${format(amount)} in all, but ${scope.name} can give a job only ${format(most)}.`,
    ),
  ];
}

function checkNodeCount({ nodes, namesQos }: JobRequest, scope: Scope): Problem[] {
  const most = largest(scope, (partition) =>
    Math.min(
      sumOver(partition, () => 1),
      namesQos ? Infinity : (partition.maxNodes ?? Infinity),
    ),
  );
  if (!nodes || nodes.value <= most) return [];
  const message = `This needs ${plural(nodes.value, 'node')}, but ${scope.name} can give a job only ${most}.`;
  return [problem('too-many-nodes', nodes.span, message)];
}

function checkTogether(needs: readonly Need[], nodes: number, scope: Scope): Problem[] {
  const last = needs.at(-1);
  const most = largest(scope, (partition) =>
    sumOver(partition, (kind) => Number(needs.every(({ amount, on }) => amount <= on(kind, partition)))),
  );
  if (!last || nodes <= most) return [];
  const wanted = needs.map(({ amount, format }) => format(amount)).join(' and ');
  const message =
    most === 0
      ? `No node of ${scope.name} has ${wanted} at once.`
      : `This needs ${nodes} nodes with ${wanted}, but ${scope.name} has only ${most}.`;
  return [problem('no-fitting-node', last.span, message)];
}

function largest({ partitions }: Scope, measure: (partition: PartitionFacts) => number): number {
  return Math.max(...partitions.map(measure));
}

function sumOver({ kinds }: PartitionFacts, measure: (kind: NodeKind) => number): number {
  return kinds.reduce((sum, kind) => sum + kind.count * measure(kind), 0);
}

function countOf(wanted: GresCount, { gres }: NodeKind): number {
  return gres
    .filter(({ name, type }) => name === wanted.name && (wanted.type === null || type === wanted.type))
    .reduce((sum, { count }) => sum + count, 0);
}

/** Rounded alone, 8,001 MB and 8,000 MB would read the same. */
function formatExactMemory(megabytes: number): string {
  const exact = plural(Math.ceil(megabytes), 'MB', 'MB');
  return megabytes < 1024 ? exact : `${exact} (${formatMemory(megabytes)})`;
}
