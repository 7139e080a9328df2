import { messageOf } from '../core/errors';
import type { Problem, Rule } from '../core/text/problem';
import { MAX_FILE_BYTES, TOO_LARGE } from './disk';
import type { Document, Language } from './language';
import type { Workspace } from './workspace';

const FILE_RULES = {
  'trellis/unreadable-file': 'The file is missing, is not a plain file, is too large or may not be read.',
  'trellis/unknown-file':
    'Neither the name nor the content says what kind of file this is. Name the kind with `check --as`.',
  'trellis/internal-error': 'A fault in Trellis stopped the check, so the file may have other problems.',
} as const;

/** The codes that concern a file as a whole, whatever its language. */
export const GENERAL_RULES: readonly Rule[] = Object.entries(FILE_RULES).map(([code, explanation]) => ({
  code,
  severity: 'error',
  explanation,
}));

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
    return (await language.check(document, workspace)).toSorted((a, b) => a.span.start - b.span.start);
  } catch (error) {
    logFault(error);
    return [fileProblem('trellis/internal-error', `Trellis failed to check this file: ${messageOf(error)}`)];
  }
}

export function unreadable(reason: string): Problem {
  return fileProblem('trellis/unreadable-file', `This file was not checked: ${reason}.`);
}

export function fileProblem(code: keyof typeof FILE_RULES, message: string): Problem {
  return { code, severity: 'error', message, span: { start: 0, end: 0 } };
}
