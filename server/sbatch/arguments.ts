// Reads words as getopt does: abbreviations, clusters of letters, and values joined or apart.
import type { Span } from '../../core/text/problem';
import type { Asked } from '../cluster/request';
import { ALIASES, OPTIONS, type SbatchOption } from './options';
import type { Word } from './script';

/** One use of an option. */
export interface Use {
  /** As typed, such as `--part` or `-p`. */
  readonly written: string;
  readonly span: Span;
  /** Undefined when it is unknown, or could be several. */
  readonly option?: SbatchOption;
  readonly value?: Asked<string>;
  /** Whether the value is a word of its own. */
  readonly isApart: boolean;
  readonly isTemplated: boolean;
}

/** The options of one job, or of one component of a heterogeneous job. */
export interface Component {
  readonly uses: readonly Use[];
  /** Words that are neither an option nor its value, each with the option before it. */
  readonly strays: readonly { readonly word: Word; readonly after?: Use }[];
}

const BY_NAME = new Map(OPTIONS.map((option) => [option.name, option]));
const BY_LETTER = new Map(OPTIONS.map((option) => [option.letter, option]));
const SPELLINGS = [...BY_NAME.keys(), ...ALIASES.keys()];

/** The options that a long name may stand for: itself, or else all that it abbreviates. */
export function optionsNamed(name: string): SbatchOption[] {
  const spellings = SPELLINGS.includes(name) ? [name] : SPELLINGS.filter((known) => known.startsWith(name));
  const options = [...new Set(spellings.flatMap((known) => BY_NAME.get(ALIASES.get(known) ?? known) ?? []))];
  // An abbreviation that worked before a newer option came is given the benefit of the doubt.
  const established = options.filter(({ isRecent }) => !isRecent);
  return established.length > 0 ? established : options;
}

/** `lines` are the words of each directive. */
export function readComponents(lines: readonly (readonly Word[])[]): Component[] {
  const components: (readonly Word[])[][] = [[]];
  for (const words of lines) {
    if (words.some(({ text }) => /^(hetjob|packjob)$/i.test(text))) components.push([]);
    else components.at(-1)?.push(words);
  }
  return components.map(readComponent);
}

/** The value that counts: the last one given. */
export function valueOf({ uses }: Component, name: string): Asked<string> | undefined {
  const use = lastUse(uses, name);
  return use && isLiteral(use) ? use.value : undefined;
}

export function has({ uses }: Component, name: string): boolean {
  return lastUse(uses, name) !== undefined;
}

/** Whether the value is what sbatch will get, rather than something to be filled in. */
function isLiteral({ isTemplated, value }: Use): boolean {
  return !isTemplated && !value?.value.includes('$');
}

function lastUse(uses: readonly Use[], name: string): Use | undefined {
  return uses.findLast(({ option }) => option?.name === name);
}

function readComponent(lines: readonly (readonly Word[])[]): Component {
  const uses: Use[] = [];
  const strays: Component['strays'][number][] = [];
  for (const words of lines) {
    words.forEach((word, place) => {
      const last = uses.at(-1);
      // sbatch would also take the next line's option for a missing value, which nobody means.
      const isValue = last && wantsValue(last) && (place > 0 || !word.text.startsWith('-'));
      if (isValue && (last.option || !word.text.startsWith('-'))) {
        uses[uses.length - 1] = { ...last, value: valueIn(word, 0), isApart: true };
      } else if (/^--?[^-]/.test(word.text)) {
        uses.push(...(word.text.startsWith('--') ? [longUse(word)] : shortUses(word)));
      } else {
        strays.push({ word, after: place > 0 ? last : undefined });
      }
    });
  }
  return { uses, strays };
}

/** An unknown option may be a plugin's, and take a value. */
function wantsValue({ option, value }: Use): boolean {
  return !value && (!option || option.takes === 'value');
}

function longUse(word: Word): Use {
  const [written = ''] = word.text.split('=', 1);
  const [option, other] = optionsNamed(written.slice(2));
  return {
    written,
    span: { start: word.span.start, end: word.span.start + written.length },
    option: other ? undefined : option,
    value: written === word.text ? undefined : valueIn(word, written.length + 1),
    isApart: false,
    isTemplated: word.isTemplated,
  };
}

function shortUses(word: Word): Use[] {
  const uses: Use[] = [];
  for (let at = 1; at < word.text.length; at++) {
    const letter = word.text.charAt(at);
    const option = BY_LETTER.get(letter);
    const span = { start: word.span.start + (at === 1 ? 0 : at), end: word.span.start + at + 1 };
    const endsWord = option?.takes !== 'nothing';
    const value = endsWord && at + 1 < word.text.length ? valueIn(word, at + 1) : undefined;
    uses.push({ written: `-${letter}`, span, option, value, isApart: false, isTemplated: word.isTemplated });
    if (endsWord) break;
  }
  return uses;
}

/** The span leaves out the quotes round a value. */
function valueIn({ text, span }: Word, from: number): Asked<string> {
  const value = text.slice(from);
  const start = span.start + from;
  const quotes = Number(span.end - start === value.length + 2);
  return { value, span: { start: start + quotes, end: span.end - quotes } };
}
