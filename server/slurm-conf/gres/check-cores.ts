import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { plural } from '../../../core/text/plural';
import { replacing } from '../findings';
import { isShared } from '../slurm/node-gres';
import { coresOf, type Shape } from '../slurm/shape';
import { valueOf, type Pair } from '../syntax/parse';
import type { GresRecord } from './records';
import type { Verdict } from './verdicts';

type Range = readonly [low: number, high: number];

export function checkCoresEverywhere(name: string, records: readonly GresRecord[]): Verdict[] {
  const first = records.find(({ cores }) => cores);
  if (!first?.cores || isShared(name)) return [];
  const other = { at: first.cores, message: 'A line with Cores.' };
  const cause = `Some ${name} lines have Cores, but this one has none.`;
  return records
    .filter(({ cores, isSound }) => !cores && isSound)
    .map(({ name: pair, head, index }) => ({
      code: 'gres/cores',
      effect: index > first.index ? 'logs' : 'passes',
      cause,
      at: pair ?? head,
      other,
    }));
}

export function checkCores(pair: Pair, shape: Shape, release: Release): Verdict | undefined {
  // Slurm reads a word such as `all` as core 0.
  const ranges: readonly Range[] = /^[a-z]+$/i.test(pair.value) ? [[0, 0]] : coreRanges(pair.value);
  const [total, at] = [coresOf(shape), valueOf(pair)];
  if (ranges.some(([low, high]) => low >= total || high >= total)) {
    const threads = shape.threadsPerCore > 1 ? ' Cores counts cores, not threads.' : '';
    const cause = `slurm.conf gives the node ${plural(total, 'core')}, so the last is ${total - 1}.${threads}`;
    return { code: 'gres/cores', effect: isAtLeast(release, '24.11') ? 'drains' : 'logs', cause, at };
  }
  if (!isAtLeast(release, '24.11') || !shape.hasSockets || ranges.some(([low, high]) => low > high))
    return undefined;
  const size = shape.coresPerSocket;
  const merged = mergeRanges(ranges);
  const whole = mergeRanges(
    merged.map(([low, high]) => [low - (low % size), high - (high % size) + size - 1]),
  );
  const sockets = sizeOf(whole) / size;
  if (sizeOf(merged) < sizeOf(whole)) {
    const fix =
      sockets === 1 || !isAtLeast(release, '25.11')
        ? replacing(at, whole.map((range) => range.join('-')).join(','))
        : undefined;
    return {
      code: 'gres/cores',
      effect: 'drains',
      cause: `From Slurm 24.11, Cores must cover whole sockets, here of ${plural(size, 'core')}.`,
      at,
      fix,
    };
  }
  if (!isAtLeast(release, '25.11') || sockets <= 1 || sockets === shape.sockets) return undefined;
  return {
    code: 'gres/cores',
    effect: 'drains',
    cause: `In Slurm ${release}, Cores must be one socket or the whole node.`,
    at,
  };
}

/** How many different cores a value names. */
export function countCores(value: string): number {
  return sizeOf(mergeRanges(coreRanges(value)));
}

/** Slurm skips any character that it does not expect. */
function coreRanges(value: string): Range[] {
  return value.split(',').flatMap((item) => {
    const plain = /^(\d+)-(\d+)$/.exec(item);
    if (plain) return [[Number(plain[1]), Number(plain[2])] as const];
    const [low, high = low] = item
      .replace(/:.*|[^\d-]/gs, '')
      .split('-')
      .filter((digits) => digits !== '')
      .map(Number);
    return low === undefined || high === undefined || item.startsWith('0x') ? [] : [[low, high] as const];
  });
}

function mergeRanges(ranges: readonly Range[]): Range[] {
  const merged: [number, number][] = [];
  for (const [low, high] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && low <= last[1] + 1) last[1] = Math.max(last[1], high);
    else merged.push([low, high]);
  }
  return merged;
}

function sizeOf(ranges: readonly Range[]): number {
  return ranges.reduce((sum, [low, high]) => sum + Math.max(0, high - low + 1), 0);
}
