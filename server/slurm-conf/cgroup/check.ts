import { isAtLeast } from '../../../core/slurm/releases';
import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { configBeside, isWhole, topOf, type Config } from '../config';
import { addingLine, error, listed, replacing, warning, type Finding } from '../findings';
import { GRES_CONF } from '../keys/gres';
import { keyMeant } from '../keys/table';
import { clusterBeside, type Cluster } from '../slurm/cluster';
import { keyOf, valueOf } from '../syntax/parse';
import { isYes } from '../values/common';

const CONSTRAINTS = ['constraincores', 'constraindevices', 'constrainramspace', 'constrainswapspace'];

export function checkCgroupConf(config: Config, workspace: Workspace): Finding[] {
  const cluster = clusterBeside(config, workspace);
  const main = cluster && isWhole(cluster.config) ? cluster.config : undefined;
  return [
    ...review(config).findings,
    ...checkGpus(config, cluster, configBeside(config.root.path, GRES_CONF, workspace)),
    ...(main ? [...checkEnforcement(config, main), ...checkDisabled(config, main)] : []),
  ];
}

function checkGpus(config: Config, cluster: Cluster | undefined, gres: Config | undefined): Finding[] {
  const pair = config.settings.get('constraindevices');
  if (!isWhole(config) || (pair && !/^(no|false|down|0)$/i.test(pair.value))) return [];
  const isMisspelt = review(config).findings.some(({ code, at }) => {
    const head =
      code === 'slurm/unknown-key' && config.statements.find(({ start }) => start === at.start)?.pairs[0];
    return head && keyMeant(head, config.format.keys)?.name === 'ConstrainDevices';
  });
  const lines = cluster?.nodeLines.filter((line) => line.gres.some(({ name }) => name === 'gpu')) ?? [];
  const source =
    lines[0]?.fields.get('gres') ??
    gres?.statements.flatMap(({ pairs }) => pairs).find(({ id, value }) => id === 'name' && value === 'gpu');
  if (isMisspelt || !source) return [];
  const nodes = listed(lines.flatMap(({ names }) => names));
  const message = `Without ConstrainDevices=yes, a job can use every GPU of ${nodes || 'its node'}, whatever it was given.`;
  const at = pair ?? topOf(config);
  return [
    warning('cgroup/unconfined-gpus', at, message, {
      fix: pair ? replacing(valueOf(pair), 'yes') : addingLine(at, 'ConstrainDevices=yes'),
      other: { at: source, message: 'The GPUs.' },
    }),
  ];
}

function checkEnforcement({ settings }: Config, main: Config): Finding[] {
  const plugins = main.settings.get('taskplugin');
  if (plugins?.hasPlaceholder || plugins?.value.includes('cgroup')) return [];
  const other = plugins && { at: plugins, message: 'The plugins.' };
  return CONSTRAINTS.flatMap((id) => {
    const pair = settings.get(id);
    if (!pair || !isYes(pair.value)) return [];
    const message = `${pair.key} confines nothing until slurm.conf has task/cgroup in TaskPlugin.`;
    return [warning('cgroup/not-enforced', keyOf(pair), message, { other })];
  });
}

function checkDisabled({ settings, release }: Config, main: Config): Finding[] {
  const pair = settings.get('cgroupplugin');
  if (pair?.value !== 'disabled' || !isAtLeast(release, '24.05')) return [];
  const user = ['proctracktype', 'taskplugin', 'jobacctgathertype']
    .map((id) => main.settings.get(id))
    .find((plugin) => plugin?.value.includes('cgroup') && !plugin.hasPlaceholder);
  if (!user && main.settings.has('proctracktype')) return [];
  const what = user ? `${user.key} in slurm.conf` : 'The default ProctrackType, proctrack/cgroup,';
  const other = user && { at: user, message: 'The plugin.' };
  return [error('slurm/conflict', valueOf(pair), `${what} needs cgroups. slurmd will not start.`, { other })];
}
