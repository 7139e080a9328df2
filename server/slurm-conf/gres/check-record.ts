import { plural } from '../../../core/text/plural';
import { error, listed, quoted, removing, replacing, suggesting, warning, type Finding } from '../findings';
import { whatSharingLacks } from '../slurm/cluster';
import { isShared } from '../slurm/node-gres';
import { fieldOf } from '../syntax/find';
import { keyOf, valueOf } from '../syntax/parse';
import { isWhole } from '../config';
import { isOneDevice, type GresRecord } from './records';
import type { Setup } from './setup';

const STOPS = 'slurmd will not start.';
const CHECKS = [checkNodes, checkName, checkFile, checkCount, checkFlags, checkAutoDetect, checkLinks];

/** What is wrong with a line whichever node reads it. */
export function checkRecord(record: GresRecord, setup: Setup, findings: Finding[]): void {
  for (const check of CHECKS) {
    const finding = check(record, setup);
    if (finding) findings.push(finding);
  }
}

function checkNodes({ head, nodes }: GresRecord, { cluster, knowsAllNodes }: Setup): Finding | undefined {
  if (!cluster || !knowsAllNodes || !nodes || nodes.every((name) => cluster.nodes.has(name)))
    return undefined;
  const at = valueOf(head);
  if (/^(all|default)$/i.test(head.value)) {
    const message = `${head.value} has no special meaning in gres.conf. A line without NodeName holds on every node.`;
    return warning('gres/unknown-node', at, message);
  }
  const unknown = nodes.filter((name) => !cluster.nodes.has(name));
  const isCase = unknown.every((name) => cluster.nodes.has(name.toLowerCase()));
  const message = `slurm.conf does not define ${listed(unknown)}. Names are compared with their case and zero padding.`;
  return warning('gres/unknown-node', at, message, {
    fix: isCase ? replacing(at, head.value.toLowerCase()) : undefined,
  });
}

function checkName(
  { name, head, type, autoDetect, isSound }: GresRecord,
  { cluster }: Setup,
): Finding | undefined {
  if (!name) {
    if (autoDetect || !isSound) return undefined;
    return warning('gres/missing-name', head, 'This line has no Name. Slurm logs an error and ignores it.');
  }
  const types = cluster?.gresTypes;
  if (types?.includes(name.value)) {
    const lack =
      cluster && isShared(name.value) && isWhole(cluster.config) ? whatSharingLacks(cluster) : undefined;
    if (lack === undefined) return undefined;
    return error(
      'gres/sharing',
      valueOf(name),
      `${name.value} needs ${lack} in slurm.conf. slurmctld will not start.`,
    );
  }
  const at = valueOf(name);
  const [, kind, model] = /^(\w+):([^:\s]+)$/.exec(name.value) ?? [];
  if (kind && model) {
    const fix = type || /^\d+$/.test(model) ? undefined : replacing(at, `${kind} Type=${model}`);
    return warning(
      'gres/unknown-name',
      at,
      'Name takes the name alone; Type and Count are keys of their own. Slurm logs an error and ignores the line.',
      { fix },
    );
  }
  if (!types) return undefined;
  const { hint, fix } = suggesting(name.value, types, at);
  const pair = cluster.config.settings.get('grestypes');
  const message = `${quoted(name.value)} is not in the GresTypes of slurm.conf. Slurm logs an error and ignores the line.${hint}`;
  return warning('gres/unknown-name', at, message, {
    fix,
    other: pair && { at: pair, message: 'GresTypes.' },
  });
}

function checkFile({ file, devices, statement, name, isSound }: GresRecord): Finding | undefined {
  if (!file || !name || statement.isOpen) return undefined;
  const multiple = fieldOf(statement, 'multiplefiles');
  if (multiple && multiple !== file) {
    return error('gres/file', keyOf(multiple), `File and MultipleFiles exclude each other. ${STOPS}`);
  }
  if (multiple && devices.length === 1) {
    return error('gres/file', keyOf(file), `MultipleFiles needs at least two files. ${STOPS}`, {
      fix: replacing(keyOf(file), 'File'),
    });
  }
  const isPattern = /[*?{]/.test(file.value);
  if (!isSound || (!isPattern && devices.every((device) => device.startsWith('/')))) return undefined;
  const cause = isPattern
    ? 'Slurm expands only ranges such as [0-3], not shell patterns.'
    : 'Each device needs its full path, such as /dev/nvidia0.';
  return error('gres/file', valueOf(file), `${cause} ${STOPS}`);
}

function checkCount({ file, count, name, devices, amount, isSound }: GresRecord): Finding | undefined {
  if (!file || !count || !name || !isSound || name.hasPlaceholder || isShared(name.value)) return undefined;
  const expected = isOneDevice(file) ? 1 : devices.length;
  if (amount === expected) return undefined;
  const files = isOneDevice(file)
    ? 'MultipleFiles is one device'
    : `File names ${plural(expected, 'device')}`;
  return error('gres/count', valueOf(count), `Count is ${amount}, but ${files}. ${STOPS}`, {
    fix: replacing(valueOf(count), String(expected)),
  });
}

function checkFlags({ flags }: GresRecord): Finding | undefined {
  if (!flags) return undefined;
  const value = flags.value.toLowerCase();
  if (value.includes('no_gpu_env') && /(nvidia_gpu|amd_gpu|intel_gpu|opencl)_env/.test(value)) {
    return error('gres/flags', valueOf(flags), `no_gpu_env excludes the other environment flags. ${STOPS}`);
  }
  if (!value.includes('one_sharing') || !value.includes('all_sharing')) return undefined;
  return warning(
    'gres/flags',
    valueOf(flags),
    'one_sharing and all_sharing are opposites. Slurm will not tell you.',
  );
}

function checkAutoDetect({ autoDetect, nodes, name, file, statement }: GresRecord): Finding | undefined {
  if (!autoDetect || statement.isOpen) return undefined;
  if (!nodes) {
    const message =
      'AutoDetect counts only on a line of its own or after NodeName. Slurm logs an error and ignores it.';
    return warning('gres/autodetect', autoDetect, message, {
      fix: removing(autoDetect, 'Remove AutoDetect'),
    });
  }
  return file && !name
    ? warning('gres/missing-name', keyOf(file), 'Without a Name, only AutoDetect counts on this line.')
    : undefined;
}

function checkLinks({ links, file, devices }: GresRecord): Finding | undefined {
  if (!links || !file || isOneDevice(file) || devices.length < 2) return undefined;
  return warning(
    'gres/links',
    keyOf(links),
    'Links describes one device, so each file needs a line of its own. Slurm will not tell you.',
  );
}
