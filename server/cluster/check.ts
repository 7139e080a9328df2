import type { ClusterFacts, PartitionFacts } from '../../core/language/cluster-facts';
import { isAtLeast } from '../../core/slurm/releases';
import { formatSpan } from '../../core/slurm/time';
import type { Problem } from '../../core/text/problem';
import { checkLimits } from './limits';
import type { JobRequest } from './request';
import { problem } from './rules';
import { checkSize, type Scope } from './size';
import { suggest } from './suggestion';

/** Why a request can never run on a cluster, however long it waits. */
export function checkRequest(request: JobRequest, cluster: ClusterFacts): Problem[] {
  return [
    ...checkAccount(request, cluster),
    ...checkQos(request, cluster),
    ...checkPartitions(request, cluster),
  ];
}

function checkPartitions(request: JobRequest, cluster: ClusterFacts): Problem[] {
  const { partitions } = cluster;
  if (partitions.length === 0) return [];
  if (request.partitions.length === 0) return checkUnplaced(request, cluster);
  const unknown = request.partitions.filter(({ value }) => !partitions.some(({ name }) => name === value));
  const visible = partitions.filter(({ hidden }) => !hidden).map(({ name }) => name);
  if (unknown.length > 0) {
    return unknown.map((asked) => {
      const { advice, fixes } = suggest(asked, visible, 'It has');
      const message = `Cluster ${cluster.name} has no partition "${asked.value}".${advice}`;
      return problem('unknown-partition', asked.span, message, { fixes });
    });
  }
  const named = partitions.filter(({ name }) => request.partitions.some(({ value }) => value === name));
  const name = `partition${named.length > 1 ? 's' : ''} ${named.map((partition) => partition.name).join(', ')}`;
  return checkWithin(request, { partitions: named, name }, cluster);
}

/** The command line or the site may yet choose a partition, so the default one's limits are only worth a note. */
function checkUnplaced(request: JobRequest, cluster: ClusterFacts): Problem[] {
  const anywhere = checkWithin(
    request,
    { partitions: cluster.partitions, name: `cluster ${cluster.name}` },
    cluster,
  );
  const usual = cluster.partitions.find(({ isDefault }) => isDefault);
  if (anywhere.length > 0 || !usual) return anywhere;
  const scope = { partitions: [usual], name: `the default partition ${usual.name}` };
  return checkWithin(request, scope, cluster).map((found) => ({
    ...found,
    severity: 'info',
    message: `${found.message} Name another partition.`,
  }));
}

function checkWithin(request: JobRequest, scope: Scope, cluster: ClusterFacts): Problem[] {
  const problems = [
    ...checkTime(request, scope),
    ...checkAdmission(request, scope, cluster),
    ...checkFeatures(request, scope),
    ...checkSize(request, scope),
  ];
  const isNew = ({ span }: Problem) => !problems.some((other) => other.span.start === span.start);
  return [...problems, ...checkLimits(request, scope, cluster).filter(isNew)];
}

function checkTime({ seconds, secondsNote = '', namesQos }: JobRequest, scope: Scope): Problem[] {
  const most = Math.max(...scope.partitions.map(({ maxSeconds }) => maxSeconds ?? Infinity));
  if (!seconds || seconds.value <= most) return [];
  const asked = seconds.value === Infinity ? 'unlimited time' : formatSpan(seconds.value);
  const message = `This asks for ${asked}${secondsNote}, but ${scope.name} allows at most ${formatSpan(most)}`;
  return [
    namesQos
      ? problem('time-limit', seconds.span, `${message}, unless the QOS lifts that limit.`, {
          severity: 'info',
        })
      : problem('time-limit', seconds.span, `${message}.`),
  ];
}

function checkAccount(
  { account }: JobRequest,
  { accounts, enforcesAccounts, name }: ClusterFacts,
): Problem[] {
  if (!account || !accounts || !enforcesAccounts) return [];
  const names = accounts.map((own) => own.name);
  if (includesAccount(names, account.value)) return [];
  const { advice, fixes } = suggest(account, names, 'You have');
  const message = `You have no account "${account.value}" on cluster ${name}.${advice}`;
  return [problem('unusable-account', account.span, message, { fixes })];
}

function checkQos({ qos }: JobRequest, { accounts, enforcesAccounts, name }: ClusterFacts): Problem[] {
  const own = [...new Set(accounts?.flatMap((account) => account.qos))];
  if (!qos || !enforcesAccounts || own.length === 0 || includesAccount(own, qos.value)) return [];
  const { advice, fixes } = suggest(qos, own, 'You have');
  return [
    problem('unusable-qos', qos.span, `You have no QOS "${qos.value}" on cluster ${name}.${advice}`, {
      fixes,
    }),
  ];
}

/** With alternatives or negations a missing feature may not matter, so only plain demands are judged. */
function checkFeatures({ constraint }: JobRequest, scope: Scope): Problem[] {
  if (
    !constraint ||
    /[|!]/.test(constraint.value) ||
    scope.partitions.some(({ kinds }) => kinds.length === 0)
  )
    return [];
  const present = [...new Set(scope.partitions.flatMap(({ features }) => features))];
  return [...constraint.value.matchAll(/(?<![*\w])[^&,*[\]()]+/g)].flatMap(({ 0: value, index }) => {
    if (present.includes(value)) return [];
    const start = constraint.span.start + index;
    const span = { start, end: start + value.length };
    const { advice, fixes } = suggest({ value, span }, present, 'It has');
    return problem('unknown-feature', span, `No node of ${scope.name} has the feature "${value}".${advice}`, {
      fixes,
    });
  });
}

function checkAdmission({ account }: JobRequest, scope: Scope, { release }: ClusterFacts): Problem[] {
  if (!account) return [];
  // Later releases also admit the accounts below an allowed one, and we do not know their parents.
  const listIsWhole = !isAtLeast(release, '23.02');
  const refuses = ({ allowedAccounts, deniedAccounts }: PartitionFacts) =>
    allowedAccounts
      ? listIsWhole && !includesAccount(allowedAccounts, account.value)
      : includesAccount(deniedAccounts, account.value);
  if (!scope.partitions.every(refuses)) return [];
  return [
    problem('unusable-account', account.span, `The account "${account.value}" may not use ${scope.name}.`),
  ];
}

function includesAccount(names: readonly string[], wanted: string): boolean {
  return names.some((name) => name.toLowerCase() === wanted.toLowerCase());
}
