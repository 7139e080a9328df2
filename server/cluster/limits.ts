// Whether accounting's limits on one job admit a request.
import type { ClusterFacts, PartitionFacts } from '../../core/language/cluster-facts';
import type { JobLimits } from '../../core/slurm/cluster/model';
import { formatMemory } from '../../core/slurm/cluster/values';
import { formatCount, gresLabel } from '../../core/slurm/gres';
import { formatSpan } from '../../core/slurm/time';
import { plural } from '../../core/text/plural';
import type { Problem } from '../../core/text/problem';
import type { Asked, JobRequest } from './request';
import { problem } from './rules';
import type { Scope } from './size';

interface Demand extends Asked<number> {
  /** A key of `JobLimits`. */
  readonly key: string;
  readonly format: (amount: number) => string;
}

interface Source {
  readonly name: string;
  readonly limits: JobLimits;
}

/** A request passes if it does in any of the partitions. */
export function checkLimits(request: JobRequest, { partitions }: Scope, cluster: ClusterFacts): Problem[] {
  const chains = partitions.map((partition) => sourcesFor(request, partition, cluster));
  const problems = demandsOf(request).flatMap(({ key, value, span, format }) => {
    const deciders = chains.map((sources) => sources.find(({ limits }) => key in limits));
    const mostOf = (source: Source | undefined) => source?.limits[key] ?? Infinity;
    const [widest] = deciders.toSorted(
      (a, b) => Number(mostOf(a) < mostOf(b)) - Number(mostOf(a) > mostOf(b)),
    );
    if (!widest || value <= mostOf(widest)) return [];
    const message = `This asks for ${format(value)}, but ${widest.name} allows a job at most ${format(mostOf(widest))}.`;
    return problem('accounting-limit', span, message);
  });
  return problems.filter(({ span }, place) => problems.findIndex((other) => other.span === span) === place);
}

/** Slurm takes each limit from the first of these that sets it. */
function sourcesFor(
  request: JobRequest,
  partition: PartitionFacts,
  { qos, accounts }: ClusterFacts,
): Source[] {
  const wanted = request.account?.value.toLowerCase();
  const account = accounts?.find(({ name, isDefault }) =>
    wanted === undefined ? isDefault : name === wanted,
  );
  const associationIn = (name: string | null) => account?.associations?.find((one) => one.partition === name);
  const association = associationIn(partition.name) ?? associationIn(null);
  const isQosUnknown = request.namesQos && !request.qos;
  if (!qos || !account || !association || isQosUnknown || request.namesAccount) return [];
  const usual = association.defaultQos ?? (account.qos.length === 1 ? account.qos[0] : 'normal');
  const [ofJob, ofPartition] = [request.qos?.value.toLowerCase() ?? usual, partition.qos].map((name) =>
    qos.find((one) => one.name === name),
  );
  const ranked = ofJob?.outranksPartition ? [ofJob, ofPartition] : [ofPartition, ofJob];
  return [
    ...ranked.flatMap((one) => (one ? { name: `the QOS ${one.name}`, limits: one.limits } : [])),
    { name: `your account ${account.name}`, limits: association.limits },
  ];
}

function demandsOf({ seconds, nodes, perNode, inTotal }: JobRequest): Demand[] {
  const count = nodes?.value ?? 1;
  const overNodes = (asked: Asked<number> | undefined) => asked && { ...asked, value: asked.value * count };
  const demand = (key: string, format: Demand['format'], ...amounts: (Asked<number> | undefined)[]) =>
    amounts
      .filter((amount) => amount !== undefined)
      .sort((a, b) => b.value - a.value)
      .slice(0, 1)
      .map((amount): Demand => ({ ...amount, key, format }));
  const gres = [
    ...(perNode.gres ?? []).map((asked) => ({ ...asked, times: count })),
    ...(inTotal.gres ?? []).map((asked) => ({ ...asked, times: 1 })),
  ];
  // Tasks that are spread unevenly take less in all than the fullest node times the nodes.
  const total = (key: 'cpus' | 'memoryMb') =>
    inTotal[key] ? [inTotal[key], perNode[key]] : [overNodes(perNode[key])];
  return [
    ...demand('seconds', (amount) => (amount === Infinity ? 'unlimited time' : formatSpan(amount)), seconds),
    ...demand('node', (amount) => plural(amount, 'node'), nodes),
    ...demand('cpu', (amount) => plural(amount, 'CPU'), ...total('cpus')),
    ...demand('mem', formatMemory, ...total('memoryMb')),
    ...gres.flatMap(({ value, span, times }) =>
      [...new Set([gresLabel(value), value.name])].flatMap((label) =>
        demand(`gres/${label}`, (amount) => `${formatCount(amount)} ${label}`, {
          value: value.count * times,
          span,
        }),
      ),
    ),
  ];
}
