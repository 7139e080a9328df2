import { boolean, eachMatching, host, list, program, secret, text, user } from '../../values/common';
import { integer, seconds, uint16, uint32 } from '../../values/numbers';
import { hasItem } from '../../values/type';
import { changedIn, listOf, options, plugin, refined } from '../../values/words';
import type { KeyRows } from '../table';

const storageType = refined(
  plugin('accounting_storage', 'slurmdbd none ctld_relay>=24.05', { also: /^accounting_storage\/mysql$/ }),
  (value) =>
    value.endsWith('/mysql')
      ? {
          outcome: 'fatal',
          message: 'Only slurmdbd talks to the database.',
          replacement: 'accounting_storage/slurmdbd',
        }
      : undefined,
);
const enforce = listOf('associations limits qos safe wckeys nojobs nosteps all', {
  unknown: 'fatal',
  also: /^[12]$/,
});
const tres = eachMatching(
  'a trackable resource, such as gres/gpu or license/NAME',
  /^(billing|cpu|energy|mem|node|pages|vmem|(bb|fs|gres|ic|license)\/.+)$/i,
  'fatal',
);
const gatherParameters = refined(
  options('NoShared UsePss OverMemoryKill DisableGPUAcct>=23.02 no_file_cache>=25.11', /^NoShare$/i),
  (value) =>
    hasItem(value, 'noshared') && hasItem(value, 'usepss')
      ? { outcome: 'fatal', message: 'NoShared and UsePss exclude each other.' }
      : undefined,
);
const JOB_LOGS = 'none elasticsearch filetxt kafka>=23.02 lua mysql script';
const bare = { allowsBare: true };
const fatal = { isFatal: () => true };

export const ACCOUNTING_KEYS: KeyRows = {
  AccountingStorageBackupHost: [host, 'The machine of the backup slurmdbd.'],
  AccountingStorageEnforce: [enforce, 'Which rules from the accounting database bind jobs.'],
  AccountingStorageExternalHost: [list, 'Other slurmdbd daemons to register with, each as `host[:port]`.'],
  AccountingStorageHost: [host, 'The machine that slurmdbd runs on.', { default: 'localhost' }],
  AccountingStorageLoc: [
    text,
    'Named the database or file for accounting. `StorageLoc` in slurmdbd.conf does that.',
    { until: '25.05', defunct: fatal },
  ],
  AccountingStorageParameters: [list, 'Options for the connection to accounting storage.'],
  AccountingStoragePass: [
    secret,
    'With slurmdbd, the socket of a second MUNGE daemon that authenticates to it.',
  ],
  AccountingStoragePort: [
    uint16,
    "slurmdbd's port. It must match `DbdPort` in slurmdbd.conf.",
    { default: '6819' },
  ],
  AccountingStorageTRES: [
    tres,
    'Resources to account for beyond CPUs, memory, nodes and the other built-in ones.',
  ],
  AccountingStorageType: [storageType, 'Where accounting records go.', { default: 'nothing is stored' }],
  AccountingStorageUser: [user, 'The user for accounting storage.', { defunct: { since: '25.11' } }],
  AccountingStoreFlags: [
    options('job_comment job_env job_script job_extra>=23.02 no_stdio>=24.05'),
    'What else to store of each job.',
  ],
  AccountingStoreJobComment: [boolean, 'Gave way to `AccountingStoreFlags=job_comment`.', { defunct: fatal }],
  AcctGatherEnergyType: [
    plugin('acct_gather_energy', 'none gpu>=22.05 ibmaem ipmi pm_counters rapl rsmi<=21.08 xcc', {
      ...bare,
      isList: true,
    }),
    "How a node's energy use is measured.",
  ],
  AcctGatherFilesystemType: [
    plugin('acct_gather_filesystem', 'none lustre'),
    'How file system traffic is measured.',
  ],
  AcctGatherInfinibandType: [
    plugin('acct_gather_infiniband', 'none ofed', {
      also: /^(acct_gather_interconnect\/)?(none|ofed|sysfs)$/,
    }),
    'The old name of `AcctGatherInterconnectType`.',
    { aliasOf: 'AcctGatherInterconnectType' },
  ],
  AcctGatherInterconnectType: [
    plugin('acct_gather_interconnect', 'none ofed sysfs>=22.05', { ...bare, isList: true }),
    'How network traffic is measured.',
  ],
  AcctGatherNodeFreq: [seconds, "How often a node's energy is sampled; 0 is never.", { default: '0' }],
  AcctGatherProfileType: [
    plugin('acct_gather_profile', 'none hdf5 influxdb'),
    'Where detailed profiles of jobs go.',
  ],
  ExtSensorsFreq: [
    seconds,
    'How often external sensors are read.',
    { default: '0', defunct: { since: '23.11' } },
  ],
  ExtSensorsType: [
    plugin('ext_sensors', 'none rrd'),
    'Where readings of external sensors come from.',
    { defunct: { since: '23.11' } },
  ],
  JobAcctGatherFrequency: [
    options('task= energy= network= filesystem='),
    'Seconds between samples of each kind.',
    { default: 'task=30' },
  ],
  JobAcctGatherParams: [gatherParameters, "How a job's memory is measured, and whether excess kills it."],
  JobAcctGatherType: [
    plugin('jobacct_gather', 'cgroup linux none'),
    "How a job's use of CPU and memory is measured.",
    { default: 'not measured' },
  ],
  JobCompHost: [host, 'The database server for `jobcomp/mysql`.'],
  JobCompLoc: [text, 'The file, database, script or URL that `JobCompType` writes to.'],
  JobCompParams: [list, 'Options for the `JobCompType` plugin.'],
  JobCompPass: [secret, 'The database password for `jobcomp/mysql`.'],
  JobCompPassScript: [program, 'A program that prints the password for `jobcomp/mysql`.', { since: '25.11' }],
  JobCompPort: [uint32, 'The database port for `jobcomp/mysql`.'],
  JobCompType: [
    changedIn('23.02', plugin('jobcomp', JOB_LOGS, { unknown: 'logged' }), plugin('jobcomp', JOB_LOGS)),
    'Where a short record of each finished job goes.',
    { default: 'nothing is stored' },
  ],
  JobCompUser: [user, 'The database user for `jobcomp/mysql`.'],
  MaxDBDMsgs: [
    integer(32, undefined, { min: 10_000, outcome: 'fatal' }),
    'How many records the controller queues while slurmdbd is away.',
    { default: 'twice MaxJobCount plus four for each node, and at least 10000' },
  ],
  MetricsAuthUsers: [list, "The users who may read the controller's metrics.", { since: '26.05' }],
  MetricsParameters: [list, 'Options for the `MetricsType` plugin.', { since: '26.05' }],
  MetricsType: [
    plugin('metrics', 'openmetrics', bare),
    'The format in which the controller serves metrics.',
    { since: '25.11' },
  ],
};
