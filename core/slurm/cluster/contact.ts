// What is read once, on first contact with a cluster.
import { groupBy } from '../../group-by';
import type { Command, Host } from '../../hosts/host';
import { configOf, QUERY_OPTIONS } from '../commands';
import { isAtLeast, NEWEST_RELEASE, parseRelease } from '../releases';
import { parseJobLimits, parseQos, QOS_FIELDS } from './limits';
import type { Account, ClusterInfo, ClusterUser, Role, Switch } from './model';
import { parseConfig, parseRecords, type Fields } from './scontrol';
import { commaList, optional } from './values';

/** The accounting daemon can hang while the controller is well; the views must not wait long for it. */
const ACCOUNTS_TIMEOUT_MS = 8000;

export interface Contact {
  readonly info: ClusterInfo;
  readonly user: ClusterUser;
  readonly hasTopology: boolean;
}

/** Takes up to three Slurm commands. */
export async function makeContact(host: Host): Promise<Contact> {
  const commands: Command[] = [
    ['scontrol', 'show', 'config'],
    ['id', '-un'],
    ['id', '-Gn'],
  ];
  const [shown, login, groups] = await host.runAll(commands, QUERY_OPTIONS);
  const config = parseConfig(shown ? configOf(host, shown) : '');
  const info = parseInfo(config);
  const name = login?.stdout.trim() ?? '';
  const associations = info.hasAccounting
    ? await askAccounting(host, ['user', `name=${name}`, ...ASSOCIATIONS])
    : null;
  const hasLimits =
    associations !== null && /limits|safe|all/.test(config.get('AccountingStorageEnforce') ?? '');
  const qos = hasLimits ? await askAccounting(host, ['qos', `format=${QOS_FIELDS}`]) : null;
  const rights = parseRights(associations, info.name);
  const ownsSlurm = name === 'root' || config.get('SlurmUser')?.startsWith(`${name}(`) === true;
  return {
    info: qos === null ? info : { ...info, qos: parseQos(qos) },
    user: {
      name,
      groups: groups?.stdout.trim().split(' ') ?? [],
      ...rights,
      role: ownsSlurm ? 'administrator' : rights.role,
    },
    // With a topology.yaml, the plugin's name says nothing.
    hasTopology:
      isAtLeast(info.release, '25.05') || /tree|block|ring|torus3d/.test(config.get('TopologyPlugin') ?? ''),
  };
}

export function parseInfo(config: Fields): ClusterInfo {
  const version = config.get('SLURM_VERSION') ?? '';
  return {
    name: config.get('ClusterName') ?? '',
    version,
    release: parseRelease(version) ?? NEWEST_RELEASE,
    hasAccounting: config.get('AccountingStorageType')?.includes('slurmdbd') ?? false,
    enforcesAccounts: config.get('AccountingStorageEnforce')?.includes('associations') ?? false,
    allowsUserTop: config.get('SchedulerParameters')?.includes('enable_user_top') ?? false,
  };
}

/** Reads sacctmgr's rows of {@link ASSOCIATION_FIELDS}; null stands for no answer. */
export function parseRights(
  output: string | null,
  cluster: string,
): Pick<ClusterUser, 'role' | 'accounts' | 'coordinates'> {
  if (output === null) return { role: 'user', accounts: null, coordinates: [] };
  const rows = output.split('\n').map((line) => {
    const [level = '', preferred, where = '', account = '', qos, coordinates, ...rest] = line.split('|');
    const [partition, defaultQos, wall, perJob = ''] = rest;
    const association = {
      partition: optional(partition),
      defaultQos: optional(defaultQos),
      limits: parseJobLimits(wall, perJob),
    };
    return { level, preferred, where, account, qos, coordinates, association };
  });
  const here = rows.filter(({ where, account }) => account && where.toLowerCase() === cluster.toLowerCase());
  const accounts = [...groupBy(here, ({ account }) => account)].map(([name, group]): Account => ({
    name,
    isDefault: group[0].preferred === name,
    qos: [...new Set(group.flatMap(({ qos }) => commaList(qos)))],
    associations: group.map(({ association }) => association),
  }));
  const role = ROLES.get(rows[0]?.level ?? '') ?? 'user';
  return { role, accounts, coordinates: commaList(rows[0]?.coordinates) };
}

/** Reads `scontrol show topology`. */
export function parseSwitches(output: string): Switch[] {
  return ['SwitchName', 'BlockName', 'RingName'].flatMap((key) =>
    parseRecords(output, key).map((fields) => ({
      name: fields.get(key) ?? '',
      level: Number(fields.get('Level') ?? 0),
      nodes: optional(fields.get('Nodes')) ?? '',
    })),
  );
}

const ASSOCIATION_FIELDS =
  'AdminLevel,DefaultAccount,Cluster,Account,QOS,Coordinators,Partition,DefaultQOS,MaxWall,MaxTRES';
const ASSOCIATIONS = ['withassoc', 'withcoord', `format=${ASSOCIATION_FIELDS}`];

const ROLES = new Map<string, Role>([
  ['Administrator', 'administrator'],
  ['Operator', 'operator'],
]);

async function askAccounting(host: Host, words: readonly string[]): Promise<string | null> {
  const { exitCode, stdout } = await host.run(['sacctmgr', '-nP', 'show', ...words], {
    ...QUERY_OPTIONS,
    timeoutMs: ACCOUNTS_TIMEOUT_MS,
  });
  return exitCode === 0 ? stdout : null;
}
