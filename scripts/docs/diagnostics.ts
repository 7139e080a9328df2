import type { Rule } from '../../core/text/problem';
import { GENERAL_RULES } from '../../server/check';
import { LANGUAGES } from '../../server/languages';

const INTRODUCTION = `# Diagnostics

<!-- Generated from the rules of each language by scripts/docs/diagnostics.ts. -->

Every problem that the editor underlines or \`trellis check\` prints has one of these codes, which stay the same
from release to release. The severity is the usual one. Only errors make \`trellis check\` fail.`;

export default function diagnosticsReference(): { path: string; text: string } {
  const rules = [...LANGUAGES.flatMap((language) => language.rules), ...GENERAL_RULES];
  const unique = [...new Map(rules.map((rule) => [rule.code, rule])).values()];
  const sections = [...new Set(unique.map(familyOf))].map((family) =>
    [
      `## ${family}`,
      '',
      '| Code | Severity | Meaning |',
      '| --- | --- | --- |',
      ...unique.filter((rule) => familyOf(rule) === family).map(row),
    ].join('\n'),
  );
  return { path: 'docs/diagnostics.md', text: `${[INTRODUCTION, ...sections].join('\n\n')}\n` };
}

function familyOf({ code }: Rule): string {
  return code.slice(0, code.indexOf('/'));
}

function row({ code, severity, explanation }: Rule): string {
  return `| \`${code}\` | ${severity} | ${explanation.replace(/\s+/g, ' ').replaceAll('|', '\\|')} |`;
}
