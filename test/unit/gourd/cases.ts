import { describe, expect, test } from 'vitest';
import { gourdLanguage } from '../../../server/gourd/language';
import type { LanguageSettings } from '../../../server/workspace';
import type { Project } from '../../lab/project';
import { applyEdits, documentIn, mark, unmark, workspaceWith } from './fixture';

/** The text with its marked problems; their code; words of the first message; a part of the text once it is fixed. */
export type Case = [marked: string, code: string, words: string, fixed?: string];

export function casesIn(project: Project) {
  const check = (text: string, settings?: Partial<LanguageSettings>) =>
    gourdLanguage.check(documentIn(project, text), workspaceWith(settings));

  function cases(title: string, list: Case[], settings?: Partial<LanguageSettings>): void {
    describe(title, () => {
      for (const [marked, code, words, fixed] of list) {
        test(`${code}: ${/.*«.*/.exec(marked)?.[0]}`, async () => {
          const { text } = unmark(marked);
          const problems = await check(text, settings);
          expect(
            mark(
              text,
              problems.map(({ span }) => span),
            ),
          ).toBe(marked);
          expect([...new Set(problems.map((problem) => problem.code))]).toEqual([`gourd/${code}`]);
          expect(problems[0]?.message).toContain(words);
          if (fixed === undefined) return;
          const mended = applyEdits(text, problems[0]?.fixes?.[0]?.edits ?? []);
          expect(mended).toContain(fixed);
          expect(await check(mended, settings)).toEqual([]);
        });
      }
    });
  }

  return { check, cases };
}
