import { isAtLeast } from '../../../core/slurm/releases';
import { isWhole, topOf } from '../config';
import { Expander } from '../expansion';
import { error, inserting, listed, quoted, suggesting, warning, type Finding } from '../findings';
import { keyOf, valueOf, type Pair } from '../syntax/parse';
import { isYes } from '../values/common';
import { itemsOf } from '../values/type';
import { featuresOf, type Cluster, type Definition } from './cluster';
import { STOPS } from './conflicts';

/** The first key of each row wins over the second. */
const RIVALS = [
  ['allowaccounts', 'denyaccounts'],
  ['allowqos', 'denyqos'],
  ['defmempernode', 'defmempercpu'],
  ['maxmempernode', 'maxmempercpu'],
] as const;

export function checkPartitions(cluster: Cluster): Finding[] {
  const { partitions, config } = cluster;
  const certain = partitions.filter(({ statement }) => !statement.isOpen);
  const isKnown = isWhole(config) && partitions.every(({ isLiteral }) => isLiteral);
  return [
    ...repeats(partitions).map(([{ head }, first]) =>
      error(
        'slurm/duplicate-partition',
        valueOf(head),
        `The partition ${quoted(head.value)} is defined twice. ${STOPS}`,
        firstIs(first),
      ),
    ),
    ...[config.settings, ...certain.map(({ fields }) => fields)].flatMap(checkRivals),
    ...(isKnown
      ? [...checkPresence(cluster), ...checkDefault(cluster), ...checkPartitionNames(cluster)]
      : []),
    ...checkNodeSets(cluster),
    ...(cluster.isComplete && !cluster.nodeSets.some(({ head }) => head.hasPlaceholder)
      ? checkMembers(cluster)
      : []),
  ];
}

function checkRivals(fields: ReadonlyMap<string, Pair>): Finding[] {
  return RIVALS.flatMap(([winnerId, loserId]) => {
    const [winner, loser] = [fields.get(winnerId), fields.get(loserId)];
    if (!winner || !loser || winner.hasPlaceholder || winner.value.toUpperCase() === 'ALL') return [];
    const [earlier, later] =
      winner.document === loser.document && winner.start > loser.start ? [loser, winner] : [winner, loser];
    const message = `${winner.key} and ${loser.key} exclude each other. Slurm logs an error and ignores ${loser.key}.`;
    return [
      warning('slurm/conflict', keyOf(later), message, { other: { at: earlier, message: 'The other one.' } }),
    ];
  });
}

function checkPresence({ config, nodeLines, partitions }: Cluster): Finding[] {
  const report = (key: string) =>
    !isAtLeast(config.release, '23.02')
      ? error('slurm/missing-key', topOf(config), `There is no ${key} line. ${STOPS}`)
      : warning('slurm/missing-key', topOf(config), `There is no ${key} line, so no job can run.`);
  return [
    ...(nodeLines.length === 0 && !config.settings.has('maxnodecount') ? [report('NodeName')] : []),
    ...(partitions.length === 0 ? [report('PartitionName')] : []),
  ];
}

function checkDefault({ partitions }: Cluster): Finding[] {
  const defaults = partitions.filter(({ fields }) => isYes(fields.get('default')?.value));
  const [first] = partitions;
  const last = defaults.at(-1);
  if (last) {
    const message = `Only the last default partition counts, and that is ${quoted(last.head.value)}.`;
    const other = { at: last.head, message: 'The default partition.' };
    return defaults.slice(0, -1).map(({ head }) => ({
      code: 'slurm/default-partition',
      severity: 'info',
      message,
      at: valueOf(head),
      other,
    }));
  }
  if (!first) return [];
  const fix = first.fields.has('default')
    ? undefined
    : inserting(first.head.end, ' Default=YES', 'Make this the default partition');
  const message =
    'No partition has Default=YES. Slurm logs an error, and refuses jobs that name no partition.';
  return [warning('slurm/default-partition', first.head, message, { fix })];
}

function checkPartitionNames({ partitions, config }: Cluster): Finding[] {
  const names = new Set(partitions.map(({ head }) => head.value));
  const pairs = new Set([
    config.settings.get('suspendexcparts'),
    ...partitions.map(({ fields }) => fields.get('alternate')),
  ]);
  return [...pairs].flatMap((pair) =>
    itemsOf(pair?.value ?? '').flatMap(({ text, offset }) => {
      if (!pair || names.has(text) || text.toLowerCase() === 'none') return [];
      const at = valueOf(pair, offset, offset + text.length);
      const { hint, fix } = suggesting(text, names.size <= MAX_CANDIDATES ? names : [], at);
      return [
        warning('slurm/undefined-partition', at, `There is no partition ${quoted(text)}.${hint}`, { fix }),
      ];
    }),
  );
}

/** Looking for a near miss among more names than this would make a file full of slips slow. */
const MAX_CANDIDATES = 200;

function checkNodeSets({ nodeSets, nodes, nodeLines, isComplete, config }: Cluster): Finding[] {
  if (nodeSets.length === 0) return [];
  const features = new Set(nodeLines.flatMap(featuresOf));
  const findings = repeats(nodeSets).map(([{ head }, first]) =>
    warning(
      'slurm/nodeset',
      valueOf(head),
      `The NodeSet ${quoted(head.value)} is defined twice.`,
      firstIs(first),
    ),
  );
  for (const { head, fields, isLiteral } of nodeSets) {
    if (!isLiteral) continue;
    const feature = fields.get('feature');
    if (nodes.has(head.value))
      findings.push(
        isAtLeast(config.release, '24.11')
          ? error('slurm/nodeset', valueOf(head), `A node has this name too. ${STOPS}`)
          : warning('slurm/nodeset', valueOf(head), 'A node has this name too.'),
      );
    if (fields.size === 0)
      findings.push(warning('slurm/nodeset', valueOf(head), 'The set is empty: give it Nodes or a Feature.'));
    if (feature && isComplete && !features.has(feature.value) && !/[,&|]/.test(feature.value)) {
      const { hint, fix } = suggesting(
        feature.value,
        features.size <= MAX_CANDIDATES ? features : [],
        valueOf(feature),
      );
      // Nodes that register by themselves bring their own features, so only a near miss is reported.
      if (fix)
        findings.push(
          warning('slurm/nodeset', valueOf(feature), `No node in this file has this feature.${hint}`, {
            fix,
          }),
        );
    }
  }
  return findings;
}

function checkMembers({ config, nodes, nodeSets, partitions, downNodes }: Cluster): Finding[] {
  const expander = new Expander();
  const setNames = new Set(nodeSets.map(({ head }) => head.value));
  const usedSets = new Set<string>();
  const findings: Finding[] = [];
  const check = (
    pair: Pair,
    isKnown: (name: string) => boolean,
    consequence: string,
    report: typeof error,
  ) => {
    const missing = expander.expand(pair)?.filter((name) => !isKnown(name) && !nodes.has(name));
    if (missing?.length)
      findings.push(
        report(
          'slurm/undefined-node',
          valueOf(pair),
          `No NodeName line defines ${listed(missing)}. ${consequence}`,
        ),
      );
    if (!missing && report === error && pair.value.includes('[') !== pair.value.includes(']')) {
      findings.push(
        error('slurm/undefined-node', valueOf(pair), `With an unpaired bracket this names no node. ${STOPS}`),
      );
    }
  };
  // Early versions of 22.05 refuse it in a NodeSet.
  const isAll = (name: string) => config.release !== '22.05' && name.toUpperCase() === 'ALL';
  const isSet = (name: string) => setNames.has(name) && usedSets.add(name).has(name);
  for (const pair of new Set(partitions.map(({ fields }) => fields.get('nodes')))) {
    if (pair && pair.value.toUpperCase() !== 'ALL') check(pair, isSet, STOPS, error);
  }
  for (const { head, fields } of nodeSets) {
    const [pair, isUsed] = [fields.get('nodes'), usedSets.has(head.value)];
    if (pair) check(pair, isAll, isUsed ? STOPS : 'No partition can use this set.', isUsed ? error : warning);
  }
  const isDownable = (name: string) => isAtLeast(config.release, '23.02') && setNames.has(name);
  for (const { head } of downNodes) check(head, isDownable, 'Slurm logs an error.', warning);
  return expander.refusal ? [...findings, expander.refusal] : findings;
}

/** Each definition whose name is taken, with the one that took it. */
function repeats(definitions: readonly Definition[]): [Definition, Definition][] {
  const certain = definitions.filter(({ statement }) => !statement.isOpen);
  const firsts = new Map(certain.toReversed().map((definition) => [definition.head.value, definition]));
  return certain.flatMap((definition) => {
    const first = firsts.get(definition.head.value) ?? definition;
    return first === definition ? [] : [[definition, first]];
  });
}

function firstIs({ head }: Definition) {
  return { other: { at: valueOf(head), message: 'The first definition.' } };
}
