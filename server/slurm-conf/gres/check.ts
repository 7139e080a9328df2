import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { configBeside, topOf, type Config } from '../config';
import { harmless, warning, type Finding } from '../findings';
import { SLURM_CONF } from '../keys/slurm';
import { memo } from '../../../core/memo';
import { clusterOf, type Cluster } from '../slurm/cluster';
import { statementAt } from '../syntax/find';
import type { Statement } from '../syntax/parse';
import { checkGroup } from './check-node';
import { checkRecord } from './check-record';
import type { GresRecord } from './records';
import { groupsOf, isUnused, likenessOf, setupOf, type Setup } from './setup';
import { Verdicts } from './verdicts';

const checked = new WeakMap<Config, { cluster: Cluster | undefined; findings: readonly Finding[] }>();

export function checkGresConf(config: Config, workspace: Workspace): readonly Finding[] {
  return checkWithCluster(config, clusterBeside(config, workspace));
}

export function clusterBeside({ root }: Config, workspace: Workspace): Cluster | undefined {
  const main = configBeside(root.path, SLURM_CONF, workspace);
  return main && clusterOf(main);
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
    ...checkGroups(setup),
    ...(expander.refusal ? [expander.refusal] : []),
  ];
}

function checkGroups(setup: Setup): Finding[] {
  const verdicts = new Verdicts(setup);
  const sound = new Set<string>();
  const wordings = numberWordings(setup.records);
  for (const group of groupsOf(setup)) {
    // Most groups differ from an earlier one only in the names of their nodes.
    const content = `${group.line ? likenessOf(group.line) : ''} ${group.records.map(({ index }) => wordings[index]).join()}`;
    if (sound.has(content)) continue;
    const found = checkGroup(group, setup);
    if (found.length === 0) sound.add(content);
    for (const verdict of found) verdicts.add(verdict, group);
  }
  return verdicts.findings();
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
      .filter(({ nodes }) => nodes?.every((name) => !cluster?.nodes.has(name)))
      .map(({ statement }) => statement),
  );
  return findings.map((finding) => {
    const isUnread = isAboutValue(finding) && unread.has(statementAt(finding.at.document, finding.at.start));
    return isUnread ? harmless(finding, 'No node of slurm.conf uses this line yet.') : finding;
  });
}
