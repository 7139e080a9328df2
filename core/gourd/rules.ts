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
  'unknown-key': ['error', 'The table has no such key. A warning in a `fetch`, where it is ignored.'],
  'missing-key': ['error', 'A required key or table is absent.'],
  'wrong-type': ['error', 'A value is of the wrong type, such as a number where a string belongs.'],
  'invalid-value': ['error', 'A value is of the right type, but empty, out of range or malformed.'],
  'invalid-duration': [
    'error',
    "A time is not a duration such as `1h 30min`, or a checkpoint's signal would come before the run has started.",
  ],
  'invalid-mail-type': ['error', '`mail_type` names an event that Slurm does not know.'],
  'invalid-begin': ['error', '`begin` is not a time that Slurm understands.'],
  'invalid-regex': [
    'error',
    "A regular expression does not compile, or a metric's has no group. A warning where Gourd would match otherwise.",
  ],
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
    'A name is empty, malformed or reserved. A warning if it contains `_i_`, or hides a built-in placeholder.',
  ],
  'empty-input': ['error', 'An input has no `file`, `glob`, `fetch` or `arguments`.'],
  'unknown-placeholder': [
    'error',
    'A `{name}` in a command or in `env` is neither a parameter nor built in.',
  ],
  'misplaced-placeholder': [
    'error',
    'A placeholder has no value where it stands, or would not stay text there.',
  ],
  'shell-syntax': [
    'error',
    'A command leaves a quote or a bracket open. A warning where its words or lines will not be read as they seem to be meant.',
  ],
  'environment-path': [
    'warning',
    "A program is named by its path in a Python environment, which does not travel with the project's files.",
  ],
  'empty-range': ['error', "A range's steps lead away from its end. A warning if the first step passes it."],
  'endless-range': ['error', 'A range never reaches its end, or has none.'],
  'rival-resources': [
    'error',
    'One table asks for a resource in two ways, of which Slurm takes one. A warning if the rival is in `additional_args`.',
  ],
  'unknown-parameter': ['error', 'An argument names a parameter or subparameter that is not declared.'],
  'parameter-kind': [
    'error',
    'A parameter that has subparameters is used as a whole, or one that has values is used by a subparameter.',
  ],
  'unused-parameter': ['warning', 'No command, variable or input uses the parameter or subparameter.'],
  'empty-parameter': ['error', 'A parameter that is used has no values, so nothing would run with it.'],
  'unequal-subparameters': ['error', 'The subparameters of one parameter differ in length.'],
  'unexpanded-argument': [
    'warning',
    'Something like `param|`, `{name}`, `$NAME` or a range stands where it is passed on as plain text.',
  ],
  'relative-argument': [
    'warning',
    'An argument is a path that the run will not find: a `binary` works in an empty folder, perhaps on another host.',
  ],
  'unknown-program': ['error', '`next` or `after` names a program that is not declared.'],
  'repeated-next': ['warning', '`next` or `after` names a program twice; it counts once.'],
  cycle: ['error', 'Programs wait for one another in a circle, through `next` or `after`.'],
  'label-tie': ['warning', 'Two labels have the same priority; where both match, the first declared wins.'],
  'unused-label': ['info', 'There are labels, but no program has an afterscript for them to match.'],
  'rerun-default': [
    'hint',
    'A label leaves out `rerun_by_default`, which Trellis takes as false and Gourd as true. A warning in strict mode.',
  ],
  'missing-account': ['warning', 'In strict mode: `[slurm]` has no `account`, which Gourd requires.'],
  'reserved-option': [
    'error',
    '`additional_args` has an option of sbatch with which Trellis could not follow the jobs, such as `--array`.',
  ],
  'missing-limits': [
    'warning',
    'A program with `checkpoint` has no time limit; or in strict mode, `[slurm]` comes without the limits that Gourd needs.',
  ],
  'missing-file': [
    'error',
    'A path names nothing that can be read. A warning in `command`, `links`, `workdir` and `files`.',
  ],
  'wrong-file-type': ['error', 'A path names a folder where a file belongs, or the reverse.'],
  'not-executable': [
    'error',
    'A program or afterscript lacks the permission to execute. A warning in a command, and for a script with no `#!` line.',
  ],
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
