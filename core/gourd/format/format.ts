// The one description of gourd.toml. Validation, completion, hover and the reference all derive from it.
import { PARAMETER } from './parameter';
import { FETCH, PROGRAM } from './program';
import { listOf, named, type Shape, table } from './shape';
import { LIMITS, SLURM } from './slurm-tables';
import {
  flag,
  oneOf,
  path,
  pattern,
  regex,
  shellLines,
  strings,
  text,
  textWhere,
  variables,
  wholeNumber,
} from './values';

export const INPUT = table({
  file: {
    shape: path('file'),
    doc: "A file that becomes the programs' stdin.",
    example: '"inputs/small.txt"',
    exclusive: true,
  },
  glob: {
    shape: pattern,
    exclusive: true,
    doc: "A pattern of files. Each match makes an input of its own, and becomes the programs' stdin.",
    example: '"inputs/*.txt"',
  },
  fetch: {
    shape: FETCH,
    exclusive: true,
    doc: "A file to download for the programs' stdin, and where to keep it. Gourd takes only the table form.",
    example: '{ url = "https://example.org/large.txt", store = "downloads/large.txt" }',
  },
  arguments: {
    shape: strings({ ...text, role: 'argument' }),
    doc: 'The arguments that come after the program\'s. `"param|x"` and `"subparam|x.a"` take each value of a parameter, and `"path|data/*.csv"` each matching path; every combination makes an input.',
    otherwise: 'none',
    example: '["--size", "param|size"]',
  },
  group: {
    shape: text,
    doc: 'A name by which results can be grouped.',
    otherwise: 'none',
    example: '"small"',
  },
});

const LABEL = table({
  regex: {
    shape: regex,
    doc: "The label applies when this is found anywhere in the afterscript's output. The syntax is RE2's: no look-around and no back-references.",
    required: true,
    example: "'error'",
  },
  priority: {
    shape: wholeNumber(0),
    doc: 'Of the labels that match, the highest wins; of equals, the one declared first.',
    otherwise: '`0`',
    example: '1',
  },
  rerun_by_default: {
    shape: flag,
    doc: 'Whether a run with this label counts as failed, and is picked for a rerun.',
    otherwise: '`false` (in Gourd, `true`)',
    example: 'false',
  },
});

const METRIC = table({
  regex: {
    shape: regex,
    doc: "Finds the metric in the output: its first group is the value. The syntax is RE2's.",
    otherwise: 'what is printed as `NAME=value`, `NAME: value` or in a line of JSON',
    example: "'took ([0-9.]+) s'",
  },
  file: {
    shape: {
      ...textWhere('a path', (value) => value !== ''),
      choices: { stderr: "The run's standard error" },
    },
    doc: `A file of the run's folder to read it from, or \`"stderr"\`.`,
    otherwise: 'stdout',
    example: '"stderr"',
  },
  take: {
    shape: oneOf({ last: 'The last value printed', min: 'The lowest', max: 'The highest' }),
    doc: 'Which value stands for the run, when the metric is printed more than once.',
    otherwise: '`"last"`',
    example: '"min"',
  },
  goal: {
    shape: oneOf({ min: 'Lower is better', max: 'Higher is better' }),
    doc: 'Which way is better. The results lead with the first metric that has a goal.',
    otherwise: 'none',
    example: '"min"',
  },
});

export const CONFIG_FORMAT: Shape = table({
  output_path: {
    shape: path('folder'),
    doc: "The folder for the runs' stdout and stderr, and for the files that they write.",
    otherwise: '`"experiments"`',
    gourdNeeds: true,
    example: '"experiments"',
  },
  metrics_path: {
    shape: path('folder'),
    doc: "The folder for the runs' measurements: exit status, times and memory. It may be the same as the others.",
    otherwise: '`"experiments"`',
    gourdNeeds: true,
    example: '"experiments"',
  },
  experiments_folder: {
    shape: path('folder'),
    doc: 'The folder for the record of each experiment.',
    otherwise: '`"experiments"`',
    gourdNeeds: true,
    example: '"experiments"',
  },
  input_schema: {
    shape: path('file'),
    doc: 'A TOML file of further `[[input]]` tables, for lists that a script writes.',
    otherwise: 'none',
    example: '"inputs.toml"',
  },
  repeat: {
    shape: wholeNumber(1),
    doc: 'How many times each program runs on each input, for statistics.',
    otherwise: '`1`',
    example: '5',
    trellisOnly: true,
  },
  sample: {
    shape: wholeNumber(1),
    doc: "Run only so many settings of each program's parameters, each on every input and with all its repetitions. The choice is pseudo-random and fixed: raising the number keeps the earlier ones.",
    otherwise: 'all settings',
    example: '20',
    trellisOnly: true,
  },
  files: {
    shape: strings({ ...pattern, role: undefined }),
    doc: "Globs that add to the project's files or, after a `!`, leave some out. A file that git ignores is sent to a host only if it is named here.",
    otherwise: "what git does not ignore under the config's folder",
    example: '["data/small.csv", "!notebooks"]',
    trellisOnly: true,
  },
  links: {
    shape: { ...named(textWhere('a path', (value) => value !== '')), noun: 'a table of names and paths' },
    doc: "Names in each run's folder for paths on the host, such as a data set. Nothing is copied.",
    otherwise: 'none',
    example: '{ data = "/scratch/me/data" }',
    trellisOnly: true,
  },
  env: {
    shape: variables,
    doc: 'Environment variables for every program. Their values may hold placeholders. `PYTHONUNBUFFERED` is `1` unless it is set here.',
    otherwise: 'none',
    example: '{ OMP_NUM_THREADS = 1 }',
    trellisOnly: true,
  },
  setup: {
    shape: shellLines,
    doc: "Shell lines that prepare the runs' environment, starting in the project's folder on the host. They are not measured, and run once a task, not once a run.",
    otherwise: 'none',
    example: '[". .venv/bin/activate"]',
    trellisOnly: true,
  },
  stop_after_failures: {
    shape: wholeNumber(1),
    doc: 'Once so many runs have failed, no more are started. The rest stay unscheduled.',
    otherwise: 'never',
    example: '3',
    trellisOnly: true,
  },
  warn_on_label_overlap: {
    shape: flag,
    doc: 'Whether to warn when several labels fit the output of one afterscript.',
    otherwise: '`false`',
    example: 'true',
    trellisOnly: true,
  },
  wrapper: {
    shape: text,
    doc: "The path of Gourd's wrapper. Trellis accepts it and does not use it: it has a runner of its own.",
    example: '"gourd_wrapper"',
  },
  program: {
    shape: named(PROGRAM),
    doc: 'A program to run on every input. It needs exactly one of `command`, `binary`, `fetch` and `git`.',
    alias: 'programs',
  },
  input: {
    shape: named(INPUT),
    doc: 'What the programs run on: stdin from at most one of `file`, `glob` and `fetch`, or `arguments`, or both. Without any, each program runs once for each setting of its parameters.',
    alias: 'inputs',
    gourdNeeds: true,
  },
  parameter: {
    shape: named(PARAMETER),
    doc: 'Values to sweep over: `values`, a range or subparameters. A command uses it as `{NAME}`, an input as `param|NAME`. Under `[parameter]`, `lr = [0.1, 0.01]` is short for a table with `values`.',
    alias: 'parameters',
  },
  label: { shape: named(LABEL), doc: 'A verdict on runs, given by what their afterscript prints.' },
  metric: {
    shape: named(METRIC),
    doc: "A number to read from each run's output. What a `command` prints as `name=value` needs no table, but for a goal.",
    trellisOnly: true,
  },
  slurm: { shape: SLURM, doc: "How jobs are submitted. What it leaves out is the cluster's default." },
  resource_limits: {
    shape: LIMITS,
    doc: "What each run may use on Slurm. What it leaves out is the cluster's default.",
  },
  local: {
    shape: table({
      num_threads: {
        shape: wholeNumber(0),
        doc: 'How many runs go at once without Slurm. With `0`, all of them do.',
        otherwise: 'one for each processor',
        gourdNeeds: true,
        example: '4',
      },
      enforce_limits: {
        shape: flag,
        doc: 'Whether to hold local runs to their time and memory, and to share out processors and GPUs by what each asks for.',
        otherwise: '`false`',
        example: 'true',
        trellisOnly: true,
      },
    }),
    doc: 'How runs go without Slurm.',
  },
});

/** The file that `input_schema` names. */
export const SCHEMA_FORMAT: Shape = table({
  input: {
    shape: listOf(INPUT, 'a list of [[input]] tables'),
    doc: "One more input, named by its place in the file. Its paths start at the config's folder.",
    alias: 'inputs',
  },
});
