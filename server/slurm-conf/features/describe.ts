import { NEWEST_RELEASE, OLDEST_RELEASE } from '../../../core/slurm/releases';
import type { Key } from '../keys/table';
import type { Availability, Word } from '../values/type';

/** More words than this are left to completion. */
const MAX_WORDS_SHOWN = 12;

/** A key's documentation, as Markdown. */
export function describeKey(key: Key): string {
  const facts = [
    `Type: ${describeType(key)}`,
    ...(key.default ? [`Default: ${describeDefault(key)}`] : []),
    `Releases: ${describeReleases(key)}`,
  ];
  return [`**${key.name}**`, key.description, facts.map((fact) => `- ${fact}`).join('\n')].join('\n\n');
}

export function describeType({ type: { label, words = [], isChoice } }: Key): string {
  if (!isChoice || words.length === 0 || words.length > MAX_WORDS_SHOWN) return label;
  return `${label}: ${words.map(({ name }) => `\`${name}\``).join(', ')}`;
}

/** A literal value is set as code, a description of one as prose. */
export function describeDefault({ default: value = '' }: Key): string {
  return /^$|^\w\S* /.test(value) ? value : `\`${value}\``;
}

export function describeReleases(key: Key): string {
  const defunct = key.defunct && (key.defunct.since ? `, defunct from ${key.defunct.since}` : ', defunct');
  const repeats =
    key.repeatsSince && key.repeatsSince !== OLDEST_RELEASE ? `, repeatable from ${key.repeatsSince}` : '';
  return span(key) + (defunct ?? '') + repeats;
}

export function describeWord(word: Word): string | undefined {
  const releases = word.since || word.until ? `Releases: ${span(word)}` : undefined;
  return [word.meaning, releases].filter(Boolean).join('\n\n') || undefined;
}

function span({ since = OLDEST_RELEASE, until = NEWEST_RELEASE }: Availability): string {
  return since === until ? since : `${since} to ${until}`;
}
