// The one description of gourd.toml. Validation, completion, hover and the reference all derive from it.
import { either, type Field, listOf, named, type Shape, table } from './shape';
import { begin, duration, gres, mailType, megabytes } from './slurm-values';
import {
  fetchText,
  flag,
  line,
  path,
  pattern,
  regex,
  strings,
  text,
  textWhere,
  url,
  wholeNumber,
  word,
} from './values';

const NEEDED_ON_SLURM = 'none, but Slurm runs need it';

export const LIMITS = table({
  time_limit: {
    shape: duration,
    doc: 'How long one run may take on Slurm, such as `"90s"`, `"5min"` or `"2d 4h"`. `m` is minutes; `M` is months.',
    otherwise: NEEDED_ON_SLURM,
    example: '"5min"',
  },
  cpus: {
    shape: wholeNumber(1),
    doc: 'The processors that one run gets.',
    otherwise: NEEDED_ON_SLURM,
    example: '1',
    alias: 'cpu_limit',
  },
  mem_per_cpu: {
    shape: megabytes,
    doc: "The memory for each of a run's processors, in megabytes.",
    otherwise: NEEDED_ON_SLURM,
    example: '512',
  },
  gres: {
    shape: gres,
    doc: 'GPUs and other generic resources for one run.',
    otherwise: 'none',
    example: '"gpu:1"',
    trellisOnly: true,
  },
});

const SBATCH_OPTION = table({
  name: {
    shape: textWhere("an option's name", (name) => /^-{0,2}\w[\w-]*$/.test(name)),
    doc: "The option's name, such as `qos`.",
    required: true,
    example: '"qos"',
  },
  value: {
    shape: text,
    doc: "The option's value; empty for an option that takes none.",
    required: true,
    example: '"normal"',
  },
});

export const SLURM = table({
  experiment_name: {
    shape: line,
    doc: "The name of the experiment's jobs in Slurm's queue.",
    required: true,
    example: '"experiment"',
  },
  output_folder: {
    shape: path('folder'),
    doc: "The folder for Slurm's own logs, which tell why a job never reached its program.",
    required: true,
    example: '"slurm-logs"',
  },
  partition: {
    shape: word("a partition's name"),
    doc: 'The partition to submit to, or several joined by commas.',
    required: true,
    example: '"compute"',
  },
  account: {
    shape: text,
    doc: 'The account that pays for the jobs. Gourd requires it.',
    otherwise: 'your default account',
    example: '"account"',
  },
  array_size_limit: {
    shape: wholeNumber(1),
    doc: 'The most tasks in one job array. More runs are split over several arrays.',
    otherwise: "the cluster's limit",
    example: '1000',
  },
  max_submit: {
    shape: wholeNumber(1),
    doc: 'The most tasks that you may have queued at once. The rest are submitted as room appears.',
    otherwise: "the cluster's limit",
    example: '500',
  },
  mail_type: {
    shape: mailType,
    doc: 'The events that Slurm sends mail about.',
    otherwise: '`"NONE"`',
    example: '"END,FAIL"',
  },
  mail_user: {
    shape: text,
    doc: "The address for Slurm's mail.",
    otherwise: 'your user on the cluster',
    example: '"me@example.org"',
  },
  begin: {
    shape: begin,
    doc: 'The earliest time at which the jobs may start. They are queued at once all the same.',
    otherwise: 'at once',
    example: '"now+1hour"',
  },
  additional_args: {
    shape: either(strings(line), named(SBATCH_OPTION), 'a list of strings, or named tables'),
    doc: 'More options for `sbatch`. Gourd takes only the table form: `qos = { name = "qos", value = "long" }`.',
    otherwise: 'none',
    example: '["--qos=long"]',
  },
  runs_per_task: {
    shape: wholeNumber(1),
    doc: 'How many runs share one array task, one after another. It spares short runs the wait for the scheduler; `time_limit` still holds for each.',
    otherwise: '`1`',
    example: '50',
    trellisOnly: true,
  },
  modules: {
    shape: strings(word("a module's name")),
    doc: 'Environment modules to load before the runs, in order.',
    otherwise: 'none',
    example: '["python/3.11"]',
    trellisOnly: true,
  },
});

const FETCH = either(
  fetchText,
  table({
    url: { shape: url, doc: 'What to download.', required: true, example: '"https://example.org/file"' },
    store: {
      shape: path('store'),
      doc: 'Where to keep the download. It is not fetched again while this file exists.',
      required: true,
      example: '"downloads/file"',
    },
  }),
  '"URL | path", or a table of url and store',
);

const GIT = table({
  git_uri: {
    shape: { ...textWhere("a repository's address", (uri) => /^[^\s-].*$/.test(uri)), role: 'url' },
    doc: 'The repository to clone.',
    required: true,
    example: '"https://example.org/solver.git"',
  },
  commit_id: {
    shape: word("a commit's id"),
    doc: 'The commit whose files are built.',
    required: true,
    example: '"0000000"',
  },
  build_command: {
    shape: text,
    doc: "The command that builds the program, run in the repository's root.",
    required: true,
    example: '"make"',
  },
  path: {
    shape: textWhere('a path', (value) => value !== ''),
    doc: "The built program, from the repository's root.",
    required: true,
    example: '"solver"',
  },
});

export const PROGRAM = table({
  binary: {
    shape: path('executable'),
    doc: 'The executable file to run. It is a path, and is not looked up on `PATH`.',
    example: '"./solver"',
    exclusive: true,
  },
  fetch: {
    shape: FETCH,
    exclusive: true,
    doc: 'A program to download, and where to keep it. Gourd takes only the table form.',
    example: '{ url = "https://example.org/solver", store = "downloads/solver" }',
  },
  git: {
    shape: GIT,
    exclusive: true,
    doc: 'A program to build from one commit of a repository. The build is kept for later experiments.',
  },
  arguments: {
    shape: strings(),
    doc: "The arguments that come before the input's. No shell reads them, and nothing in them is expanded.",
    otherwise: 'none',
    example: '["--quiet"]',
  },
  afterscript: {
    shape: path('executable'),
    doc: "An executable that sums up a finished run. It gets the path of the run's stdout and works in the run's folder; what it prints is kept, and matched against the labels.",
    otherwise: 'none',
    example: '"./judge.sh"',
  },
  next: {
    shape: strings({ ...text, role: 'program' }),
    doc: 'Programs to run after each successful run of this one, in its folder and with its stdout as their stdin. A program named here does not run on the inputs by itself.',
    otherwise: 'none',
    example: '["verify"]',
  },
  resource_limits: {
    shape: LIMITS,
    doc: 'Limits for this program alone. Each key overrides the one in `[resource_limits]`; Gourd needs all three.',
  },
});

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

const VALUES: Field = {
  shape: strings(),
  doc: 'The values to try, each as a string.',
  example: '["1", "2"]',
};

export const PARAMETER = table({
  values: { ...VALUES, exclusive: true },
  sub: {
    exclusive: true,
    shape: named(table({ values: { ...VALUES, required: true } })),
    doc: 'Subparameters, which vary in step: the first values go together, then the second. They need equal lengths.',
  },
});

export const LABEL = table({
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

export const CONFIG_FORMAT: Shape = table({
  output_path: {
    shape: path('folder'),
    doc: "The folder for the runs' stdout and stderr, and for the files that they write.",
    required: true,
    example: '"experiments"',
  },
  metrics_path: {
    shape: path('folder'),
    doc: "The folder for the runs' measurements: exit status, times and memory. It may be the same as the others.",
    required: true,
    example: '"experiments"',
  },
  experiments_folder: {
    shape: path('folder'),
    doc: 'The folder for the record of each experiment. Without it, past experiments are forgotten.',
    required: true,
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
    doc: 'A program to run on every input. It needs exactly one of `binary`, `fetch` and `git`.',
    alias: 'programs',
  },
  input: {
    shape: named(INPUT),
    doc: 'What the programs run on: stdin from at most one of `file`, `glob` and `fetch`, or `arguments`, or both. Its name may not contain `_i_`.',
    alias: 'inputs',
  },
  parameter: {
    shape: named(PARAMETER),
    doc: "Values to sweep over in the inputs' arguments. It has either `values` or subparameters.",
    alias: 'parameters',
  },
  label: { shape: named(LABEL), doc: 'A verdict on runs, given by what their afterscript prints.' },
  slurm: { shape: SLURM, doc: 'How jobs are submitted. Only runs on Slurm need it.' },
  resource_limits: {
    shape: LIMITS,
    doc: 'What each run may use on Slurm. Every program needs `time_limit`, `cpus` and `mem_per_cpu`, from here or from its own table.',
  },
  local: {
    shape: table({
      num_threads: {
        shape: wholeNumber(0),
        doc: 'How many runs go at once without Slurm. With `0`, all of them do.',
        otherwise: 'one for each processor',
        example: '4',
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
