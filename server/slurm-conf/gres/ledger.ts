import { memo } from '../../../core/memo';
import type { NodeGres } from '../slurm/node-gres';
import type { GresRecord } from './records';

/** How slurmd sets one GRES's lines in gres.conf against the node's `Gres=`. */
export interface Ledger {
  readonly name: string;
  readonly records: readonly GresRecord[];
  readonly wanted: readonly NodeGres[];
  /** How much of each record `Gres=` asks for. slurmd warns of the rest. */
  readonly taken: readonly number[];
  /** How much of each item of `Gres=` no record gives. slurmd makes that up without devices. */
  readonly missing: readonly number[];
}

export function ledgerOf(name: string, records: readonly GresRecord[], gres: readonly NodeGres[]): Ledger {
  const wanted = gres.filter((item) => item.name === name && item.count !== undefined);
  const taken = records.map(() => 0);
  const missing = wanted.map(({ type, count = 0 }) => {
    let rest = count;
    records.forEach((record, index) => {
      if (!isSameType(record.type?.value, type)) return;
      const share = Math.min(rest, record.amount - (taken[index] ?? 0));
      taken[index] = (taken[index] ?? 0) + share;
      rest -= share;
    });
    return rest;
  });
  return { name, records, wanted, taken, missing };
}

export function isSameType(a: string | undefined, b: string | undefined): boolean {
  return a === b || a?.toLowerCase() === b?.toLowerCase();
}

/** Typed GPUs that `Gres=` gives no type are all kept, although slurmd warns that it ignores them. */
export function keepsAll({ name, records, wanted }: Ledger): boolean {
  return (
    name === 'gpu' &&
    wanted.length > 0 &&
    wanted.every(({ type }) => type === undefined) &&
    records.every(({ type }) => type)
  );
}

/** How much of each record the node ends up with. A GPU needs a file. */
export function keptOf(ledger: Ledger): number[] {
  const isAll = keepsAll(ledger);
  return ledger.records.map(({ amount, file }, index) => {
    if (ledger.name === 'gpu' && !file) return 0;
    return isAll ? amount : (ledger.taken[index] ?? 0);
  });
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function totalWanted({ wanted }: Ledger): number {
  return sum(wanted.map(({ count = 0 }) => count));
}

/** Each GRES's lines, and an empty list for what only `Gres=` names. Slurm ignores names outside `types`. */
export function recordsByName(
  records: readonly GresRecord[],
  gres: readonly NodeGres[],
  types: readonly string[] | undefined,
): Map<string, GresRecord[]> {
  const byName = new Map<string, GresRecord[]>();
  const listFor = (name: string) => {
    if (types && !types.includes(name)) return undefined;
    return memo(byName, name, () => []);
  };
  for (const record of records) if (record.name) listFor(record.name.value)?.push(record);
  for (const { name } of gres) listFor(name);
  return byName;
}
