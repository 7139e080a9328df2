import { HostlistError, tryParseHostlist } from '../../../core/slurm/hostlist';
import { isAtLeast } from '../../../core/slurm/releases';
import { quoted, withoutPassword } from '../findings';
import { checkRanges, integer, parseInteger } from './numbers';
import { hasItem, itemsOf, type Fault, type Outcome, type ValueType } from './type';
import { listOf, oneOf, options, plugin, refined } from './words';

export const text: ValueType = { label: 'text' };
export const list: ValueType = { label: 'a comma-separated list', isList: true };
export const host: ValueType = { label: 'a host name or address' };
export const user: ValueType = { label: 'a user name' };
export const path: ValueType = { label: 'a path' };
export const program: ValueType = { label: 'the path of a program' };
export const secret: ValueType = { label: 'a password', isSecret: true };

export const boolean: ValueType = {
  label: 'yes or no',
  isParsedFirst: true,
  words: [{ name: 'yes' }, { name: 'no' }],
  check: (value) => {
    if (/^(yes|no|true|false|up|down|1|0)$/i.test(value)) return undefined;
    const no = /^(n|f|off|disabled?)$/i.test(value) ? 'no' : undefined;
    const replacement = /^(y|t|on|enabled?)$/i.test(value) ? 'yes' : no;
    return { outcome: 'fatal', message: `${quoted(value)} is neither yes nor no.`, replacement };
  },
};

export function isYes(value: string | undefined): boolean {
  return /^(yes|true|up|1)$/i.test(value ?? '');
}

/** A type whose values must match a pattern. */
export function matching(label: string, pattern: RegExp, outcome: Outcome): ValueType {
  const check = (value: string) =>
    pattern.test(value) ? undefined : { outcome, message: `${quoted(value)} is not ${label}.` };
  return { label, check };
}

/** A list whose items must each match a pattern. */
export function eachMatching(label: string, pattern: RegExp, outcome: Outcome): ValueType {
  const check = (value: string) =>
    itemsOf(value)
      .filter((item) => !pattern.test(item.text))
      .map((item) => ({ outcome, item, message: `${quoted(item.text)} is not ${label}.` }));
  return { label: `a comma-separated list, each item ${label}`, isList: true, check };
}

export function time(outcome: Outcome): ValueType {
  const label =
    'a time: minutes, minutes:seconds, hours:minutes:seconds, days-hours[:minutes[:seconds]] or UNLIMITED';
  const check = (value: string): Fault | undefined =>
    /^(-1|infinite|unlimited|\d+(-\d*)?(:\d*){0,2})$/i.test(value)
      ? undefined
      : { outcome, message: `${quoted(value)} is not ${label}.`, replacement: slurmTime(value) };
  return { label, measures: 'time', words: [{ name: 'UNLIMITED' }], check };
}

export function hostlist(outcome: Outcome, names: ValueType['names'] = 'nodes'): ValueType {
  const label = names === 'nodes' ? 'a hostlist, such as node[01-16]' : 'a path, which may end in a range';
  return {
    label,
    names,
    isList: true,
    check: (value, release) => {
      if (!/[[\]]/.test(value)) return undefined;
      const parsed = tryParseHostlist(value);
      if (parsed instanceof HostlistError) {
        // Slurm makes a name such as `node]` of an unclosed range, and fails only when that is looked up.
        const isUnpaired = value.includes('[') !== value.includes(']');
        return {
          outcome: isUnpaired && names === 'nodes' ? 'silent' : outcome,
          message: withoutPassword(parsed.message),
        };
      }
      if (parsed.every(({ groups, tail }) => groups.length === 0 || tail === '')) return undefined;
      if (isAtLeast(release, '23.11')) return undefined;
      return { outcome, message: 'Before Slurm 23.11, a name cannot go on after its last range.' };
    },
  };
}

/** The controller looks for it neither on PATH nor beside slurm.conf. */
export const controllerProgram = matching('the full path of a program', /^(\/|$)/, 'unsure');

export const debugLevel = oneOf(
  {
    quiet: 'Nothing.',
    fatal: 'Only what stops the daemon.',
    error: 'Errors.',
    info: 'Errors and ordinary events.',
    verbose: 'More about ordinary events.',
    debug: 'Messages for debugging.',
    debug2: 'More than debug.',
    debug3: 'More than debug2.',
    debug4: 'More than debug3.',
    debug5: 'Everything.',
  },
  { unknown: 'fatal', also: /^\d/ },
);

export const debugFlags = refined(
  listOf(
    `Accrue Agent AuditRPCs>=24.05 AuditTLS>=25.05 Backfill BackfillMap BurstBuffer Cgroup ConMgr>=24.11 CPU_Bind
    CpuFrequency Data DB_Archive DB_Assoc DB_Event DB_Job DB_QOS DB_Query DB_Reservation DB_Resource DB_Step
    DB_TRES DB_Usage DB_WCKey DBD_Agent>=24.05 Dependency Elasticsearch Energy ExtSensors<=23.11 Federation
    FrontEnd<=24.11 Gang GLOB_SILENCE>=23.11 Gres Hetjob Interconnect JAG JobAccountGather JobComp>=23.02
    JobContainer License Metrics>=25.11 MPI>=22.05 Namespace>=25.11 Net NetRaw Network NetworkRaw NO_CONF_HASH
    NodeFeatures Power PowerSave Priority Profile Protocol Reservation Route Sack>=23.11 Script SelectType Steps
    Switch Thread>=26.05 Threads>=26.05 TimeCray<=23.11 TLS>=24.05 TraceJobs Trigger Triggers WorkQ WorkQueue`,
    { unknown: 'fatal', also: /^task$/i },
  ),
  (value, release) => {
    const item = itemsOf(value).find(({ text }) => text.toLowerCase() === 'task');
    if (!item || release === '21.08') return undefined;
    return {
      outcome: 'logged',
      item,
      message: 'The Task flag has become CPU_Bind.',
      replacement: 'CPU_Bind',
    };
  },
);

export const privateData = listOf('accounts cloud events jobs nodes partitions reservations usage users', {
  unknown: 'silent',
  also: /account|all|event|job|node|partition|reservation|usage|user/i,
});

export const logTimeFormat = listOf(
  'iso8601 iso8601_ms rfc5424 rfc5424_ms rfc3339>=23.02 clock short thread_id format_stderr>=23.11<=24.11',
  { unknown: 'silent' },
);

export const communicationParameters = refined(
  options(`block_null_hash CheckGhalQuiesce DisableIPv4 EnableIPv6 keepaliveinterval= keepaliveprobes=
    keepalivetime= NoAddrCache NoCtldInAddrAny NoInAddrAny getnameinfo_cache_timeout=>=23.02 host_unreach_retry_count=>=25.05`),
  (value) =>
    hasItem(value, 'disableipv4') && !hasItem(value, 'enableipv6')
      ? { outcome: 'fatal', message: 'DisableIPv4 needs EnableIPv6.', replacement: `${value},EnableIPv6` }
      : checkRanges(itemsOf(value), { keepaliveinterval: [0], keepaliveprobes: [0], keepalivetime: [0] }),
);

export const messageTimeout = refined(integer(16, 'seconds'), (value) =>
  (parseInteger(value) ?? 0) > 100
    ? { outcome: 'logged', message: 'Above 100 seconds, a dead peer is noticed too late for a failover.' }
    : undefined,
);

export const authType = plugin('auth', 'munge slurm>=23.11 jwt none');
export const authAltTypes = plugin('auth', 'jwt munge slurm>=23.11 none', { isList: true });
export const hashPlugin = plugin('hash', 'k12 sha3', { allowsBare: true });
export const tlsType = plugin('tls', 'none s2n', { allowsBare: true });
export const pluginDir = matching('a colon-separated list of absolute paths', /^\/|:\//, 'unsure');

/** `2days` as `2-00:00:00`. */
function slurmTime(value: string): string | undefined {
  const [, amount, unit] = /^(\d+)(d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?)$/i.exec(value) ?? [];
  if (amount === undefined) return undefined;
  return amount + ({ d: '-00:00:00', h: ':00:00' }[unit?.charAt(0).toLowerCase() ?? ''] ?? '');
}
