import type { Problem, Rule, Severity, Span } from '../../core/text/problem';

const RULES = {
  'unknown-option': [
    'warning',
    'sbatch has no such option, and refuses the script unless a plugin adds it. List the options of your plugins in `trellis.sbatch.pluginOptions`. An error for what no plugin would add: a letter, a slip, or an option of another release.',
  ],
  'ambiguous-option': ['error', 'The abbreviation fits several options.'],
  'missing-value': ['error', 'The option needs a value. Without one, sbatch takes the next option for it.'],
  'invalid-value': ['error', 'The value is not of the form that the option takes, or the option takes none.'],
  'stray-word': ['error', 'A word is neither an option nor its value, as after an unquoted space.'],
  'open-quote': ['error', 'A quote is not closed on its line.'],
  'conflicting-options': [
    'error',
    'Two options exclude each other, as `--mem` and `--mem-per-cpu` do, or their values cannot both hold.',
  ],
  'missing-option': [
    'warning',
    'The option needs another, which neither the script nor, perhaps, the command line gives.',
  ],
  'log-folder': [
    'warning',
    'Slurm cannot open the file of `--output` or `--error`, so the job fails as it starts.',
  ],
  placeholder: ['warning', 'Words in angle brackets, as in an example, have not been replaced.'],
  'repeated-option': ['info', 'The option is given again further down, and only the last value counts.'],
  'not-expanded': [
    'warning',
    'sbatch reads directives itself, so `$NAME` and `~` stay as they are. An error where sbatch then refuses the value.',
  ],
  'ignored-directive': [
    'warning',
    'sbatch takes the line for a comment: it comes after the first command, is indented, or misspells `#SBATCH`.',
  ],
  'missing-interpreter': ['error', 'A batch script must begin with `#!` and the path of an interpreter.'],
  'line-ends': [
    'error',
    'sbatch refuses a script with Windows line ends, and finds no directive if lines end in a carriage return alone.',
  ],
  'too-many-directives': ['info', 'The script has more directives than Trellis checks.'],
  encoding: ['error', 'sbatch refuses a script that starts with a byte-order mark or is in UTF-16.'],
} as const satisfies Record<string, readonly [Severity, string]>;

export const SBATCH_RULES: readonly Rule[] = Object.entries(RULES).map(([name, [severity, explanation]]) => ({
  code: `sbatch/${name}`,
  severity,
  explanation,
}));

export function problem(
  rule: keyof typeof RULES,
  span: Span,
  message: string,
  more: Partial<Problem> = {},
): Problem {
  return { code: `sbatch/${rule}`, severity: RULES[rule][0], span, message, ...more };
}

export function fix(title: string, span: Span, text: string): Pick<Problem, 'fixes'> {
  return { fixes: [{ title, edits: [{ span, text }] }] };
}

export function changeTo(span: Span, text: string | undefined): Pick<Problem, 'fixes'> {
  return text === undefined ? {} : fix(`Change to ${text}`, span, text);
}
