import { parse, TomlError } from 'smol-toml';
import type { Problem } from '../../text/problem';
import { MAX_FILE_BYTES, MAX_PROBLEMS_PER_CODE } from '../limits';
import { problem } from '../rules';
import { explainSyntaxError, type SyntaxFault } from './mistakes';
import { ScanLimitError, scanToml } from './scan';
import { type Statement, textAt } from './syntax';
import { buildTree, type Clash, nameSpanOf, type Tree } from './tree';

export interface TomlDocument extends Tree {
  readonly text: string;

  /** Syntax errors, or the one limit that the text is past. */
  readonly problems: readonly Problem[];
  /** Past a limit, so the tree is empty. */
  readonly unread: boolean;
}

export const TOO_LARGE = `The file is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB.`;

/** Reads any text. smol-toml stops at the first error, so after one it is asked about each statement. */
export function parseToml(text: string): TomlDocument {
  let statements: Statement[];
  try {
    if (text.length > MAX_FILE_BYTES) throw new ScanLimitError(TOO_LARGE, 0);
    statements = scanToml(text);
  } catch (error) {
    if (!(error instanceof ScanLimitError)) throw error;
    const span = { start: error.offset, end: Math.min(text.length, error.offset + 1) };
    const problems = [problem('too-large', span, `${error.message} Trellis does not read it.`)];
    return { ...buildTree([]), text, problems, unread: true };
  }
  const tree = buildTree(statements);
  const whole = faultIn(text, 0);
  if (!whole) return { ...tree, text, problems: [], unread: false };

  const problems = tree.clashes.slice(0, MAX_PROBLEMS_PER_CODE).map(explainClash);
  for (const statement of statements) {
    if (problems.length >= MAX_PROBLEMS_PER_CODE) break;
    const alone = faultIn(textAt(text, statement.span), statement.span.start);
    if (!alone || alone.reason.includes('redefine')) continue;
    problems.push(...explainSyntaxError(text, alone, statement));
  }
  if (problems.length === 0) problems.push(...explainSyntaxError(text, whole));
  return { ...tree, text, problems, unread: false };
}

function faultIn(text: string, base: number): SyntaxFault | undefined {
  try {
    parse(text, { integersAsBigInt: 'asNeeded' });
    return undefined;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    let lineStart = 0;
    for (let line = 1; line < error.line; line++) lineStart = text.indexOf('\n', lineStart) + 1;
    const reason = /^(?:Invalid TOML document: )?(.*)/.exec(error.message)?.[1] ?? '';
    return { reason, offset: base + lineStart + error.column - 1 };
  }
}

function explainClash({ key, earlier }: Clash): Problem {
  return problem('duplicate-key', key.span, `"${key.name}" is already defined.`, {
    related: [{ span: nameSpanOf(earlier), message: 'First defined here.' }],
  });
}
