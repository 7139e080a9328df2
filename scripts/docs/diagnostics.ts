import { groupBy } from '../../core/group-by';
import type { Rule } from '../../core/text/problem';
import { GENERAL_RULES } from '../../server/check';
import { LANGUAGES } from '../../server/languages';
import { code, markdownTable } from '../markdown';

const INTRODUCTION = `# Diagnostics

<!-- Generated from the rules of each language by scripts/docs/diagnostics.ts. -->

Every problem that the editor underlines or \`trellis check\` prints has one of these codes, which stay the same
from release to release. The severity is the usual one. Only errors make \`trellis check\` fail.`;

export default function diagnosticsReference(): { path: string; text: string } {
  const rules = [...LANGUAGES.flatMap((language) => language.rules), ...GENERAL_RULES];
  const unique = [...new Map(rules.map((rule) => [rule.code, rule])).values()];
  const sections = [...groupBy(unique, familyOf)].flatMap(([family, members]) => [
    `## ${family}`,
    markdownTable(
      ['Code', 'Severity', 'Meaning'],
      members.map((rule) => [code(rule.code), rule.severity, rule.explanation]),
    ),
  ]);
  return { path: 'docs/reference/diagnostics.md', text: `${[INTRODUCTION, ...sections].join('\n\n')}\n` };
}

function familyOf(rule: Rule): string {
  return rule.code.slice(0, rule.code.indexOf('/'));
}
