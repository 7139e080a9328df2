import type { Config } from '../config';
import type { Expander } from '../expansion';
import { keyMeant, type KeyTable } from '../keys/table';
import { fieldOf } from '../syntax/find';
import { isLiteral, type Pair, type Statement } from '../syntax/parse';
import { parseCount } from '../values/numbers';

/** A line of gres.conf that starts with `Name` or `NodeName`. */
export interface GresRecord {
  readonly index: number;
  readonly statement: Statement;
  readonly head: Pair;
  /** Undefined when the line holds on every node. Empty when it cannot be told on which. */
  readonly nodes: readonly string[] | undefined;
  readonly name: Pair | undefined;
  readonly type: Pair | undefined;
  /** `File` or `MultipleFiles`. */
  readonly file: Pair | undefined;
  readonly count: Pair | undefined;
  readonly cores: Pair | undefined;
  readonly links: Pair | undefined;
  readonly flags: Pair | undefined;
  readonly autoDetect: Pair | undefined;
  /** The device files. Empty if there are none or they cannot be read. */
  readonly devices: readonly string[];
  /** How many of the GRES the line gives. */
  readonly amount: number;
  /** All of the line could be read, so `amount` and `devices` are what its author meant. */
  readonly isSound: boolean;
}

export function readRecords(
  { statements, format }: Config,
  garbled: ReadonlySet<Statement>,
  expander: Expander,
): GresRecord[] {
  const records: GresRecord[] = [];
  const fields = format.keys.get('name')?.fields ?? format.keys;
  for (const written of statements) {
    const [head] = written.pairs;
    if (!head || !isRecord(written)) continue;
    const statement = asMeant(written, fields);
    const isCertain = isLiteral(written);
    const file =
      fieldOf(statement, 'file') ?? fieldOf(statement, 'files') ?? fieldOf(statement, 'multiplefiles');
    const count = fieldOf(statement, 'count');
    const devices = file ? expander.expand(file) : [];
    const amount = count ? parseCount(count.value) : file && !isOneDevice(file) ? devices?.length : 1;
    records.push({
      index: records.length,
      statement: written,
      head,
      nodes: !isCertain ? [] : head.id === 'nodename' ? (expander.expand(head) ?? []) : undefined,
      name: head.id === 'name' ? head : fieldOf(statement, 'name'),
      type: fieldOf(statement, 'type'),
      file,
      count,
      cores: fieldOf(statement, 'cores') ?? fieldOf(statement, 'cpus'),
      links: fieldOf(statement, 'link') ?? fieldOf(statement, 'links'),
      flags: fieldOf(statement, 'flags'),
      autoDetect: fieldOf(statement, 'autodetect'),
      devices: devices ?? [],
      amount: amount ?? 1,
      isSound: devices !== undefined && amount !== undefined && !written.isOpen && !garbled.has(written),
    });
  }
  return records;
}

/** A misspelt key is read as the one that was meant, so that it neither hides other faults nor causes any. */
function asMeant(statement: Statement, fields: KeyTable): Statement {
  const isKnown = (pair: Pair, index: number) => index === 0 || fields.has(pair.id);
  if (statement.pairs.every(isKnown)) return statement;
  const given = new Set(statement.pairs.map(({ id }) => id));
  const pairs = statement.pairs.map((pair, index) => {
    const id =
      isKnown(pair, index) || index > fields.size ? undefined : keyMeant(pair, fields)?.name.toLowerCase();
    return id === undefined || given.has(id) ? pair : { ...pair, id };
  });
  return { ...statement, pairs };
}

export function isRecord({ pairs: [head], start }: Statement): boolean {
  return (head?.id === 'name' || head?.id === 'nodename') && head.start === start && !head.lacksValue;
}

/** A line with `Count=0` adds nothing, though it must still agree in form with the others. */
export function givesAny({ amount }: GresRecord): boolean {
  return amount > 0;
}

/** The files of `MultipleFiles` are one device together. */
export function isOneDevice(file: Pair): boolean {
  return file.id === 'multiplefiles';
}

/** Each device of a record as one text, by which `mps` and `shard` lines are matched to GPUs. */
export function unitsOf({ file, devices }: GresRecord): readonly string[] {
  return file && isOneDevice(file) ? [devices.join(',')] : devices;
}
