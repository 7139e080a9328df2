import { topOf } from '../config';
import { listed, quoted } from '../findings';
import { valueOf, type Location } from '../syntax/parse';
import { formatCount } from '../values/numbers';
import { amountAt } from './check-counts';
import { isSameType, keepsAll, keptOf, sum, totalWanted, type Ledger } from './ledger';
import { isOneDevice, unitsOf, type GresRecord } from './records';
import type { Setup } from './setup';
import type { Verdict } from './verdicts';

/** The rules of `mps` or `shard` that hold whatever GPUs the node has. */
export function checkSharedCounts(ledger: Ledger, { config }: Setup): Verdict[] {
  const { name, wanted, missing } = ledger;
  const used = usedRecords(ledger);
  const unmet = wanted.filter((_, index) => missing[index] !== 0);
  const last = used.at(-1);
  const at = last ? amountAt(last) : topOf(config);
  const common = {
    code: 'gres/sharing',
    effect: 'stops',
    at,
    against: unmet[0] ?? wanted[0],
  } as const;
  if (last && unmet.length > 0) {
    const [found, asked] = [formatCount(sum(ledger.taken)), formatCount(totalWanted(ledger))];
    const whole = used.some(({ devices }) => devices.length > 1)
      ? ' Count is for all the files of a line together.'
      : '';
    return [
      {
        ...common,
        cause: `Gres= in slurm.conf has ${asked} ${name} but gres.conf gives only ${found}.${whole}`,
      },
    ];
  }
  if (unmet.length + used.filter(({ file }) => !file).length > 1) {
    return [{ ...common, cause: `Several types of ${name} each need a line with a File.` }];
  }
  return used.flatMap((record) => {
    const units = unitsOf(record).length;
    if (units === 0 || !record.count || record.amount % units === 0) return [];
    const cause = `Count does not divide evenly among ${units} files, so the node reports too few.`;
    return [{ ...common, effect: 'drains', at: amountAt(record), cause }];
  });
}

/** Unlike no line at all, a line that gives nothing keeps slurmd from sharing out the count of `Gres=`. */
export function checkEmptyShares(ledger: Ledger, empty: GresRecord | undefined): Verdict[] {
  const { name, records, wanted } = ledger;
  if (!empty || records.length > 0 || totalWanted(ledger) === 0) return [];
  const cause = `Gres= in slurm.conf has ${formatCount(totalWanted(ledger))} ${name} but this line gives none.`;
  const at = amountAt(empty);
  return [{ code: 'gres/sharing', effect: 'stops', cause, at, against: wanted[0] }];
}

/** The rules that need to know the node's GPUs. */
export function checkSharedDevices(ledger: Ledger, gpus: Ledger | undefined, { config }: Setup): Verdict[] {
  const { name, wanted, records } = ledger;
  const [against] = wanted;
  if (totalWanted(ledger) === 0) return [];
  const at = records[0]?.name ?? topOf(config);
  const kept = gpus ? keptOf(gpus) : [];
  if (!gpus || sum(kept) === 0) {
    return [
      {
        code: 'gres/sharing',
        effect: 'stops',
        cause: `${name} needs a GPU with a File on the same node.`,
        at,
        against,
      },
    ];
  }
  const units = new Set(gpus.records.flatMap((record, index) => unitsOf(record).slice(0, kept[index])));
  // A GPU of several files may also be named by its first.
  for (const { file, devices } of gpus.records) if (file && isOneDevice(file)) units.add(devices[0] ?? '');
  const strangers = usedRecords(ledger).flatMap((record): Verdict[] => {
    const unknown = unitsOf(record).filter((unit) => !units.has(unit));
    if (!record.file || unknown.length === 0) return [];
    return [
      {
        code: 'gres/sharing',
        effect: 'drains',
        cause: `${listed(unknown)} is not one of the node's GPUs, so it cannot be shared.`,
        at: valueOf(record.file),
      },
    ];
  });
  if (strangers.length > 0) return strangers;
  const gpuOf = new Map(
    gpus.records.flatMap((record, index) =>
      unitsOf(record)
        .slice(0, kept[index])
        .map((unit) => [unit, record] as const),
    ),
  );
  return [...checkSharedTypes(ledger, gpuOf, at, keepsAll(gpus)), ...checkSharedCores(ledger, gpuOf)];
}

/** Each share has the type of the GPU that it is on, whatever its own line says. */
function checkSharedTypes(
  ledger: Ledger,
  gpuOf: ReadonlyMap<string, GresRecord>,
  at: Location,
  areTypesDropped: boolean,
): Verdict[] {
  const { name, wanted } = ledger;
  const placed = usedRecords(ledger).filter(({ file }) => file);
  const shares =
    placed.length > 0
      ? placed.flatMap((record) =>
          unitsOf(record).map((unit, _, units) => ({ unit, count: record.amount / units.length })),
        )
      : [...gpuOf.keys()].map((unit) => ({ unit, count: Math.ceil(totalWanted(ledger) / gpuOf.size) }));
  return wanted.flatMap((against): Verdict[] => {
    const { type, count: asked = 0 } = against;
    const isOfType = (unit: string) => {
      const own = gpuOf.get(unit)?.type?.value;
      if (areTypesDropped) return false;
      return own === undefined || (shares.length > 1 ? own === type : isSameType(own, type));
    };
    const found = sum(shares.filter(({ unit }) => isOfType(unit)).map(({ count }) => count));
    if (type === undefined || found >= asked) return [];
    const amount = found === 0 ? 'none' : `only ${formatCount(Math.floor(found))}`;
    const cause = `${name} takes its type from its GPU, and GPUs of the type ${quoted(type)} get ${amount}.`;
    return [{ code: 'gres/type-mismatch', effect: 'drains', cause, at, against }];
  });
}

/** A share takes the Cores of its GPU. Where the GPUs have none, it needs them on every GPU or on none. */
function checkSharedCores(ledger: Ledger, gpuOf: ReadonlyMap<string, GresRecord>): Verdict[] {
  const bound = usedRecords(ledger).filter(({ file, cores }) => file && cores);
  const units = new Set(bound.flatMap(unitsOf));
  const bare = [...gpuOf].filter(([unit, { cores }]) => !cores && !units.has(unit)).map(([unit]) => unit);
  const at = bound[0]?.cores;
  if (!at || bare.length === 0) return [];
  const cause = `Cores belongs on the gpu lines: ${ledger.name} has it here, but not on ${listed(bare)}.`;
  return [{ code: 'gres/cores', effect: 'passes', cause, at }];
}

/** A GPU can be shared in one way only. */
export function checkBothKinds(
  mps: readonly GresRecord[] | undefined,
  shards: readonly GresRecord[] | undefined,
): Verdict[] {
  const [first] = mps ?? [];
  if (!mps || !first || !shards) return [];
  const devices = new Set(mps.flatMap(unitsOf));
  const clash = shards.find(
    (record) => !record.file || !first.file || unitsOf(record).some((unit) => devices.has(unit)),
  );
  if (!clash?.name) return [];
  const other = { at: first.statement, message: 'The mps line.' };
  return [
    {
      code: 'gres/sharing',
      effect: 'passes',
      cause: 'The same GPUs are shared both as mps and as shard.',
      at: clash.name,
      other,
    },
  ];
}

function usedRecords({ records, taken }: Ledger): GresRecord[] {
  return records.filter((_, index) => taken[index] !== 0);
}
