// What is read once, on first contact with a cluster.
import type { Command, Host } from '../../hosts/host';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { NEWEST_RELEASE, parseRelease } from '../releases';
import type { Account, ClusterInfo, ClusterUser, Role, Switch } from './model';
import { parseConfig, parseRecords, type Fields } from './scontrol';
import { commaList, groupBy, optional } from './values';

/** The accounting daemon can hang while the controller is well; the views must not wait long for it. */
const ACCOUNTS_TIMEOUT_MS = 8000;

export interface Contact {
  readonly info: ClusterInfo;
  readonly user: ClusterUser;
  readonly hasTopology: boolean;
}

/** Takes two Slurm commands. */
export async function makeContact(host: Host): Promise<Contact> {
  const commands: Command[] = [
    ['scontrol', 'show', 'config'],
    ['id', '-un'],
    ['id', '-Gn'],
  ];
  const [shown, login, groups] = await host.runAll(commands, QUERY_OPTIONS);
  const config = parseConfig(shown ? outputOf(host, 'scontrol', shown) : '');
  const info = parseInfo(config);
  const name = login?.stdout.trim() ?? '';
  const associations = info.hasAccounting ? await readAssociations(host, name) : null;
  const rights = parseRights(associations, info.name);
  const ownsSlurm = name === 'root' || config.get('SlurmUser')?.startsWith(`${name}(`) === true;
  return {
    info,
    user: {
      name,
      groups: groups?.stdout.trim().split(' ') ?? [],
      ...rights,
      role: ownsSlurm ? 'administrator' : rights.role,
    },
    hasTopology: /tree|block|ring|torus3d/.test(config.get('TopologyPlugin') ?? ''),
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
    const [level = '', preferred, where = '', account = '', qos, coordinates] = line.split('|');
    return { level, preferred, where, account, qos, coordinates };
  });
  const here = rows.filter(({ where, account }) => account && where.toLowerCase() === cluster.toLowerCase());
  const accounts = [...groupBy(here, ({ account }) => account)].map(([name, group]): Account => ({
    name,
    isDefault: group[0].preferred === name,
    qos: [...new Set(group.flatMap(({ qos }) => commaList(qos)))],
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

const ASSOCIATION_FIELDS = 'AdminLevel,DefaultAccount,Cluster,Account,QOS,Coordinators';

const ROLES = new Map<string, Role>([
  ['Administrator', 'administrator'],
  ['Operator', 'operator'],
]);

async function readAssociations(host: Host, user: string): Promise<string | null> {
  const { exitCode, stdout } = await host.run(
    [
      'sacctmgr',
      '-nP',
      'show',
      'user',
      `name=${user}`,
      'withassoc',
      'withcoord',
      `format=${ASSOCIATION_FIELDS}`,
    ],
    { ...QUERY_OPTIONS, timeoutMs: ACCOUNTS_TIMEOUT_MS },
  );
  return exitCode === 0 ? stdout : null;
}
