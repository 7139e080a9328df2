import { either, listOf, table } from './shape';
import { LIMITS } from './slurm-tables';
import { duration } from './slurm-values';
import {
  fetchText,
  oneOf,
  path,
  shellLines,
  strings,
  text,
  textWhere,
  url,
  variables,
  wholeNumber,
  word,
} from './values';

export const FETCH = either(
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

const SIGNALS = { USR1: '', USR2: '', TERM: '', INT: '', HUP: '', QUIT: '', ALRM: '', URG: '', XCPU: '' };

const CHECKPOINT = table({
  signal: {
    shape: oneOf(SIGNALS, (name) => Object.hasOwn(SIGNALS, name.replace(/^SIG/, ''))),
    doc: 'The signal that tells the program to save its state and exit with a failure.',
    otherwise: '`"USR1"`',
    example: '"USR1"',
  },
  before: {
    shape: duration,
    doc: 'How long before the time limit the signal comes.',
    otherwise: '`"60s"`',
    example: '"90s"',
  },
  restarts: {
    shape: wholeNumber(0),
    doc: 'How many times a run may start again.',
    otherwise: '`5`',
    example: '5',
  },
});

export const PROGRAM = table({
  command: {
    shape: either(
      { ...textWhere('', (value) => value.trim() !== ''), role: 'template' },
      strings({ ...text, role: 'template' }),
      'a command line, or a list of its words',
    ),
    doc: "A line as you would type it into `sh`, or a list of its words. It works among the project's files, in a folder of its own. `{name}` stands for each value of a parameter; `{input}`, `{out}`, `{repeat}` and `{results}` are filled in too.",
    example: '"python3 main.py"',
    exclusive: true,
    trellisOnly: true,
  },
  binary: {
    shape: path('executable'),
    doc: 'The executable file to run. It is a path, not looked up on `PATH`, and works in an empty folder. For a script, use `command`.',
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
    doc: "An executable that sums up a finished run. It gets the path of the run's stdout and works in the run's folder; what it prints is kept and matched against the labels, and each `name=value` in it becomes a metric.",
    otherwise: 'none',
    example: '"./judge.sh"',
  },
  next: {
    shape: strings({ ...text, role: 'program' }),
    doc: 'Programs to run after each successful run of this one, in its folder and with its stdout as their stdin. A program named here does not run on the inputs by itself.',
    otherwise: 'none',
    example: '["verify"]',
  },
  after: {
    shape: strings({ ...text, role: 'program' }),
    doc: 'Makes this a program with one run, which starts once all runs of these programs have ended, however they ended. `{results}` is a CSV of them.',
    otherwise: 'none',
    example: '["train"]',
    trellisOnly: true,
  },
  env: {
    shape: variables,
    doc: 'Environment variables for this program, over those of the top level. Their values may hold placeholders.',
    otherwise: 'none',
    example: '{ OMP_NUM_THREADS = 1 }',
    trellisOnly: true,
  },
  setup: {
    shape: shellLines,
    doc: "Shell lines before this program's runs, after those of the top level.",
    otherwise: 'none',
    example: '[". .venv/bin/activate"]',
    trellisOnly: true,
  },
  workdir: {
    shape: textWhere('a path', (value) => value !== ''),
    doc: 'A folder of the host to work in, as it is when the run starts. No snapshot is taken, and the runs share it.',
    otherwise: "the run's own folder",
    example: '"/scratch/me/project"',
    trellisOnly: true,
  },
  success_codes: {
    shape: listOf(wholeNumber(0, 255), 'a list of exit statuses'),
    doc: 'The exit statuses that count as success. `0` counts only if it is listed.',
    otherwise: '`[0]`',
    example: '[10, 20]',
    trellisOnly: true,
  },
  checkpoint: {
    shape: CHECKPOINT,
    doc: 'Lets a run outlast its time limit. It gets a signal shortly before; unless it then succeeds, it starts again in the same folder. It stays one run: its output is appended and its times are summed.',
    otherwise: 'none',
    example: '{ signal = "USR1", before = "90s", restarts = 5 }',
    trellisOnly: true,
  },
  grace: {
    shape: duration,
    doc: 'How long a run that is being stopped has between SIGTERM and SIGKILL.',
    otherwise: '`"2s"`',
    example: '"30s"',
    trellisOnly: true,
  },
  resource_limits: {
    shape: LIMITS,
    doc: 'Limits for this program alone. Each key replaces the same key, and its rivals, in `[resource_limits]`.',
  },
});
