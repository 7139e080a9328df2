import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { TextCache } from '../../../core/text/cache';
import type { Config } from '../config';
import { error, inserting, removing, replacing, warning, withoutPassword, type Finding } from '../findings';
import { removalOf } from '../keys/removed';
import type { Key, KeyTable } from '../keys/table';
import { memo } from '../../../core/memo';
import { keyOf, valueOf, type Pair } from '../syntax/parse';
import { isAvailable, whyUnavailable, type Fault, type ValueType } from '../values/type';
import { badCharacter, hasBadCharacter } from './form';

const MAX_FAULTS_PER_VALUE = 20;
const NOTHING: readonly never[] = [];
/** A large file has the same few values on most of its lines, and an edit changes only one. */
const checkedValues = new Map<Release, Map<ValueType, TextCache<readonly Fault[]>>>();
const CACHED_CHARACTERS = 2_000_000;

/** The findings of one pair whose key is in `keys`. */
export function checkPair(pair: Pair, key: Key, keys: KeyTable, config: Config): readonly Finding[] {
  const faults = pair.lacksValue ? NOTHING : faultsOf(pair, key, config);
  const status = checkKey(pair, key, config);
  // Slurm reads a defunct key's value before it ignores it.
  const isUnreadable =
    pair.lacksValue || (key.type.isParsedFirst && !pair.hasPlaceholder && faults.some(isFatal));
  if (status && (status.severity === 'error' || !isUnreadable)) return [status];
  const slip =
    checkPresence(pair, key, config) ??
    swallowedPair(pair, key, keys, faults) ??
    joinedLine(pair, keys, faults) ??
    pastedCharacter(pair, key, faults, config);
  if (slip) return [slip];
  if (faults.length === 0) return NOTHING;
  // A stray backslash can join a password to a list, whose later items are then pieces of it.
  const shown = withoutPassword(pair.value).length;
  return faults
    .filter(({ item }) => !item?.offset || item.offset < shown)
    .slice(0, MAX_FAULTS_PER_VALUE)
    .map((fault) => describe(fault, pair, key, config));
}

function faultsOf({ value }: Pair, { type }: Key, { release }: Config): readonly Fault[] {
  if (!type.check) return NOTHING;
  return checkedValues.get(release)?.get(type)?.get(value) ?? checkValue(value, type, release);
}

function checkValue(value: string, type: ValueType, release: Release): readonly Fault[] {
  const byType = memo(checkedValues, release, () => new Map<ValueType, TextCache<readonly Fault[]>>());
  const sizeOf = (faults: readonly Fault[]) => faults.reduce((sum, { message }) => sum + message.length, 0);
  return memo(byType, type, () => new TextCache(CACHED_CHARACTERS, sizeOf)).add(value, (text) => {
    const faults = type.check?.(text, release) ?? NOTHING;
    return 'outcome' in faults ? [faults] : faults;
  });
}

function checkKey(pair: Pair, key: Key, { format, release }: Config): Finding | undefined {
  const { name, defunct } = key;
  if (!isAvailable(key, release)) {
    const message = `${name} ${whyUnavailable(key, release)}. ${format.daemon} will not start.`;
    return error('slurm/wrong-release', keyOf(pair), message, {
      fix: key.fields ? undefined : removing(pair, `Remove ${name}`),
    });
  }
  if (!defunct || !isAtLeast(release, defunct.since ?? release)) return undefined;
  const { renamedTo } = defunct;
  const fix = renamedTo ? replacing(keyOf(pair), renamedTo) : removing(pair, `Remove ${name}`);
  const since = defunct.since ?? removalOf(pair.id);
  const when = since === undefined ? 'before Slurm 21.08' : `in Slurm ${since}`;
  const status = `${name} ${renamedTo ? `became ${renamedTo}` : 'was removed'} ${when}.`;
  const values = pair.hasPlaceholder ? ['0', '1'] : [pair.value];
  return values.every((value) => defunct.isFatal?.(value))
    ? error('slurm/defunct-key', keyOf(pair), `${status} ${format.daemon} will not start.`, { fix })
    : warning('slurm/defunct-key', keyOf(pair), `${status} Slurm complains of it in the log.`, { fix });
}

function checkPresence(pair: Pair, { name, type }: Key, { format }: Config): Finding | undefined {
  const { document, end, lacksValue } = pair;
  const isCut = type.isSecret === true && document.text[end] === '#' && pair.valueEnd === end;
  if (!lacksValue && !isCut) return undefined;
  const escape = isCut ? inserting(end, '\\', 'Write the # as \\#') : undefined;
  if (!lacksValue) {
    const message = 'A # starts a comment even here, so the rest of the password is lost.';
    return warning('slurm/cut-password', { document, start: end, end: end + 1 }, message, { fix: escape });
  }
  const message = `${name} has no value${isCut ? ', since # starts a comment' : ''}. ${format.daemon} will not start.`;
  return error('slurm/missing-value', pair, message, { fix: escape ?? removing(pair, `Remove ${name}`) });
}

/** `Type= File=x` gives Type the value `File=x`. */
function swallowedPair(
  pair: Pair,
  { name }: Key,
  keys: KeyTable,
  faults: readonly Fault[],
): Finding | undefined {
  if (pair.valueStart === pair.equalsEnd || pair.valueEnd < pair.end) return undefined;
  if (!keys.has(/^(\w+)=/.exec(pair.value)?.[1]?.toLowerCase() ?? '')) return undefined;
  const at = { document: pair.document, start: pair.start, end: pair.equalsEnd };
  const fix = replacing({ start: pair.start, end: pair.valueStart }, '', `Remove ${name}`);
  const report = faults.some(isFatal) ? error : warning;
  return report(
    'slurm/missing-value',
    at,
    `${name} has no value, so Slurm takes the next pair as its value.`,
    { fix },
  );
}

/** A backslash with no space on either side makes the next line's pair part of this value. */
function joinedLine(pair: Pair, keys: KeyTable, faults: readonly Fault[]): Finding | undefined {
  const { document, valueStart, valueEnd, value } = pair;
  if (valueEnd - valueStart === value.length) return undefined;
  const joint = /\\\r?\n(\w+)=/.exec(document.text.slice(valueStart, valueEnd));
  const next = joint?.[1]?.toLowerCase() ?? '';
  if (!joint || !(keys.has(next) || next === 'nodename' || next === 'partitionname')) return undefined;
  const at = { document, start: valueStart + joint.index, end: valueStart + joint.index + 1 };
  const report = faults.some(isFatal) ? error : warning;
  return report('slurm/syntax', at, 'This backslash makes the next line part of the value.', {
    fix: replacing(at, '', 'Remove the backslash'),
  });
}

function isFatal({ outcome }: Fault): boolean {
  return outcome === 'fatal';
}

function pastedCharacter(
  pair: Pair,
  { type }: Key,
  faults: readonly Fault[],
  { format }: Config,
): Finding | undefined {
  if (pair.valueEnd < pair.end || !hasBadCharacter(pair.value)) return undefined;
  if (type.names === 'devices' || faults.some(isFatal)) {
    return badCharacter(pair, `${format.daemon} will not start.`);
  }
  return badCharacter(pair, /\s\w+=/.test(pair.value) ? 'The pair after it is lost.' : undefined);
}

function describe(
  { outcome, message, item, replacement }: Fault,
  pair: Pair,
  key: Key,
  config: Config,
): Finding {
  const at = item ? valueOf(pair, item.offset, item.offset + item.text.length) : valueOf(pair);
  const isExact = at.end - at.start === (item?.text ?? pair.value).length;
  const fix = replacement !== undefined && isExact ? replacing(at, replacement) : undefined;
  const text = `${key.name}: ${message}`;
  switch (outcome) {
    case 'fatal':
      return error('slurm/invalid-value', at, `${text} ${config.format.daemon} will not start.`, { fix });
    case 'logged':
      return warning('slurm/invalid-value', at, `${text} Slurm complains of it in the log.`, { fix });
    case 'silent':
      return warning('slurm/doubtful-value', at, `${text} Slurm will not tell you.`, { fix });
    case 'unsure':
      return warning('slurm/doubtful-value', at, text, { fix });
  }
}
