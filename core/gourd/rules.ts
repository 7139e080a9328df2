import type { Problem, Rule, Severity, Span } from '../text/problem';

const RULES = {
  syntax: ['error', 'The text is not valid TOML.'],
  'curly-quotes': ['error', 'A string is in typographic quotes.'],
  'invisible-character': ['error', 'A no-break or zero-width space stands outside a string.'],
  backslash: [
    'error',
    'A backslash starts an escape that was not meant, or separates the folders of a path.',
  ],
  encoding: [
    'error',
    'The file is not Unicode, so its accented letters cannot be read with certainty. A warning when only comments have them.',
  ],
  'too-large': [
    'error',
    'The file is past the limit on size, on tables, on keys and values, on nesting or on regular expressions.',
  ],
  'duplicate-key': ['error', 'A key or a table is defined twice, perhaps once in each spelling.'],
  'unknown-key': ['error', 'The table has no such key.'],
  'missing-key': ['error', 'A required key or table is absent.'],
  'wrong-type': ['error', 'A value is of the wrong type, such as a number where a string belongs.'],
  'invalid-value': ['error', 'A value is of the right type, but empty, out of range or malformed.'],
  'invalid-duration': ['error', 'A time limit is not a duration such as `1h 30min`.'],
  'invalid-mail-type': ['error', '`mail_type` names an event that Slurm does not know.'],
  'invalid-begin': ['error', '`begin` is not a time that Slurm understands.'],
  'invalid-regex': ['error', "A label's regular expression does not compile."],
  'suspicious-duration': [
    'warning',
    'A duration counts in months (`M`), where minutes (`m`) are likely meant.',
  ],
  spelling: [
    'warning',
    "A key is spelled as only Gourd's manual has it: a plural table name, or `cpu_limit`.",
  ],
  'exclusive-keys': ['error', 'A table has two keys of which only one may be given.'],
  'reserved-name': [
    'error',
    "A name is empty or reserved, or an input's name contains `_i_`. A warning for a program's.",
  ],
  'empty-input': ['error', 'An input has no `file`, `glob`, `fetch` or `arguments`.'],
  'unknown-parameter': ['error', 'An argument names a parameter or subparameter that is not declared.'],
  'parameter-kind': [
    'error',
    '`param|` names a parameter that has subparameters, or `subparam|` one that has values.',
  ],
  'unused-parameter': ['warning', 'No input uses the parameter or subparameter.'],
  'empty-parameter': ['error', 'A parameter that an input uses has no values, so the input would never run.'],
  'unequal-subparameters': ['error', 'The subparameters of one parameter differ in length.'],
  'unexpanded-argument': [
    'warning',
    'Something like `param|` or `path|` stands where it is passed on as plain text.',
  ],
  'relative-argument': [
    'warning',
    'An argument looks like a relative path, but each run works in a folder of its own.',
  ],
  'unknown-program': ['error', '`next` names a program that is not declared.'],
  'repeated-next': ['warning', '`next` names a program twice; it runs once.'],
  cycle: ['error', 'Programs follow one another in a circle.'],
  'label-tie': ['warning', 'Two labels have the same priority; where both match, the first declared wins.'],
  'unused-label': ['info', 'There are labels, but no program has an afterscript for them to match.'],
  'rerun-default': [
    'hint',
    'A label leaves out `rerun_by_default`, which Trellis takes as false and Gourd as true.',
  ],
  'missing-account': ['warning', '`[slurm]` has no `account`, which Gourd and many clusters require.'],
  'reserved-option': [
    'error',
    '`additional_args` has an option of sbatch with which Trellis could not follow the jobs, such as `--array`.',
  ],
  'missing-slurm': ['error', 'The experiment is being run on Slurm, but has no `[slurm]` table.'],
  'missing-limits': [
    'warning',
    'A program lacks a resource limit that Slurm runs need. An error when running on Slurm.',
  ],
  'missing-file': ['error', 'A path names nothing that can be read.'],
  'wrong-file-type': ['error', 'A path names a folder where a file belongs, or the reverse.'],
  'not-executable': ['error', 'A program or afterscript lacks the permission to execute.'],
  'download-clash': ['error', 'Two different URLs are stored at one path.'],
  'empty-glob': ['error', 'A pattern matches nothing, so its input would never run.'],
  'hidden-match': ['info', 'A wildcard matches a hidden file, such as `.DS_Store`.'],
  'glob-limit': ['error', 'The patterns match or search more files than the limit.'],
  'too-many-runs': ['error', 'The experiment is past the limit on runs or on arguments.'],
  'input-schema': ['error', 'The file that `input_schema` names has errors.'],
  strict: ['warning', 'In strict mode: Gourd 1.2.1 would refuse this.'],
} as const satisfies Record<string, readonly [Severity, string]>;

export type RuleName = keyof typeof RULES;

export const GOURD_RULES: readonly Rule[] = Object.entries(RULES).map(([name, [severity, explanation]]) => ({
  code: `gourd/${name}`,
  severity,
  explanation,
}));

export function problem(
  rule: RuleName,
  span: Span,
  message: string,
  more: Partial<Pick<Problem, 'severity' | 'fixes' | 'related'>> = {},
): Problem {
  return { code: `gourd/${rule}`, severity: RULES[rule][0], message, span, ...more };
}
