import type { Release } from '../../../core/slurm/releases';
import { closest } from '../../../core/text/suggest';
import type { Pair, Statement } from '../syntax/parse';
import type { Availability, ValueType } from '../values/type';

/** What is known of one key. */
export interface Key extends Details {
  readonly name: string;
  readonly type: ValueType;
  /** Markdown. */
  readonly description: string;
}

interface Details extends Availability {
  /** Given only where it is known. */
  readonly default?: string;
  /** The keys that may follow on the line, if this key starts a record. */
  readonly fields?: KeyTable;
  /** From this release, the key may be on several lines. */
  readonly repeatsSince?: Release;
  /** Slurm reads the key only to complain of it. */
  readonly defunct?: Defunct;
  /** The usual key for the same thing. This one is not offered. */
  readonly aliasOf?: string;
}

export interface Defunct {
  readonly since?: Release;
  readonly isFatal?: (value: string) => boolean;
  readonly renamedTo?: string;
}

/** Keys by their name in lower case. */
export type KeyTable = ReadonlyMap<string, Key>;

export type KeyRows = Readonly<Record<string, readonly [ValueType, description: string, Details?]>>;

/** One of Slurm's files. */
export interface Format {
  readonly fileName: string;
  /** The daemon that exits when the file is wrong. */
  readonly daemon: string;
  readonly keys: KeyTable;
}

export function keyFor(pair: Pair, { pairs: [head] }: Statement, { keys }: Format): Key | undefined {
  return (pair === head ? keys : (keys.get(head?.id ?? '')?.fields ?? keys)).get(pair.id);
}

/** The key that an unknown one is probably a slip for. */
export function keyMeant(pair: Pair, keys: KeyTable): Key | undefined {
  const current = [...keys.values()].filter(({ aliasOf, defunct }) => !aliasOf && !defunct);
  const near = closest(
    pair.key,
    current.map(({ name }) => name),
  );
  if (near !== undefined) return keys.get(near.toLowerCase());
  return [...keys.values()].find(({ name }) => pair.id.startsWith(name.toLowerCase()) && name.length > 6);
}

export function keyTable(...parts: KeyRows[]): KeyTable {
  const rows = parts.flatMap((part) => Object.entries(part));
  return new Map(
    rows.map(([name, [type, description, details]]) => [
      name.toLowerCase(),
      { name, type, description, ...details },
    ]),
  );
}
