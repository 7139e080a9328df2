import { isAtLeast, RELEASES, type Release } from '../../../core/slurm/releases';

/** What a key's value may be. Checks, completion, hover and the reference all come from it. */
export interface ValueType {
  /** As in "a whole number". */
  readonly label: string;
  readonly words?: readonly Word[];
  /** The value is a comma-separated list. */
  readonly isList?: boolean;
  /** What the value names, for completion and hover. */
  readonly names?: 'nodes' | 'addresses' | 'devices' | 'partitions' | 'gres' | 'features' | 'switches';
  /** What a hover on the value works out. */
  readonly measures?: 'count' | 'megabytes' | 'cores' | 'time' | 'age';
  /** `words` are the values to choose from, not examples. */
  readonly isChoice?: boolean;
  /** Slurm's parser checks the value itself, before anything looks at the key. */
  readonly isParsedFirst?: boolean;
  /** The value must never be shown. */
  readonly isSecret?: boolean;
  readonly check?: (value: string, release: Release) => Fault | readonly Fault[] | undefined;
}

/** The releases that have a key or a word. An absent end is open. */
export interface Availability {
  readonly since?: Release;
  readonly until?: Release;
}

export interface Word extends Availability {
  /** Ends in `=` if it takes a value of its own. */
  readonly name: string;
  readonly meaning?: string;
}

/** The daemon exits, logs an error and carries on, or says nothing; or what it does depends on the site. */
export type Outcome = 'fatal' | 'logged' | 'silent' | 'unsure';

export interface Fault {
  readonly outcome: Outcome;
  readonly message: string;
  /** The part of the value at fault; all of it when absent. */
  readonly item?: Item;
  readonly replacement?: string;
}

/** A part of a value, and where in the value it starts. */
export interface Item {
  readonly text: string;
  readonly offset: number;
}

export function isAvailable({ since, until }: Availability, release: Release): boolean {
  return (!since || isAtLeast(release, since)) && (!until || isAtLeast(until, release));
}

/** As in "needs Slurm 24.05 or later, not 22.05". */
export function whyUnavailable({ since, until }: Availability, release: Release): string {
  return since && !isAtLeast(release, since)
    ? `needs Slurm ${since} or later, not ${release}`
    : `was removed in Slurm ${RELEASES.find((later) => !isAtLeast(until ?? later, later)) ?? release}`;
}

/** The items of a comma-separated list, without the empty ones. */
export function itemsOf(value: string): Item[] {
  const items: Item[] = [];
  let offset = 0;
  for (const text of value.split(',')) {
    if (text !== '') items.push({ text, offset });
    offset += text.length + 1;
  }
  return items;
}

/** Whether a comma-separated list holds a word, which is given in lower case. */
export function hasItem(value: string | undefined, word: string): boolean {
  return value?.toLowerCase().split(',').includes(word) ?? false;
}
