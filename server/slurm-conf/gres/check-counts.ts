import { isAtLeast } from '../../../core/slurm/releases';
import { topOf } from '../config';
import { inserting, quoted, replacing, withoutPassword } from '../findings';
import { MAX_DEVICES } from '../keys/gres';
import { gresLabel, isShared, type NodeGres } from '../slurm/node-gres';
import { valueOf, type Location } from '../syntax/parse';
import { formatCount } from '../values/numbers';
import { isSameType, keepsAll, keptOf, sum, totalWanted, type Ledger } from './ledger';
import type { GresRecord } from './records';
import type { Setup } from './setup';
import type { Verdict } from './verdicts';

/** Sets one GRES of a node against its `Gres=`, where gres.conf is all that slurmd knows. */
export function checkCounts(ledger: Ledger, setup: Setup): Verdict[] {
  const { records, taken, missing, wanted } = ledger;
  const mixed = checkMixedTypes(ledger, setup);
  if (mixed) return [mixed];
  const fits =
    missing.every((rest) => rest === 0) && records.every(({ amount }, index) => amount === taken[index]);
  const fileless = ledger.name === 'gpu' ? records.find(({ file }) => !file) : undefined;
  if (fileless) return [gpuWithoutFile(fileless, wanted[0])];
  if (fits) return [...checkSpellings(ledger, setup), ...checkDeviceLimit(ledger)];
  const takesType = ({ type, file }: GresRecord) =>
    isShared(ledger.name) &&
    !type &&
    file &&
    wanted[0]?.type !== undefined &&
    isAtLeast(setup.config.release, '24.11');
  const surplus = records.flatMap((record, index) =>
    record.amount > (taken[index] ?? 0) && !takesType(record) ? [checkSurplus(record, ledger)] : [],
  );
  // A wrong Type explains the shortfall too.
  const isExplained = surplus.some(({ effect }) => effect === 'drains');
  return isExplained || isShared(ledger.name) ? surplus : [...surplus, ...checkShortfall(ledger, setup)];
}

export function checkMixedTypes({ name, wanted, records }: Ledger, { config }: Setup): Verdict | undefined {
  const against = wanted.find(({ type, count }) => type === undefined && count !== 0);
  if (!against || wanted.every(({ type }) => type === undefined)) return undefined;
  const cause = `Gres= in slurm.conf has ${name} both with and without a type.`;
  return {
    code: 'gres/type-mismatch',
    effect: 'stops',
    cause,
    at: records[0]?.name ?? topOf(config),
    against,
  };
}

/** Where a line says how much there is. */
export function amountAt({ count, file, name, head }: GresRecord): Location {
  return valueOf(count ?? file ?? name ?? head);
}

function gpuWithoutFile({ name, head }: GresRecord, against: NodeGres | undefined): Verdict {
  const cause = 'A GPU counts only with a File, or when AutoDetect finds it.';
  return {
    code: 'gres/gpu-without-file',
    effect: against?.count ? 'drains' : 'logs',
    cause,
    at: name ?? head,
    against,
  };
}

/**
 * slurmd matches a Type in any case, but the controller counts by spelling once a GRES has several entries, and
 * from 23.11 always.
 * With mps or shard in GresTypes, each GPU is an entry of its own.
 */
function checkSpellings({ name, records, wanted }: Ledger, { cluster, config }: Setup): Verdict[] {
  const isSplit = name === 'gpu' && cluster?.gresTypes?.some(isShared);
  const entries = isSplit ? sum(records.map(({ amount }) => amount)) : records.length;
  if ((entries < 2 && !isAtLeast(config.release, '23.11')) || isShared(name)) return [];
  return records.flatMap(({ type }): Verdict[] => {
    const against = wanted.find((item) => isSameType(item.type, type?.value));
    if (!type || against?.type === undefined || wanted.some((item) => item.type === type.value)) return [];
    const at = valueOf(type);
    const cause = `slurm.conf spells this Type ${quoted(against.type)}, and the controller counts the two apart.`;
    const fix = replacing(at, against.type);
    return [{ code: 'gres/type-mismatch', effect: 'drains', cause, at, fix, against }];
  });
}

function checkDeviceLimit(ledger: Ledger): Verdict[] {
  const last = ledger.records.at(-1);
  if (!last?.file || isShared(ledger.name) || totalWanted(ledger) <= MAX_DEVICES) return [];
  const cause = `Slurm tracks at most ${formatCount(MAX_DEVICES)} devices of a GRES on a node.`;
  return [{ code: 'gres/too-many', effect: 'logs', cause, at: amountAt(last) }];
}

function checkSurplus(record: GresRecord, ledger: Ledger): Verdict {
  const { name, wanted, records } = ledger;
  const type = record.type?.value;
  const alike = wanted.filter((item) => isSameType(item.type, type));
  if (alike.length === 0 && wanted[0]) return typeMismatch(record, ledger, wanted[0]);
  const found = sum(
    records.filter((other) => isSameType(other.type?.value, type)).map(({ amount }) => amount),
  );
  const asked = alike.length > 0 ? `only ${formatCount(sum(alike.map(({ count = 0 }) => count)))}` : 'none';
  const cause = `gres.conf gives ${formatCount(found)} ${label(name, type)} but Gres= in slurm.conf has ${asked}, so the rest is ignored.`;
  return { code: 'gres/too-many', effect: 'logs', cause, at: amountAt(record), against: alike[0] };
}

function typeMismatch({ type, name: namePair, head }: GresRecord, ledger: Ledger, first: NodeGres): Verdict {
  const { name, wanted, missing } = ledger;
  const unmet = wanted.filter((_, index) => missing[index] !== 0);
  const against = unmet[0] ?? first;
  const meant = unmet.length === 1 ? against.type : undefined;
  const here = type ? `Type ${quoted(type.value)} is not in` : 'This line has no Type, unlike';
  const cause = `${here} the node's Gres=${withoutPassword(wanted.map(({ item }) => item.text).join(','))} in slurm.conf.`;
  const isShort = name === 'gpu' && !keepsAll(ledger) && unmet.length > 0;
  const anchor = namePair ?? head;
  const fix =
    meant === undefined
      ? undefined
      : type
        ? replacing(valueOf(type), meant)
        : inserting(anchor.end, ` Type=${meant}`, `Add Type=${meant}`);
  return {
    code: 'gres/type-mismatch',
    effect: isShort ? 'drains' : 'logs',
    cause,
    at: type ? valueOf(type) : anchor,
    against,
    fix,
  };
}

function checkShortfall(ledger: Ledger, { config }: Setup): Verdict[] {
  const { name, records, wanted } = ledger;
  const missing = keepsAll(ledger)
    ? wanted.map((_, index) => (index === 0 ? totalWanted(ledger) - sum(keptOf(ledger)) : 0))
    : ledger.missing;
  return wanted.flatMap((against, index): Verdict[] => {
    const rest = missing[index] ?? 0;
    const alike = records.findLast(({ type }) => isSameType(type?.value, against.type));
    const last = alike ?? records.at(-1);
    const hasFiles = records.some(({ file }) => file);
    // What needs no device may be left out of gres.conf altogether.
    if (rest <= 0 || (name !== 'gpu' && !hasFiles && !alike)) return [];
    const asked = keepsAll(ledger) ? totalWanted(ledger) : (against.count ?? 0);
    const found = rest === asked ? 'none' : `only ${formatCount(asked - rest)}`;
    const topUp = name === 'gpu' || hasFiles ? '' : ' Slurm silently goes by slurm.conf.';
    const cause = `Gres= in slurm.conf has ${formatCount(asked)} ${label(name, against.type)} but gres.conf gives ${found}.${topUp}`;
    const effect = name === 'gpu' ? 'drains' : hasFiles ? 'logs' : 'passes';
    return [{ code: 'gres/too-few', effect, cause, at: last ? amountAt(last) : topOf(config), against }];
  });
}

function label(name: string, type: string | undefined): string {
  return withoutPassword(gresLabel(name, type));
}
