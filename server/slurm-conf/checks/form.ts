import type { Edit } from '../../../core/text/problem';
import type { Document } from '../../language';
import { error, warning, type Finding } from '../findings';
import type { Format } from '../keys/table';
import type { Location } from '../syntax/parse';

const SPACES = '\u00a0\u2000-\u200a\u202f\u3000';
const INVISIBLES = '\u00ad\u200b\u200e\u200f\u2060\ufeff\0';
const QUOTES = '\u201c\u201d\u201e';
const BAD_CHARACTER = new RegExp(`[${SPACES}${INVISIBLES}${QUOTES}]`);
const KINDS = [
  {
    pattern: new RegExp(`[${SPACES}]`),
    name: 'a no-break or other special space',
    plain: ' ',
    fix: 'Use a plain space',
  },
  { pattern: new RegExp(`[${QUOTES}]`), name: 'a curly quote', plain: '"', fix: 'Use straight quotes' },
  {
    pattern: BAD_CHARACTER,
    name: 'an invisible character',
    plain: '',
    fix: 'Remove the invisible character',
  },
] as const;

/** The ways of saving a file that Slurm refuses. */
export function checkForm(document: Document, { daemon }: Format): Finding[] {
  const { text, encoding } = document;
  const at = { document, start: 0, end: Math.max(0, text.search(/\s|$/)) };
  const findings: Finding[] = [];
  if (encoding === 'utf-8-bom' || encoding === 'utf-16') {
    const form = encoding === 'utf-16' ? 'is saved as UTF-16' : 'starts with a byte-order mark';
    findings.push(
      error('slurm/encoding', at, `The file ${form}: save it as plain UTF-8. ${daemon} will not start.`),
    );
  }
  if (hasBareReturns(text)) {
    const edits = [{ span: { start: 0, end: text.length }, text: text.replaceAll('\r', '\n') }];
    const message = 'Lines end in a carriage return alone, so Slurm reads the whole file as one line.';
    findings.push(
      error('slurm/line-endings', at, message, { fix: { title: 'End lines with a line feed', edits } }),
    );
  }
  return findings;
}

export function hasBareReturns(text: string): boolean {
  return !text.includes('\n') && text.trimEnd().includes('\r');
}

export function hasBadCharacter(text: string): boolean {
  return BAD_CHARACTER.test(text);
}

/** Reports the first character in `token` that only looks plain, with a fix for all of them. */
export function badCharacter(token: Location, consequence: string | undefined): Finding {
  const { document, start, end } = token;
  const kindAt = (offset: number) => KINDS.find(({ pattern }) => pattern.test(document.text.charAt(offset)));
  const edits: Edit[] = [];
  for (let at = start; at < end; at++) {
    const kind = kindAt(at);
    if (kind) edits.push({ span: { start: at, end: at + 1 }, text: kind.plain });
  }
  const first = edits[0]?.span ?? token;
  const { name, fix } = kindAt(first.start) ?? KINDS[2];
  const message = `This is ${name}, which Slurm reads as part of a word. ${consequence ?? ''}`.trimEnd();
  const report = consequence === undefined ? warning : error;
  return report('slurm/bad-character', { document, ...first }, message, { fix: { title: fix, edits } });
}
