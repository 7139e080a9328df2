import { plural } from '../../../core/text/plural';
import { quoted } from '../findings';
import { boolean, debugLevel, host, path, program, secret, text, time, user } from '../values/common';
import { integer, seconds, uint16, uint32 } from '../values/numbers';
import type { Fault, ValueType } from '../values/type';
import { listOf, options, plugin } from '../values/words';
import { SHARED_KEYS } from './shared';
import { keyTable, type Format, type KeyRows } from './table';

export const DEFAULT_DBD_PORT = 6819;

/** The first is meant when none is written. */
const UNITS = ['months', 'days', 'hours'];

const age: ValueType = {
  label: 'a number followed by hours, days or months; months if there is no unit',
  words: ['12hours', '30days', '1month', '12months'].map((name) => ({ name })),
  measures: 'age',
  check: checkAge,
};
const months = integer(32, 'months');
const storageParameters = listOf(
  'SSL_CERT= SSL_CA= SSL_CAPATH= SSL_KEY= SSL_CIPHER= token_duration=>=25.11',
  {
    unknown: 'logged',
  },
);

const no = { default: 'no' };
const never = { default: 'never purged' };

const KEYS: KeyRows = {
  AllowNoDefAcct: [boolean, 'Users need not have a default account.', { since: '22.05', ...no }],
  AllResourcesAbsolute: [
    boolean,
    'New resources, such as licences, are shared out in counts instead of percentages.',
    { since: '23.02', ...no },
  ],
  ArchiveDir: [
    path,
    'The folder for archive files, which `sacctmgr archive load` reads back.',
    { default: '/tmp' },
  ],
  ArchiveEvents: [boolean, 'Save node events to a file as they are purged.', no],
  ArchiveJobEnv: [
    boolean,
    "Save jobs' stored environments to a file as they are purged.",
    { since: '26.05' },
  ],
  ArchiveJobs: [boolean, 'Save jobs to a file as they are purged.', no],
  ArchiveJobScript: [boolean, "Save jobs' stored scripts to a file as they are purged.", { since: '26.05' }],
  ArchiveResvs: [boolean, 'Save reservations to a file as they are purged.', no],
  ArchiveScript: [program, 'A program that does the archiving instead of slurmdbd.'],
  ArchiveSteps: [boolean, 'Save job steps to a file as they are purged.', no],
  ArchiveSuspend: [boolean, 'Save records of suspended jobs to a file as they are purged.', no],
  ArchiveTXN: [boolean, "Save the log of administrators' changes to a file as it is purged.", no],
  ArchiveUsage: [boolean, 'Save usage totals to a file as they are purged.', no],
  CommitDelay: [
    seconds,
    "Gather a controller's writes for this long before committing. Faster, but a crash loses them.",
  ],
  DbdAddr: [host, 'The address at which `DbdHost` is reached.', { default: 'DbdHost' }],
  DbdBackupHost: [host, 'The machine of a second slurmdbd, which takes over if the first fails.'],
  DbdHost: [host, 'The machine that slurmdbd runs on.', { default: 'localhost, with an error in the log' }],
  DbdPort: [
    uint16,
    'The port that slurmdbd listens on. `AccountingStoragePort` in slurm.conf must match.',
    { default: String(DEFAULT_DBD_PORT) },
  ],
  DebugLevel: [debugLevel, 'How much goes to the log.', { default: 'info' }],
  DebugLevelSyslog: [debugLevel, 'How much goes to syslog.'],
  DefaultQOS: [text, 'The QOS that a newly added cluster starts with.'],
  DisableArchiveCommands: [
    boolean,
    "Refuse sacctmgr's commands that dump and load archives.",
    { since: '25.11' },
  ],
  DisableCoordDBD: [
    boolean,
    "Take away coordinators' power to change the database.",
    { since: '24.05', ...no },
  ],
  DisableRollups: [boolean, 'Do not sum usage into the totals that reports use.', { since: '26.05' }],
  JobPurge: [months, 'An old form of `PurgeJobAfter`.', { aliasOf: 'PurgeJobAfter' }],
  LogFile: [path, "slurmdbd's log.", { default: 'none, so syslog is used' }],
  MaxPurgeLimit: [uint32, 'The most records that are purged in one transaction.', { since: '25.11' }],
  MaxQueryTimeRange: [
    time('silent'),
    "The longest period that an ordinary user's query may cover.",
    { default: 'INFINITE' },
  ],
  Parameters: [
    options('PreserveCaseUser PreserveCaseResource>=26.05'),
    'Further options. `PreserveCaseUser` keeps capitals in user names.',
  ],
  PidFile: [path, 'Where slurmdbd writes its process id.', { default: '/var/run/slurmdbd.pid' }],
  PurgeEventAfter: [age, 'Delete node events, such as down times, at this age.', never],
  PurgeEventMonths: [months, 'An old form of `PurgeEventAfter`.', { aliasOf: 'PurgeEventAfter' }],
  PurgeJobAfter: [age, 'Delete jobs at this age. Their usage stays in the totals.', never],
  PurgeJobEnvAfter: [age, "Delete jobs' stored environments at this age.", { since: '26.05' }],
  PurgeJobMonths: [months, 'An old form of `PurgeJobAfter`.', { aliasOf: 'PurgeJobAfter' }],
  PurgeJobScriptAfter: [age, "Delete jobs' stored scripts at this age.", { since: '26.05' }],
  PurgeResvAfter: [age, 'Delete reservations at this age.', never],
  PurgeStepAfter: [age, 'Delete job steps at this age.', never],
  PurgeStepMonths: [months, 'An old form of `PurgeStepAfter`.', { aliasOf: 'PurgeStepAfter' }],
  PurgeSuspendAfter: [age, 'Delete records of suspended jobs at this age.', never],
  PurgeSuspendMonths: [months, 'An old form of `PurgeSuspendAfter`.', { aliasOf: 'PurgeSuspendAfter' }],
  PurgeTXNAfter: [age, "Delete the log of administrators' changes at this age.", never],
  PurgeTXNMonths: [months, 'An old form of `PurgeTXNAfter`.', { aliasOf: 'PurgeTXNAfter' }],
  PurgeUsageAfter: [age, 'Delete usage totals, which sreport reads, at this age.', never],
  PurgeUsageMonths: [months, 'An old form of `PurgeUsageAfter`.', { aliasOf: 'PurgeUsageAfter' }],
  StepPurge: [months, 'An old form of `PurgeStepAfter`.', { aliasOf: 'PurgeStepAfter' }],
  StorageBackupHost: [
    host,
    'A second database server, tried when the first does not answer. Slurm does not keep it in step.',
  ],
  StorageHost: [host, 'The database server.', { default: 'localhost' }],
  StorageLoc: [text, 'The name of the database.', { default: 'slurm_acct_db' }],
  StorageParameters: [
    storageParameters,
    'Options for the connection to the database, such as its certificates.',
  ],
  StoragePass: [
    secret,
    'The password of `StorageUser`. Write a `#` in it as `\\#`, and put it in double quotes if it has spaces.',
  ],
  StoragePassScript: [
    program,
    'A program that prints the password, for passwords that expire.',
    { since: '25.11' },
  ],
  StoragePort: [uint16, "The database server's port.", { default: '3306' }],
  StorageType: [
    plugin('accounting_storage', 'mysql'),
    'The kind of database; MariaDB counts as MySQL. Required.',
  ],
  StorageUser: [user, 'The database user that slurmdbd logs in as.'],
  TrackSlurmctldDown: [
    boolean,
    "Count a cluster's idle resources as down while its controller is out of reach.",
    no,
  ],
};

export const SLURMDBD_CONF: Format = {
  fileName: 'slurmdbd.conf',
  daemon: 'slurmdbd',
  keys: keyTable(KEYS, SHARED_KEYS),
};

/** `12` as "12 months". Undefined for what is no age. */
export function describeAge(value: string): string | undefined {
  const { digits, unit } = splitAge(value);
  const name = UNITS.find((candidate) => candidate.startsWith(unit));
  return digits && name && plural(Number(digits), name.slice(0, -1));
}

function splitAge(value: string): { digits: string | undefined; unit: string } {
  const [, digits, rest = ''] = /^(\d+)(.*)$/s.exec(value) ?? [];
  return { digits, unit: rest.toLowerCase() };
}

function checkAge(value: string): Fault | undefined {
  if (describeAge(value) !== undefined) return undefined;
  const { digits, unit } = splitAge(value);
  const years = /^y(ears?|rs?)?$/.test(unit) ? `${Number(digits) * 12}months` : undefined;
  const replacement = /^w(eeks?|ks?)?$/.test(unit) ? `${Number(digits) * 7}days` : years;
  const message = `${quoted(value)} is not an age: write a whole number followed by hours, days or months.`;
  return { outcome: 'fatal', message, replacement };
}
