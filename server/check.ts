import { messageOf } from '../core/errors';
import type { Problem, Rule, Severity } from '../core/text/problem';
import { closest } from '../core/text/suggest';
import { MAX_FILE_BYTES, TOO_LARGE } from './disk';
import type { Document, Language } from './language';
import { silencesOf } from './silence';
import type { Workspace } from './workspace';

const FILE_RULES = {
  'trellis/unreadable-file': [
    'error',
    'The file is missing, is not a plain file, is too large or may not be read.',
  ],
  'trellis/unknown-file': [
    'error',
    'Neither the name nor the content says what kind of file this is. Name the kind with `check --as`.',
  ],
  'trellis/passed-over': [
    'info',
    "The file is in Slurm's configuration folder, but is of a kind that Trellis does not check.",
  ],
  'trellis/unknown-code': [
    'warning',
    'A `# trellis: ignore` comment names a code that this kind of file never has.',
  ],
  'trellis/internal-error': [
    'error',
    'A fault in Trellis stopped the check, so the file may have other problems.',
  ],
} as const satisfies Record<string, readonly [Severity, string]>;

const MAX_CODES_CHECKED = 1000;

/** The codes that concern a file as a whole, whatever its language. */
export const GENERAL_RULES: readonly Rule[] = Object.entries(FILE_RULES).map(
  ([code, [severity, explanation]]) => ({
    code,
    severity,
    explanation,
  }),
);

/** An editor's language id counts first, then the file's name, then its content. */
export function languageOf(
  languages: readonly Language[],
  document: Document,
  workspace: Workspace,
  id?: string,
): Language | undefined {
  return (
    languages.find((language) => language.id === id) ??
    languages.find((language) => language.matches(document.path)) ??
    languages.find((language) => !isTooLarge(document) && language.recognises?.(document, workspace))
  );
}

export function isTooLarge(document: Document): boolean {
  return document.text.length > MAX_FILE_BYTES;
}

/** A document's problems in the order of the text. A fault of ours is logged, and becomes a problem too. */
export async function checkDocument(
  language: Language,
  document: Document,
  workspace: Workspace,
  logFault: (error: unknown) => void,
): Promise<Problem[]> {
  if (isTooLarge(document)) return [unreadable(TOO_LARGE)];
  try {
    const { covers } = silencesOf(document);
    return [...(await language.check(document, workspace)), ...unknownCodes(language, document)]
      .filter(({ code, span }) => !covers(code, span.start))
      .sort((a, b) => a.span.start - b.span.start);
  } catch (error) {
    logFault(error);
    return [fileProblem('trellis/internal-error', `Trellis failed to check this file: ${messageOf(error)}`)];
  }
}

export function unreadable(reason: string): Problem {
  return fileProblem('trellis/unreadable-file', `This file was not checked: ${reason}.`);
}

export function fileProblem(code: keyof typeof FILE_RULES, message: string): Problem {
  return { code, severity: FILE_RULES[code][0], message, span: { start: 0, end: 0 } };
}

function unknownCodes({ rules }: Language, document: Document): Problem[] {
  return silencesOf(document)
    .named.slice(0, MAX_CODES_CHECKED)
    .flatMap(({ code, span }) => {
      if (rules.some((rule) => rule.code === code)) return [];
      const codes = rules.map((rule) => rule.code);
      const meant = codes.find((known) => known.endsWith(`/${code}`)) ?? closest(code, codes);
      const advice = meant ? `Did you mean ${meant}?` : 'Copy the code from the problem, with its slash.';
      const fixes = meant ? [{ title: `Change to ${meant}`, edits: [{ span, text: meant }] }] : [];
      const message = `No problem in this kind of file has the code ${code}. ${advice}`;
      return [{ ...fileProblem('trellis/unknown-code', message), span, fixes }];
    });
}
