import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { topOf, type Config } from '../config';
import { harmless, listed, warning, type Finding } from '../findings';
import { memo } from '../../../core/memo';
import { clusterBeside, type Cluster } from '../slurm/cluster';
import { statementAt } from '../syntax/find';
import { isLiteral, type Statement } from '../syntax/parse';
import { checkGroup } from './check-node';
import { checkRecord } from './check-record';
import { namingReaders, readersOf } from './own-file';
import type { GresRecord } from './records';
import { groupsOf, isUnused, likenessOf, setupOf, type NodeGroup, type Setup } from './setup';
import { Verdicts, type Verdict } from './verdicts';

interface Outcome {
  readonly group: NodeGroup;
  readonly found: readonly Verdict[];
}

const checked = new WeakMap<Config, { cluster: Cluster | undefined; findings: readonly Finding[] }>();

export function checkGresConf(config: Config, workspace: Workspace): readonly Finding[] {
  return checkWithCluster(config, clusterBeside(config, workspace));
}

/** The findings of a gres.conf, and those that it causes in slurm.conf. */
export function checkWithCluster(config: Config, cluster: Cluster | undefined): readonly Finding[] {
  if (review(config).isCutShort) return review(config).findings;
  const last = checked.get(config);
  if (last && last.cluster === cluster) return last.findings;
  const findings = checkSetup(setupOf(config, cluster));
  checked.set(config, { cluster, findings });
  return findings;
}

function checkSetup(setup: Setup): Finding[] {
  const { config, records, expander } = setup;
  const findings = [...review(config).findings];
  for (const record of records) checkRecord(record, setup, findings);
  if (isUnused(setup)) {
    const notice = warning(
      'gres/not-read',
      topOf(config),
      'slurm.conf has no GresTypes, so this file has no effect.',
    );
    const softened = findings.map((finding) => harmless(finding, 'That will matter once GresTypes is set.'));
    return records.length > 0 ? [notice, ...softened] : softened;
  }
  return [
    ...softenUnread(findings, setup),
    ...checkReaders(setup),
    ...checkGroups(setup),
    ...(expander.refusal ? [expander.refusal] : []),
  ];
}

function checkReaders({ config, cluster, knowsAllNodes, readers }: Setup): Finding[] {
  const comment = readersOf(config.root);
  const unknown = [...(readers ?? [])].filter((name) => knowsAllNodes && !cluster?.nodes.has(name));
  if (!comment || (readers?.size && unknown.length === 0)) return [];
  const fault = unknown.length > 0 ? `slurm.conf does not define ${listed(unknown)}` : 'This is no hostlist';
  return [warning('gres/unknown-node', comment, `${fault}, so the file is not checked for it.`)];
}

function checkGroups(setup: Setup): Finding[] {
  const sound = new Set<string>();
  const wordings = numberWordings(setup.records);
  const outcomes = groupsOf(setup).map((group): Outcome => {
    // Most groups differ from an earlier one only in the names of their nodes.
    const content = `${group.line ? likenessOf(group.line) : ''} ${group.records.map(({ index }) => wordings[index]).join()}`;
    const found = sound.has(content) ? [] : checkGroup(group, setup);
    if (found.length === 0) sound.add(content);
    return { group, found };
  });
  const verdicts = new Verdicts(setup);
  for (const { group, found } of setup.readers || outcomes.every(isClean)
    ? outcomes
    : doubted(outcomes, setup))
    for (const verdict of found) verdicts.add(verdict, group);
  return verdicts.findings();
}

function isClean({ found }: Outcome): boolean {
  return found.length === 0;
}

/**
 * The file may be some nodes' own: of those that it names, or, if it names none, of those that it fits. What it would
 * do to the others is then only a warning.
 */
function doubted(outcomes: readonly Outcome[], { config, records }: Setup): readonly Outcome[] {
  const namesNodes = records.some(({ nodes }) => nodes);
  const isOwner = (outcome: Outcome) =>
    namesNodes
      ? outcome.group.records.some(({ nodes, name }) => nodes ?? name)
      : isClean(outcome) && Boolean(outcome.group.line?.gres.length) && records.length > 0;
  const owners = outcomes.filter(isOwner).flatMap(({ group }) => group.names);
  if (owners.length === 0) return outcomes;
  const fix = namingReaders(config.root, owners);
  const soften = (verdict: Verdict): Verdict => ({
    ...verdict,
    effect: 'doubts',
    fix: verdict.at.document === config.root ? fix : undefined,
  });
  return outcomes.map((outcome) =>
    isOwner(outcome) || !outcome.group.line ? outcome : { ...outcome, found: outcome.found.map(soften) },
  );
}

/** A number for each record, the same for those that say the same of different nodes. */
function numberWordings(records: readonly GresRecord[]): number[] {
  const numbers = new Map<string, number>();
  return records.map(({ head, nodes, statement: { document, start, end }, isSound, index }) =>
    isSound ? memo(numbers, document.text.slice(nodes ? head.end : start, end), () => index) : index,
  );
}

/** Every node parses every line, but values are checked only by the nodes that the line names. */
function softenUnread(findings: Finding[], { records, cluster, knowsAllNodes }: Setup): Finding[] {
  const isAboutValue = ({ code }: Finding) => code === 'slurm/invalid-value' || code.startsWith('gres/');
  if (!knowsAllNodes || !findings.some(isAboutValue)) return findings;
  const unread = new Set<Statement | undefined>(
    records
      .filter(
        ({ nodes, statement }) => isLiteral(statement) && nodes?.every((name) => !cluster?.nodes.has(name)),
      )
      .map(({ statement }) => statement),
  );
  return findings.map((finding) => {
    const isUnread = isAboutValue(finding) && unread.has(statementAt(finding.at.document, finding.at.start));
    return isUnread ? harmless(finding, 'No node of slurm.conf uses this line yet.') : finding;
  });
}
