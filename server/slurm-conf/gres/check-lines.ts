import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { plural } from '../../../core/text/plural';
import { listed, quoted } from '../findings';
import { flags as flagsType } from '../keys/gres';
import type { NodeLine } from '../slurm/cluster';
import { isShared } from '../slurm/node-gres';
import { keyOf, valueOf, type Location, type Pair } from '../syntax/parse';
import { isAvailable, itemsOf } from '../values/type';
import { ledgerOf, sum } from './ledger';
import { isOneDevice, unitsOf, type GresRecord } from './records';
import { detectionMode } from './setup';
import type { Verdict } from './verdicts';

// Rules between the lines that one node reads. Each takes them in the order of the file.

export function checkDetection(records: readonly GresRecord[], release: Release): Verdict | undefined {
  let first: Pair | undefined;
  for (const { nodes, autoDetect } of records) {
    if (!nodes || !autoDetect) continue;
    // An unknown mode sets nothing, but still differs from a mode that is set.
    const mode = detectionMode(autoDetect, release);
    if (mode !== undefined) first ??= autoDetect;
    if (!first || mode === detectionMode(first, release)) continue;
    const cause = 'AutoDetect differs from that of an earlier line.';
    return { code: 'gres/autodetect', effect: 'stops', cause, at: autoDetect, other: earlier(first) };
  }
  return undefined;
}

/** Slurm remembers the flags of one line only: the last that set any, or the last GPU line that took the default. */
export function checkFlagAgreement(records: readonly GresRecord[], release: Release): Verdict | undefined {
  let last: { name: string; flags: string; at: Pair } | undefined;
  for (const { name, flags } of records) {
    if (!name) continue;
    const own = flags ? bindingFlags(flags.value, release) : '';
    if (!flags || own === '') {
      if (name.value === 'gpu' && last?.name !== 'gpu') last = { name: 'gpu', flags: 'default', at: name };
    } else if (last?.name === name.value && last.flags !== own) {
      const before = last.flags === 'default' ? 'which has the default ones' : 'even if its Type differs';
      const cause = `Flags must be the same as on the earlier ${quoted(name.value)} line, ${before}.`;
      return { code: 'gres/flags', effect: 'stops', cause, at: valueOf(flags), other: earlier(last.at) };
    } else last = { name: name.value, flags: own, at: flags };
  }
  return undefined;
}

/** Takes the lines of one GRES. */
export function checkUniformity(name: string, records: readonly GresRecord[]): Verdict | undefined {
  const [first, second] = records;
  if (!first || !second || records.some(({ isSound }) => !isSound)) return undefined;
  const report = (record: GresRecord, cause: string): Verdict => ({
    code: 'gres/mixed-records',
    effect: 'stops',
    cause,
    at: record.name ?? record.head,
    other: earlier(first.statement),
  });
  for (const [field, key] of [
    ['file', 'File'],
    ['type', 'Type'],
  ] as const) {
    const odd = records.find((record) => !record[field] !== !first[field]);
    if (odd) return report(odd, `Either all of a node's ${name} lines have a ${key}, or none.`);
  }
  return first.file || first.type
    ? undefined
    : report(second, `Without File or Type, a node can have only one ${name} line.`);
}

/** MIG instances share their GPU's file, so `MultipleFiles` is exempt. */
export function checkDevices(
  name: string,
  records: readonly GresRecord[],
  line: NodeLine | undefined,
): Verdict[] {
  const owners = new Map<string, Pair>();
  const verdicts: Verdict[] = [];
  let kept: readonly number[] | undefined;
  for (const [index, { file, devices }] of records.entries()) {
    if (!file || isOneDevice(file)) continue;
    const repeated = devices.filter((device) => owners.has(device) || !owners.set(device, file));
    const owner = owners.get(repeated[0] ?? '');
    if (!owner) continue;
    // slurmd drops what Gres= does not ask for before it looks for repeats.
    kept ??= line && ledgerOf(name, records, line.gres).taken;
    const isDropped = kept !== undefined && devices.lastIndexOf(repeated[0] ?? '') >= (kept[index] ?? 0);
    const isRefused = (name === 'gpu' || name === 'nic') && !isDropped;
    const effect = isRefused ? 'stops' : isShared(name) ? 'drains' : 'passes';
    const other = owner === file ? undefined : earlier(owner);
    verdicts.push({
      code: 'gres/duplicate-device',
      effect,
      cause: `${listed(repeated)} is given twice as ${name}.`,
      at: valueOf(file),
      other,
    });
  }
  return verdicts;
}

/** Takes the lines of one GRES, on a node where they are all of its devices. */
export function checkLinkCounts(records: readonly GresRecord[]): Verdict[] {
  if (records.some(({ file, isSound }) => !file || !isSound)) return [];
  const total = sum(records.map((record) => unitsOf(record).length));
  const hasInstances = records.some(({ file }) => file && isOneDevice(file));
  // The controller reads Links only where it keeps track of each device's type or cores.
  const isRead = records.some(({ type, cores }) => type ?? cores);
  return records.flatMap(({ links }): Verdict[] => {
    // slurmd drops a list that does not mark the device itself.
    const items = itemsOf(links?.value ?? '');
    const entries = items.filter(({ text }) => Number(text) === -1).length === 1 ? items.length : total;
    // MIG instances list the links of whole GPUs, which are fewer.
    if (!links || entries === total || (entries < total && hasInstances)) return [];
    const cause = `Links has ${plural(entries, 'entry', 'entries')} for ${plural(total, 'device')}.`;
    const drains = isRead && entries > total;
    const effect = drains ? 'drains' : 'passes';
    return [{ code: 'gres/links', effect, cause, at: keyOf(links) }];
  });
}

/** The flags that must agree between lines: those for the environment, and from 23.02 all. */
function bindingFlags(value: string, release: Release): string {
  const lower = value.toLowerCase();
  return (flagsType.words ?? [])
    .filter((word) => lower.includes(word.name.toLowerCase()) && isAvailable(word, release))
    .map(({ name }) => name)
    .filter((name) => name.endsWith('_env') || isAtLeast(release, '23.02'))
    .join();
}

function earlier(at: Location): Verdict['other'] {
  return { at, message: 'The earlier line.' };
}
