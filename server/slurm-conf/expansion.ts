import { countHosts, firstHosts, HostlistError, tryParseHostlist } from '../../core/slurm/hostlist';
import { TextCache } from '../../core/text/cache';
import { formatCount } from './values/numbers';
import { warning, type Finding } from './findings';
import { MAX_NAMES_PER_CONFIG, MAX_NAMES_PER_LIST } from './limits';
import { valueOf, type Pair } from './syntax/parse';

/** Longer text between ranges is no host name or device, and many copies of it would fill memory. */
const MAX_NAME_LENGTH = 1024;

const expansions = new TextCache<readonly string[]>(
  8_000_000,
  (names) => names.length * (names[0]?.length ?? 0),
);

/** Expands the hostlists of one configuration, within a budget. */
export class Expander {
  /** Why a list was not expanded, for the first that was too large. */
  refusal: Finding | undefined;
  private spent = 0;

  /** Undefined for a list that is malformed, too large or yet to be filled in. */
  expand(pair: Pair): readonly string[] | undefined {
    if (pair.hasPlaceholder) return undefined;
    const known = expansions.get(pair.value);
    if (known) return this.spend(known.length, pair) ? known : undefined;
    if (!/[[\],\s]/.test(pair.value)) return pair.value === '' ? [] : [pair.value];
    const list = tryParseHostlist(pair.value);
    if (list instanceof HostlistError) return undefined;
    const count = countHosts(list);
    const isLong = list.some(
      ({ groups, tail }) =>
        groups.reduce(
          (sum, { prefix, ranges }) => sum + prefix.length + (ranges[0]?.width ?? 0),
          tail.length,
        ) > MAX_NAME_LENGTH,
    );
    return this.spend(isLong || count > MAX_NAMES_PER_LIST ? Infinity : count, pair)
      ? expansions.add(pair.value, (text) => firstHosts(text, count))
      : undefined;
  }

  /** Takes other work that grows with the number of names from the same budget. */
  spend(count: number, pair: Pair): boolean {
    if (this.spent + count <= MAX_NAMES_PER_CONFIG) {
      this.spent += count;
      return true;
    }
    const limits = `${formatCount(MAX_NAMES_PER_LIST)} names a list and ${formatCount(MAX_NAMES_PER_CONFIG)} in all`;
    this.refusal ??= warning(
      'slurm/limit',
      valueOf(pair),
      `Trellis expands up to ${limits}, so not every node is checked.`,
    );
    return false;
  }
}
