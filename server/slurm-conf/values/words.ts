import { isAtLeast, isRelease, type Release } from '../../../core/slurm/releases';
import { closest } from '../../../core/text/suggest';
import { quoted } from '../findings';
import {
  isAvailable,
  itemsOf,
  whyUnavailable,
  type Fault,
  type Item,
  type Outcome,
  type ValueType,
  type Word,
} from './type';

/** Words separated by spaces, or with their meanings. `name>=23.02` and `name<=23.11` bound the releases. */
export type WordList = string | Readonly<Record<string, string>>;

export interface WordRules {
  /** What Slurm does with a word that it does not know. */
  readonly unknown: Outcome;
  /** What it does with a near miss, where that is more certain. */
  readonly misspelt?: Outcome;
  /** Spellings that pass but are not offered. */
  readonly also?: RegExp;
  readonly keepsCase?: boolean;
  /** Sites and plugins add words of their own, so only a near miss is reported. */
  readonly isOpen?: boolean;
}

interface PluginRules extends Partial<WordRules> {
  readonly isList?: boolean;
  /** The name may be written without its `kind/`. */
  readonly allowsBare?: boolean;
}

const MAX_WORDS_IN_MESSAGE = 10;
/** More than any key has words. */
const MAX_WORDS_CHECKED = 200;

export function oneOf(list: WordList, rules: WordRules): ValueType {
  const words = wordsOf(list);
  const check = (text: string, release: Release) => checkWord({ text, offset: 0 }, words, rules, release);
  return { label: 'one word', words, isChoice: true, check };
}

export function listOf(list: WordList, rules: WordRules): ValueType {
  const words = wordsOf(list);
  const check = (value: string, release: Release) =>
    itemsOf(value)
      .slice(0, MAX_WORDS_CHECKED)
      .flatMap((item) => checkWord(item, words, rules, release) ?? []);
  return { label: 'a comma-separated list', words, isChoice: true, isList: true, check };
}

/** Options that Slurm searches the value for, ignoring the rest. */
export function options(list: WordList, also?: RegExp): ValueType {
  return listOf(list, { unknown: 'silent', isOpen: true, also });
}

export function plugin(kind: string, names: string, rules: PluginRules = {}): ValueType {
  const list = names.replace(/^|\s+/g, `$&${kind}/`);
  const bare = wordsOf(names).map(({ name }) => name);
  const also = rules.allowsBare ? new RegExp(`^(${bare.join('|')})$`) : rules.also;
  const type = (rules.isList ? listOf : oneOf)(list, { unknown: 'fatal', keepsCase: true, ...rules, also });
  return { ...type, label: rules.isList ? 'a comma-separated list of plugins' : 'a plugin' };
}

/** Adds a check that runs when the type's own finds nothing. */
export function refined(type: ValueType, further: NonNullable<ValueType['check']>): ValueType {
  const check = (value: string, release: Release) => {
    const faults = [type.check?.(value, release) ?? []].flat();
    return faults.length > 0 ? faults : further(value, release);
  };
  return { ...type, check };
}

/** A type that is checked as `later` from the release `first` on. */
export function changedIn(first: Release, earlier: ValueType, later: ValueType): ValueType {
  return {
    ...later,
    check: (value, release) => (isAtLeast(release, first) ? later : earlier).check?.(value, release),
  };
}

/** The word that an item such as `bf_window=60` uses. */
export function wordFor(text: string, words: readonly Word[], keepsCase = false): Word | undefined {
  const fold = (name: string) => (keepsCase ? stem(name) : stem(name).toLowerCase());
  const wanted = fold(text);
  return words.find(({ name }) => fold(name) === wanted);
}

function wordsOf(list: WordList): Word[] {
  const entries: [string, string?][] =
    typeof list === 'string' ? list.split(/\s+/).map((name) => [name]) : Object.entries(list);
  return entries.map(([notation, meaning]) => {
    const bound = (sign: string) => {
      const release = notation.split(sign)[1]?.slice(0, 5) ?? '';
      return isRelease(release) ? release : undefined;
    };
    const name = notation.replace(/[<>]=.*/, '');
    return { name, meaning, since: bound('>='), until: bound('<=') };
  });
}

function stem(text: string): string {
  const equals = text.indexOf('=');
  return equals < 0 ? text : text.slice(0, equals);
}

function checkWord(
  item: Item,
  words: readonly Word[],
  rules: WordRules,
  release: Release,
): Fault | undefined {
  const word = wordFor(item.text, words, rules.keepsCase);
  const isWhole = word?.name.endsWith('=') === true || !item.text.includes('=') || rules.isOpen;
  if (word && isWhole) {
    if (isAvailable(word, release)) return undefined;
    return { outcome: rules.unknown, item, message: `${stem(word.name)} ${whyUnavailable(word, release)}.` };
  }
  if (rules.also?.test(item.text)) return undefined;
  return unknownWord(item, words, rules, release);
}

function unknownWord(
  item: Item,
  words: readonly Word[],
  rules: WordRules,
  release: Release,
): Fault | undefined {
  const typed = stem(item.text);
  const names = words.filter((word) => isAvailable(word, release)).map(({ name }) => stem(name));
  const meant = nearMiss(typed, names);
  if (meant !== undefined && meant !== typed) {
    const message = `Slurm does not know ${quoted(typed)} here. Did you mean ${meant}?`;
    return {
      outcome: rules.misspelt ?? rules.unknown,
      item: { ...item, text: typed },
      message,
      replacement: meant,
    };
  }
  if (rules.isOpen) return undefined;
  const choice = names.length <= MAX_WORDS_IN_MESSAGE ? ` Use one of: ${names.join(', ')}.` : '';
  return { outcome: rules.unknown, item, message: `Slurm does not know ${quoted(item.text)} here.${choice}` };
}

/** A plugin's kind would make any two names look alike, so only the part after the slash is compared. */
function nearMiss(typed: string, names: readonly string[]): string | undefined {
  const tail = (name: string) => name.slice(name.lastIndexOf('/') + 1);
  const meant = closest(tail(typed), names.map(tail));
  return names.find((name) => tail(name) === meant);
}
