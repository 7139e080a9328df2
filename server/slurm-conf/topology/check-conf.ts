import { isAtLeast } from '../../../core/slurm/releases';
import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { isWhole, type Config } from '../config';
import { Expander } from '../expansion';
import { siblingOf } from '../file-names';
import { error, harmless, warning, type Finding } from '../findings';
import { TOPOLOGY_YAML } from '../keys/topology';
import { clusterBeside, type Cluster } from '../slurm/cluster';
import { STOPS } from '../slurm/conflicts';
import { keyOf } from '../syntax/parse';
import { checkCoverage, checkUnits } from './check-units';
import { KINDS, topologyOf, type Topology } from './model';

export function checkTopologyConf(config: Config, workspace: Workspace): Finding[] {
  const { findings, unread } = judge(config, workspace);
  if (unread === undefined) return findings;
  const { units, top } = topologyOf(config);
  return [
    ...(units.length > 0 ? [warning('topology/not-read', top, unread)] : []),
    ...findings.map((finding) => harmless(finding, 'That will matter once the file is read.')),
  ];
}

/** What Slurm would say if it read the file, and why it does not. */
export function judge(config: Config, workspace: Workspace): { findings: Finding[]; unread?: string } {
  const { release, root } = config;
  const cluster = clusterBeside(config, workspace);
  const topology = topologyOf(config);
  const expander = new Expander();
  const checked = checkUnits(topology, { release, cluster, expander });
  const findings = [
    ...review(config).findings,
    ...checkKinds(topology, cluster, config),
    ...checked.findings,
    ...(cluster && topology.isWhole ? checkCoverage([checked], topology.top, cluster) : []),
    ...(expander.refusal ? [expander.refusal] : []),
  ];
  if (isAtLeast(release, '25.05') && workspace.read(siblingOf(root.path, TOPOLOGY_YAML.fileName)))
    return { findings, unread: 'Slurm reads the topology.yaml beside this file instead.' };
  if (!cluster || !isWhole(cluster.config) || readerOf(cluster)) return { findings };
  if (cluster.config.settings.get('topologyplugin')?.hasPlaceholder) return { findings };
  const plugin = KINDS.find(({ kind }) => kind === topology.units[0]?.kind)?.plugin ?? 'topology/tree';
  return { findings, unread: `This file has no effect until slurm.conf has TopologyPlugin=${plugin}.` };
}

/** The kind that the plugin of slurm.conf reads. */
export function readerOf(cluster: Cluster | undefined): (typeof KINDS)[number] | undefined {
  const value = cluster?.config.settings.get('topologyplugin')?.value;
  return KINDS.find(({ plugin }) => plugin === value || plugin === `topology/${value ?? ''}`);
}

/** A plugin knows only the keys of its own kind. */
function checkKinds(
  { units, top, isWhole }: Topology,
  cluster: Cluster | undefined,
  config: Config,
): Finding[] {
  const chosen = readerOf(cluster);
  const reader = chosen ?? KINDS.find(({ kind }) => kind === units[0]?.kind);
  if (!reader) return [];
  if (units.length === 0 && isWhole) {
    const cause = `${reader.plugin} needs a ${reader.key} line.`;
    return isAtLeast(config.release, '25.11')
      ? [error('slurm/missing-key', top, `${cause} ${STOPS}`)]
      : [warning('slurm/missing-key', top, `${cause} Slurm logs an error.`)];
  }
  const alien =
    units.find(({ kind }) => kind !== reader.kind)?.name ??
    (reader.kind === 'block' ? undefined : config.settings.get('blocksizes'));
  const pair = chosen && cluster?.config.settings.get('topologyplugin');
  const cause = pair
    ? `slurm.conf has ${reader.plugin}, which does not know`
    : `${reader.key} cannot go with`;
  const other = pair && { at: pair, message: 'The plugin.' };
  return alien
    ? [error('topology/wrong-kind', keyOf(alien), `${cause} ${alien.key}. ${STOPS}`, { other })]
    : [];
}
