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
import { isConfigName, isGourdFile, projectOf, schemaOf } from './project';
import { foldingRanges, outline } from './structure';
import { definition, prepareRename, references, rename } from './symbols';

/** gourd.toml, and the input schema that one names. */
export const gourdLanguage = {
  id: 'gourd',
  rules: GOURD_RULES,
  matches: isConfigName,
  recognises: isGourdFile,
  includedFiles,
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

function includedFiles(document: Document, workspace: Workspace): string[] {
  const schema = schemaOf(document, workspace);
  return schema ? [schema.path] : [];
}

async function check(document: Document, workspace: Workspace): Promise<Problem[]> {
  const { config, isSchema, toml } = projectOf(document, workspace);
  const analysis = await freshAnalysis(config, workspace);
  const problems = (isSchema ? analysis.schema?.problems : analysis.problems) ?? [];
  // Where a general TOML extension has claimed the file, it reports the syntax errors.
  if (document.languageId !== 'toml' || isConfigName(document.path) || toml.unread) return [...problems];
  const syntaxErrors = new Set(toml.problems.map(({ code, span }) => `${code} ${span.start}`));
  return problems.filter(({ code, span }) => !syntaxErrors.has(`${code} ${span.start}`));
}

async function complete(document: Document, offset: number, workspace: Workspace): Promise<Completion[]> {
  const project = projectOf(document, workspace);
  const cursor = cursorAt(project.toml, offset);
  if (cursor?.kind === 'value') return completeValue(project, cursor, offset, workspace);
  if (cursor?.kind === 'header') return completeHeader(project, cursor);
  return cursor ? completeKey(project, cursor) : [];
}
