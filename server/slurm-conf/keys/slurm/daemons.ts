import { debugLevel, host, list, matching, path, program, text, user } from '../../values/common';
import { integer, seconds, uint16, uint32, zeroOrOne } from '../../values/numbers';
import type { ValueType } from '../../values/type';
import { changedIn, listOf, options, plugin, refined } from '../../values/words';
import type { KeyRows } from '../table';

const level = refined(debugLevel, (value) =>
  parseInt(value) > 9
    ? { outcome: 'unsure', message: 'The highest level is 9.', replacement: 'debug5' }
    : undefined,
);
const controllerPort: ValueType = refined(
  matching('a port or a range of ports', /^[1-9]\d*(-\d+)?$/, 'fatal'),
  (value) => {
    const [low = 0, high = Infinity] = value.split('-').map(Number);
    return high > low
      ? undefined
      : { outcome: 'fatal', message: 'A range of ports must end above its start.' };
  },
);
const controllerHost = matching('a host name, or name(address)', /^[^()]+(\([^()]*\))?$/, 'fatal');
const controllerParameters = options(`allow_user_triggers cloud_dns cloud_reg_addrs enable_configless
  idle_on_node_suspend max_dbd_msg_action= node_reg_mem_percent= power_save_interval= power_save_min_interval=
  preempt_send_user_signal reboot_from_controller user_resv_delete conmgr_max_connections=>=24.11 conmgr_threads=>=24.11
  disable_triggers>=23.11 enable_job_state_cache>=23.11<=25.11 enable_stepmgr>=24.05 max_powered_nodes=>=24.05 no_quick_restart>=23.11 rl_bucket_size=>=23.02
  rl_enable>=23.02 rl_log_freq=>=23.11 rl_refill_period=>=23.02 rl_refill_rate=>=23.02 rl_table_size=>=23.02 validate_nodeaddr_threads=>=23.02`);
const bare = { allowsBare: true };

export const DAEMON_KEYS: KeyRows = {
  BackupAddr: [
    host,
    'The address of `BackupController`. `SlurmctldHost` has replaced it.',
    { aliasOf: 'SlurmctldHost' },
  ],
  BackupController: [
    host,
    'The backup controller. A second `SlurmctldHost` line has replaced it.',
    { aliasOf: 'SlurmctldHost' },
  ],
  CertgenParameters: [list, 'Options for the `CertgenType` plugin.', { since: '25.05' }],
  CertgenType: [text, 'The plugin that makes short-lived TLS certificates for commands.', { since: '25.05' }],
  CertmgrParameters: [list, 'Options for the `CertmgrType` plugin.', { since: '24.11' }],
  CertmgrType: [text, 'The plugin that signs and renews the TLS certificates of nodes.', { since: '24.11' }],
  ClusterName: [
    matching('a name', /./, 'fatal'),
    "The cluster's name in accounting, and the `%c` of `Include`. Required.",
  ],
  ControlAddr: [
    host,
    'The address of `ControlMachine`. `SlurmctldHost` has replaced it.',
    { aliasOf: 'SlurmctldHost' },
  ],
  ControlMachine: [host, 'The old name of `SlurmctldHost`.', { aliasOf: 'SlurmctldHost' }],
  CredType: [
    plugin('cred', 'munge slurm>=23.11 none'),
    'How the credentials of job steps are signed.',
    { default: 'cred/munge' },
  ],
  CryptoType: [
    plugin('crypto', 'munge none', { also: /^cred\/(munge|none)$/ }),
    'The old name of `CredType`.',
    { aliasOf: 'CredType' },
  ],
  DataParserParameters: [
    text,
    'The default schema for the `--json` and `--yaml` output of commands.',
    { since: '24.11' },
  ],
  EioTimeout: [
    seconds,
    "How long srun waits for a finished step's output connections to close.",
    { default: '60' },
  ],
  FederationParameters: [options('fed_display'), 'With `fed_display`, commands show the whole federation.'],
  GroupUpdateForce: [
    zeroOrOne,
    'With 1, the members of `AllowGroups` are read again even if /etc/group is unchanged.',
    { default: '1' },
  ],
  GroupUpdateTime: [seconds, 'How often the members of groups are read again.', { default: '600' }],
  HttpParserType: [text, "The plugin that parses HTTP requests to Slurm's daemons.", { since: '25.11' }],
  JobCredentialPrivateKey: [
    path,
    'The key that once signed job credentials.',
    { defunct: { since: '23.11' } },
  ],
  JobCredentialPublicCertificate: [
    path,
    'The certificate that once checked job credentials.',
    { defunct: { since: '23.11' } },
  ],
  KeepAliveTime: [
    integer(32, 'seconds'),
    'Moved to `CommunicationParameters=keepalivetime=N`.',
    { defunct: { since: '22.05' } },
  ],
  MailDomain: [text, 'The domain added to user names to make mail addresses.'],
  MailProg: [program, 'What sends mail about jobs.', { default: '/bin/mail' }],
  ReconfigFlags: [
    listOf('KeepPartInfo KeepPartState KeepPowerSaveSettings>=23.02 KeepNodeStateFuture>=24.11<=24.11', {
      unknown: 'logged',
    }),
    'Changes made with scontrol that outlive `scontrol reconfigure`.',
  ],
  RoutePlugin: [
    changedIn('23.11', plugin('route', 'default topology', { unknown: 'logged' }), text),
    'How messages fan out to nodes. From 23.11, `TopologyParam=RouteTree` does that.',
  ],
  SlurmctldAddr: [host, 'One address that always leads to the active controller, such as a floating IP.'],
  SlurmctldDebug: [level, "How much goes to the controller's log.", { default: 'info' }],
  SlurmctldHost: [
    controllerHost,
    'The machine of the controller. Further lines name its backups, in order. Required.',
    { repeatsSince: '21.08' },
  ],
  SlurmctldHttpAuthParameters: [
    list,
    'Options for authenticating HTTP requests to slurmctld.',
    { since: '26.05' },
  ],
  SlurmctldLogFile: [path, "The controller's log.", { default: 'none, so syslog is used' }],
  SlurmctldParameters: [controllerParameters, 'Further options for the controller.'],
  SlurmctldPidFile: [
    path,
    'Where the controller writes its process id.',
    { default: '/var/run/slurmctld.pid' },
  ],
  SlurmctldPlugstack: [
    plugin('slurmctld', 'nonstop', { isList: true, allowsBare: true }),
    'Plugins that start and stop with the controller.',
    { until: '22.05' },
  ],
  SlurmctldPort: [controllerPort, 'Where the controller listens.', { default: '6817' }],
  SlurmctldPrimaryOffProg: [program, 'Runs when a controller stops being the active one.'],
  SlurmctldPrimaryOnProg: [program, 'Runs when a controller becomes the active one.'],
  SlurmctldSyslogDebug: [level, 'How much the controller sends to syslog.'],
  SlurmctldTimeout: [
    seconds,
    'How long the controller may be silent before a backup takes over.',
    { default: '120' },
  ],
  SlurmdDebug: [level, "How much goes to slurmd's log.", { default: 'info' }],
  SlurmdHttpAuthParameters: [list, 'Options for authenticating HTTP requests to slurmd.', { since: '26.05' }],
  SlurmdLogFile: [
    path,
    "slurmd's log. `%n` is the node's name and `%h` its host name.",
    { default: 'none, so syslog is used' },
  ],
  SlurmdParameters: [
    options(
      'config_overrides l3cache_as_socket numa_node_as_socket shutdown_on_reboot allow_ecores>=23.02 contain_spank>=24.05',
    ),
    'Further options for slurmd.',
  ],
  SlurmdPidFile: [path, 'Where slurmd writes its process id.', { default: '/var/run/slurmd.pid' }],
  SlurmdPort: [uint32, 'Where slurmd listens.', { default: '6818' }],
  SlurmdSpoolDir: [
    path,
    "A folder on each node for slurmd's state and for batch scripts.",
    { default: '/var/spool/slurmd' },
  ],
  SlurmdSyslogDebug: [level, 'How much slurmd sends to syslog.'],
  SlurmdTimeout: [seconds, 'How long a node may be silent before it is marked down.', { default: '300' }],
  SlurmdUser: [user, 'The user that slurmd runs as.', { default: 'root' }],
  SlurmSchedLogFile: [path, "A separate log of the scheduler's decisions."],
  SlurmSchedLogLevel: [uint16, 'With 1, `SlurmSchedLogFile` is written.', { default: '0' }],
  SrunPortRange: [
    matching('a range of ports, such as 60001-63000', /^\d+-\d+$/, 'silent'),
    'The ports that srun may listen on, for firewalls.',
  ],
  StateSaveLocation: [
    path,
    'The folder where the controller keeps jobs and nodes across restarts. Backups must share it.',
    { default: '/var/spool' },
  ],
  SwitchParameters: [list, 'Options for the `SwitchType` plugin.'],
  SwitchType: [
    plugin('switch', 'none cray_aries<=23.11 hpe_slingshot>=22.05 nvidia_imex>=24.05'),
    'Support for an interconnect that must be set up for each job.',
  ],
  TopologyParam: [list, 'Options for the `TopologyPlugin`.'],
  TopologyPlugin: [
    plugin(
      'topology',
      'tree none 3d_torus<=24.11 hypercube<=23.02 block>=23.11 default>=23.11 flat>=25.05 ring>=26.05 torus3d>=26.05',
      bare,
    ),
    "How the network's shape steers the placing of jobs.",
  ],
  TreeWidth: [
    integer(16, undefined, { min: 1, outcome: 'logged' }),
    'How many nodes each daemon passes a message on to.',
  ],
  UrlParserType: [text, 'The plugin that parses URLs.', { since: '25.11' }],
};
