import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { configBeside, topOf, type Config } from '../config';
import { warning, type Finding } from '../findings';
import { SLURM_CONF } from '../keys/slurm';
import { clusterOf, type Cluster } from '../slurm/cluster';
import { statementAt } from '../syntax/find';
import type { Statement } from '../syntax/parse';
import { checkGroup } from './check-node';
import { checkRecord } from './check-record';
import { groupsOf, isUnused, setupOf, type Setup } from './setup';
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
  const verdicts = new Verdicts(setup);
  for (const group of groupsOf(setup))
    for (const verdict of checkGroup(group, setup)) verdicts.add(verdict, group);
  return [
    ...softenUnread(findings, setup),
    ...verdicts.findings(),
    ...(expander.refusal ? [expander.refusal] : []),
  ];
}

/** Every node parses every line, but values are checked only by the nodes that the line names. */
function softenUnread(findings: Finding[], { records, cluster, knowsAllNodes }: Setup): Finding[] {
  if (!knowsAllNodes || findings.length === 0) return findings;
  const unread = new Set<Statement | undefined>(
    records
      .filter(({ nodes }) => nodes?.every((name) => !cluster?.nodes.has(name)))
      .map(({ statement }) => statement),
  );
  return findings.map((finding) => {
    const isAboutValue = finding.code === 'slurm/invalid-value' || finding.code.startsWith('gres/');
    const isUnread = isAboutValue && unread.has(statementAt(finding.at.document, finding.at.start));
    return isUnread ? harmless(finding, 'No node of slurm.conf uses this line yet.') : finding;
  });
}

function harmless(finding: Finding, reason: string): Finding {
  if (finding.severity !== 'error') return finding;
  const cause = finding.message.replace(/ slurm\w+ will not start\./, '');
  return { ...finding, severity: 'warning', message: `${cause} ${reason}` };
}
