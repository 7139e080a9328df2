import { GOURD_RULES } from '../../core/gourd/rules';
import type { Problem } from '../../core/text/problem';
import type { Completion, Document, Language } from '../language';
import type { Workspace } from '../workspace';
import { freshAnalysis } from './analysis';
import { codeLenses, inlayHints, links } from './annotations';
import { completeHeader, completeKey } from './complete-keys';
import { completeValue } from './complete-values';
import { cursorAt } from './cursor';
import { hover } from './hover';
import { isConfigName, isGourdFile, projectOf } from './project';
import { foldingRanges, outline } from './structure';
import { definition, prepareRename, references, rename } from './symbols';

/** gourd.toml, and the input schema that one names. */
export const gourdLanguage = {
  id: 'gourd',
  rules: GOURD_RULES,
  matches: isConfigName,
  recognises: isGourdFile,
  check,
  complete,
  hover,
  outline,
  foldingRanges,
  links,
  definition,
  references,
  prepareRename,
  rename,
  inlayHints,
  codeLenses,
} satisfies Language;

async function check(document: Document, workspace: Workspace): Promise<Problem[]> {
  const { config, isSchema, toml } = projectOf(document, workspace);
  const analysis = await freshAnalysis(config, workspace);
  const problems = (isSchema ? analysis.schema?.problems : analysis.problems) ?? [];
  // A general TOML extension has claimed this file, and reports its syntax errors itself.
  const isShared =
    'languageId' in document &&
    document.languageId === 'toml' &&
    !isConfigName(document.path) &&
    !toml.unread;
  return problems.filter((problem) => !isShared || !toml.problems.includes(problem));
}

async function complete(document: Document, offset: number, workspace: Workspace): Promise<Completion[]> {
  const project = projectOf(document, workspace);
  const cursor = cursorAt(project.toml, offset);
  if (cursor?.kind === 'value') return completeValue(project, cursor, offset, workspace);
  if (cursor?.kind === 'header') return completeHeader(project, cursor);
  return cursor ? completeKey(project, cursor) : [];
}
