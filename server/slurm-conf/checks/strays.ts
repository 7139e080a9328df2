import type { Fix } from '../../../core/text/problem';
import { error, inserting, replacing, type Finding } from '../findings';
import type { Format, KeyTable } from '../keys/table';
import type { Pair, Statement, Stray } from '../syntax/parse';
import { badCharacter, hasBadCharacter } from './form';

interface Diagnosis {
  readonly message: string;
  readonly fix?: Fix;
}

/** Text outside any pair. It is never quoted, since it may be part of a password. */
export function checkStray(stray: Stray, statement: Statement, keys: KeyTable, { daemon }: Format): Finding {
  const stops = `${daemon} will not start.`;
  if (hasBadCharacter(stray.text)) return badCharacter(stray, stops);
  const before = statement.pairs.findLast((pair) => pair.end <= stray.start);
  const { message, fix } = statement.include
    ? { message: 'Include takes one path, without spaces or quotes.' }
    : (lookalike(stray, statement, keys) ??
      (before ? afterValue(stray, before) : { message: 'This is not Key=Value or a # comment.' }));
  return error('slurm/syntax', stray, `${message} ${stops}`, { fix });
}

/** The habits of other file formats. */
function lookalike(
  { text, start, document }: Stray,
  statement: Statement,
  keys: KeyTable,
): Diagnosis | undefined {
  const marker = /^(;+|\/\/)/.exec(text)?.[0];
  if (marker) {
    return { message: 'Comments start with #.', fix: replacing({ start, end: start + marker.length }, '#') };
  }
  if (start === statement.start && /^include(\s|$)/i.test(text)) {
    if (!/\s/.test(text)) return { message: 'Include needs a path.' };
    const indent = { start: document.text.lastIndexOf('\n', start) + 1, end: start };
    return {
      message: 'Include must start in the first column.',
      fix: replacing(indent, '', 'Remove the indentation'),
    };
  }
  if (start === statement.start && /^\[.*\]$/.test(text)) {
    return { message: 'This file has no sections.', fix: inserting(start, '# ', 'Make it a comment') };
  }
  const [, word = '', separator] = /^(\w+)(?:([ \t]*:[ \t]*|[ \t]+)\S|$)/.exec(text) ?? [];
  const key = keys.get(word.toLowerCase());
  if (!key) return undefined;
  const gap = { start: start + word.length, end: start + word.length + (separator?.length ?? 0) };
  return {
    message: `${key.name} needs = and a value.`,
    fix: separator ? replacing(gap, '=', 'Use =') : undefined,
  };
}

function afterValue(stray: Stray, before: Pair): Diagnosis {
  const isList = before.value.endsWith(',') || stray.text.startsWith(',');
  if (
    isList ||
    (/^\d+$/.test(before.value) && /^[a-z]+$/i.test(stray.text) && /^(purge|count)/.test(before.id))
  ) {
    const fix = replacing(
      { start: before.end, end: stray.end },
      stray.text.replace(/\s+/g, ''),
      'Remove the space',
    );
    return { message: 'A value ends at the first space, and this is left over.', fix };
  }
  const raw = stray.document.text.slice(before.valueStart, stray.end);
  const isSingleQuoted = /^'.*'$/.test(raw);
  const width = isSingleQuoted ? 1 : 0;
  const edits = [
    { span: { start: before.valueStart, end: before.valueStart + width }, text: '"' },
    { span: { start: stray.end - width, end: stray.end }, text: '"' },
  ];
  return {
    message: 'This is left over after a value. A value with spaces needs double quotes.',
    fix: raw.includes('"') ? undefined : { title: 'Put the value in double quotes', edits },
  };
}
