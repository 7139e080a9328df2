import { expect, test } from 'vitest';
import { useProject } from '../../lab/fixtures';
import { type Case, casesIn } from './cases';
import { applyEdits, FILES, FOLDERS, INPUT, LIMITS, MINIMAL, PROGRAM, SLURM, unmark } from './fixture';

const project = useProject({ ...FILES, 'plain.sh': 'echo', 'main.py': '', 'mac/.DS_Store': '', 'mac/x': '' });

const { check, cases } = casesIn(project);

const top = (line: string) => `${line}\n${MINIMAL}`;
const more = (lines: string) => `${MINIMAL}${lines}\n`;
const program = (lines: string) => more(`[program.q]\n${lines}`);
const binaryAnd = (lines: string) => program(`binary = "run.sh"\n${lines}`);
const input = (lines: string) => more(`[input.j]\n${lines}`);
const slurm = (line: string) => more(`${LIMITS}${SLURM}${line}`);
const limits = (line: string) => more(`[resource_limits]\n${line}`);
const values = (lines: string) => input(`arguments = ["param|x"]\n[parameter.x]\n${lines}`);
const SUBS = '[parameter.x.sub.a]\nvalues = ["1"]\n';
const label = (lines: string) =>
  binaryAnd(`afterscript = "run.sh"\n[label.l]\nrerun_by_default = true\n${lines}`);

cases('syntax', [
  [program('binary = «run.sh»'), 'syntax', 'needs quotes', '[program.q]\nbinary = "run.sh"'],
  [program('binary = «"run.sh»'), 'syntax', 'not closed', '[program.q]\nbinary = "run.sh"'],
  [program('«binary»: "run.sh"'), 'syntax', 'Expected =', '[program.q]\nbinary = "run.sh"'],
  [program('«binary» ='), 'syntax', 'needs a value'],
  [program('binary = "run.sh"«,»'), 'syntax', 'Nothing but a comment', '[program.q]\nbinary = "run.sh"\n'],
  [binaryAnd('«argu»'), 'syntax', 'Expected ='],
  [binaryAnd('arguments = «[»"a"\nnext = []'), 'syntax', 'not closed', '["a"]\n'],
  [binaryAnd('arguments = ["-f" «"a"»]'), 'syntax', 'comma', '["-f", "a"]'],
  [more('«[program.q»\nbinary = "run.sh"'), 'syntax', 'not closed', '[program.q]\n'],
  [more('[program.«quick sort»]\nbinary = "run.sh"'), 'syntax', 'needs quotes', '[program."quick sort"]'],
  [more('[program.«c++»]\nbinary = "run.sh"'), 'syntax', 'needs quotes', '[program."c++"]'],
  [top('warn_on_label_overlap = «True»'), 'syntax', 'true', '= true'],
  [top('repeat = «1,000»'), 'syntax', 'commas', '= 1000'],
  [top('«```toml»'), 'syntax', 'Markdown', MINIMAL],
  [top('«//» note'), 'syntax', '#', '# note'],
  [binaryAnd('«binary» = "run.sh"'), 'duplicate-key', 'already defined'],
  [more('[program.«p»]\nbinary = "run.sh"'), 'duplicate-key', 'already defined'],
]);

cases('near misses', [
  [
    input('arguments = [«1», «2.50», "3"]'),
    'wrong-type',
    'must be a string, not a number',
    '["1", "2.50", "3"]',
  ],
  [limits('mem_per_cpu = «"4096"»'), 'invalid-value', 'without quotes', 'mem_per_cpu = 4096'],
  [limits('mem_per_cpu = «4G»'), 'syntax', 'quotes', 'mem_per_cpu = "4G"'],
  [limits('cpus = «"4"»'), 'wrong-type', 'without quotes', 'cpus = 4'],
  [limits('time_limit = «"01:30:00"»'), 'invalid-duration', "Slurm's way", '"1h 30min"'],
  [limits('time_limit = «01:30:00»'), 'wrong-type', "Slurm's way", '"1h 30min"'],
  [limits('time_limit = «"2-12"»'), 'invalid-duration', "Slurm's way", '"2d 12h"'],
  [limits('time_limit = «30»'), 'wrong-type', 'needs a unit', '"30min"'],
  [limits('time_limit = «"2 Hours"»'), 'invalid-duration', 'Did you mean', '"2h"'],
  [limits('time_limit = «"0s"»'), 'invalid-duration', 'longer than zero'],
  [limits('time_limit = «"5M"»'), 'suspicious-duration', 'months', '"5min"'],
  [limits('gres = «"gpu=2"»'), 'invalid-value', 'gpu:2', '"gpu:2"'],
  [program('binary = «“run.sh”»'), 'curly-quotes', 'curly', '[program.q]\nbinary = "run.sh"'],
  [program('binary = «"run.sh”»'), 'curly-quotes', 'curly', '[program.q]\nbinary = "run.sh"'],
  [input('arguments = [«“a, b”», «‘c’»]'), 'curly-quotes', 'curly'],
  [program('binary«\u00a0»= "run.sh"'), 'invisible-character', 'no-break space', '[program.q]\nbinary = "'],
  [more('«\u00a0\u00a0»[local]'), 'invisible-character', 'no-break space', '  [local]'],
  [input('file = «"data\\a.txt"»'), 'backslash', 'forward slashes', '"data/a.txt"'],
  [input('file = «"data\\b.txt"»'), 'backslash', 'escape', '"data/b.txt"'],
  [input("file = «'data\\a.txt'»"), 'backslash', 'only on Windows', "'data/a.txt'"],
  [input('glob = «"data\\\\*.txt"»'), 'backslash', 'only on Windows', '"data/*.txt"'],
  [label('regex = «"\\d+"»'), 'backslash', 'single quotes', "'\\d+'"],
  [label('regex = «"\\bok"»'), 'backslash', 'backspace', "'\\bok'"],
  [program('«Binary» = "run.sh"'), 'unknown-key', 'lower case', '[program.q]\nbinary'],
  [MINIMAL.replace('output_path', '«OUTPUT-PATH»'), 'unknown-key', 'output_path', 'output_path = "out"'],
  [input('arguments = «"-n 5"»'), 'wrong-type', 'a list of strings', '["-n", "5"]'],
  [top('warn_on_label_overlap = «"yes"»'), 'wrong-type', 'true or false', '= true'],
]);

cases('keys', [
  [binaryAnd('«argumnets» = []'), 'unknown-key', 'Did you mean "arguments"?', 'arguments = []'],
  [binaryAnd('«args» = []'), 'unknown-key', 'Did you mean "arguments"?', 'arguments = []'],
  [binaryAnd('«colour» = 1'), 'unknown-key', 'The keys here are command, binary, ', '"run.sh"\n'],
  [binaryAnd('«repeat» = 2'), 'unknown-key', 'belongs at the top', '"out"\nrepeat = 2\n'],
  [slurm('«gres» = "gpu:1"'), 'unknown-key', 'belongs in [resource_limits]', '512\ngres = "gpu:1"'],
  [more('[«locl»]'), 'unknown-key', 'Unknown table', '[local]'],
  [FOLDERS + INPUT + '[«progam».p]\nbinary = "run.sh"', 'unknown-key', '"program"', '[program.p]'],
  [more('[program.«q»]'), 'missing-key', '"binary", "fetch" or "git"'],
  [
    program('«fetch» = { url = "https://example.org/x" }'),
    'missing-key',
    'store',
    ', store = "downloads/file" }',
  ],
  [FOLDERS.replace('output_path', '«output_path»'), 'missing-key', 'no program', '[program.main]'],
  [FOLDERS + INPUT + '[program]\nbinary = «"run.sh"»', 'wrong-type', 'lacks a name'],
  [
    more('[«programs».q]\nbinary = "run.sh"\n[«programs».q.resource_limits]'),
    'spelling',
    '"program"',
    '[program.q.res',
  ],
  [limits('«cpu_limit» = 2'), 'spelling', '"cpus"', 'cpus = 2'],
  [binaryAnd('«fetch» = "https://example.org/x | x"'), 'exclusive-keys', 'only one of', '"run.sh"\n'],
  [input('file = "data/a.txt"\n«glob» = "data/*"'), 'exclusive-keys', 'only one of', 'a.txt"\n'],
  [more('[input.«j»]\ngroup = "g"'), 'empty-input', 'needs a file', 'arguments'],
  [more('[input.«a_i_b»]\narguments = ["1"]'), 'reserved-name', '_i_', '[input.a-i_b]'],
  [more('[input.«__proto__»]\narguments = ["1"]'), 'reserved-name', 'reserved'],
]);

cases('values', [
  [top('repeat = «0»'), 'invalid-value', 'from 1'],
  [top('repeat = «99999999999999999999»'), 'invalid-value', 'whole number'],
  [more('[local]\nnum_threads = «-1»'), 'invalid-value', 'from 0'],
  [limits('cpus = «1.5»'), 'invalid-value', 'whole number'],
  [input('arguments = [«"a\\u0000"»]'), 'invalid-value', 'NUL'],
  [input('fetch = «"https://example.org/a.txt"»'), 'invalid-value', 'store', 'a.txt | downloads/a.txt"'],
  [input('fetch = «"https://example.org/a|b | c"»'), 'invalid-value', '%7C'],
  [input('fetch = { url = «"ftp://example.org/a"», store = "a" }'), 'invalid-value', 'http'],
  [input('fetch = «1»'), 'wrong-type', 'or a table'],
  [
    program('git = { git_uri = «"--upload-pack=x"», commit_id = "a", build_command = "", path = "p" }'),
    'invalid-value',
    'address',
  ],
  [slurm('mail_type = «"END, FAILED"»'), 'invalid-mail-type', 'END,FAIL', '"END,FAIL"'],
  [slurm('mail_type = «"SOMETIMES"»'), 'invalid-mail-type', 'NONE, BEGIN'],
  [slurm('begin = «"25:00"»'), 'invalid-begin', 'a time such as'],
  [slurm('begin = «"1h 30min"»'), 'invalid-begin', 'Did you mean', '"now+90minutes"'],
  [slurm('additional_args = [«"--array=1-5"»]'), 'reserved-option', '--array'],
  [slurm('additional_args = { «q» = { name = "qos" } }'), 'missing-key', 'value', 'value = '],
]);

cases('parameters, pipelines and labels', [
  [
    input('arguments = ["param|size", «"param|siz"»]\n[parameter.size]\nvalues = ["1"]'),
    'unknown-parameter',
    '"size"',
    '"param|size"]',
  ],
  [input('arguments = [«"param|n"»]'), 'unknown-parameter', 'Declare it', '[parameter.n]'],
  [
    input(`arguments = ["subparam|x.a", «"subparam|x.b"»]\n${SUBS}`),
    'unknown-parameter',
    'no subparameter',
    '"subparam|x.a"]',
  ],
  [input(`arguments = [«"param|x"»]\n${SUBS}`), 'parameter-kind', 'has subparameters', '"subparam|x.a"'],
  [
    input('arguments = [«"subparam|x.a"»]\n[parameter.x]\nvalues = ["1"]'),
    'parameter-kind',
    'no subparameters',
    '"param|x"',
  ],
  [more('[parameter.«x»]\nvalues = ["1"]'), 'unused-parameter', '"param|x"'],
  [
    input(`arguments = ["subparam|x.a"]\n${SUBS}[parameter.x.sub.«b»]\nvalues = ["1"]`),
    'unused-parameter',
    'x.b',
  ],
  [values('values = «[]»'), 'empty-parameter', 'never run'],
  [
    input(`arguments = ["subparam|x.a"]\n${SUBS}[parameter.x]\n«values» = ["1"]`),
    'exclusive-keys',
    'values, from and sub',
  ],
  [
    input(`arguments = ["subparam|x.a", "subparam|x.b"]\n${SUBS}[parameter.x.sub.b]\nvalues = «["1", "2"]»`),
    'unequal-subparameters',
    '2 values',
  ],
  [
    input('arguments = [«"--in=path|data/*"»]'),
    'unexpanded-argument',
    'whole argument',
    '"--in", "path|data/*"',
  ],
  [binaryAnd('arguments = [«"param|x"»]'), 'unexpanded-argument', "a program's arguments"],
  [
    input('arguments = [«"data/a.txt"», "1/2", "v1.x"]'),
    'relative-argument',
    'empty folder of its own',
    '"path|data/a.txt"',
  ],
  [
    binaryAnd('arguments = [«"--in=./data"»]'),
    'relative-argument',
    'Use a command',
    '"./run.sh --in=./data 1"',
  ],
  [binaryAnd('next = [«"pp"»]'), 'unknown-program', 'Did you mean "p"?', '["p"]'],
  [binaryAnd('next = ["p", «"p"»]'), 'repeated-next', 'only once'],
  [binaryAnd('next = [«"q"»]'), 'cycle', 'q → q'],
  [binaryAnd('next = ["r"]\n[program.r]\nbinary = "run.sh"\nnext = ["p", «"q"»]'), 'cycle', 'q → r → q'],
  [label('regex = «"(a"»'), 'invalid-regex', 'missing closing )'],
  [label('regex = «"a(?=b)"»'), 'invalid-regex', 'Look-ahead'],
  [label("regex = «'(a)\\1'»"), 'invalid-regex', 'Back-references'],
  [
    label('regex = "a"\n[label.«m»]\nregex = "b"\nrerun_by_default = true'),
    'label-tie',
    '"l" wins',
    'priority = 1',
  ],
  [
    binaryAnd('afterscript = "run.sh"\n[label.«l»]\nregex = "a"'),
    'rerun-default',
    'Gourd as true',
    'rerun_by_default = false',
  ],
  [more('[label.«l»]\nregex = "a"\nrerun_by_default = true'), 'unused-label', 'afterscript'],
  [top('repeat = «1000001»'), 'too-many-runs', '1,000,001 runs'],
]);

cases('the disk', [
  [program('binary = «"./rum.sh"»'), 'missing-file', 'Did you mean', '"./run.sh"'],
  [program('binary = «"env"»'), 'missing-file', 'PATH is not searched', 'command = "env 1"'],
  [program('binary = «"/no/such/program"»'), 'missing-file', 'does not exist'],
  [input('file = «"data/*.txt"»'), 'missing-file', 'glob', 'glob = "data/*.txt"'],
  [top('input_schema = «"none.toml"»'), 'missing-file', 'does not exist'],
  [program('binary = «"plain.sh"»'), 'not-executable', 'chmod +x'],
  [binaryAnd('afterscript = «"plain.sh"»'), 'not-executable', 'chmod +x'],
  [input('file = «"data"»'), 'wrong-file-type', 'is a folder'],
  [MINIMAL.replace('"out"', '«"run.sh"»'), 'wrong-file-type', 'is a file'],
  [input('glob = «"data/*.csv"»'), 'empty-glob', 'matches no file'],
  [input('arguments = [«"path|data/{a,b}.txt"»]'), 'empty-glob', 'Braces'],
  [input('glob = «"mac/*"»'), 'hidden-match', '.DS_Store'],
  [
    input('fetch = "http://a.example | x"\n[input.k]\nfetch = «"http://b.example | ./x"»'),
    'download-clash',
    'Another URL',
  ],
]);

const STRICT: Case[] = [
  [top('«repeat» = 2'), 'strict', '"repeat"', MINIMAL],
  [top('«warn_on_label_overlap» = true'), 'strict', 'refuses', MINIMAL],
  [slurm('«modules» = ["a"]'), 'strict', '"modules"', '"a"\n'],
  [slurm('«runs_per_task» = 2'), 'strict', 'runs_per_task', '"a"\n'],
  [
    binaryAnd('resource_limits = { «gres» = "gpu:1", cpus = 1, mem_per_cpu = 1, time_limit = "1s" }'),
    'strict',
    'gres',
    '{ cpus',
  ],
  [
    input('fetch = «"https://example.org/a|a"»'),
    'strict',
    'a table',
    '{ url = "https://example.org/a", store = "a" }',
  ],
  [
    slurm('additional_args = «["--qos=long", "--nice", "5"]»'),
    'strict',
    'a list',
    'nice = { name = "nice", value = "5" }',
  ],
  [
    binaryAnd(`[program.q.«resource_limits»]\ncpus = 2\n${LIMITS}`),
    'strict',
    'without time_limit',
    '2\ntime_limit = "5min"\nmem_per_cpu = 512',
  ],
  [input('fetch = «{ url = "https://example.org/a", store = "a", }»'), 'strict', 'trailing comma', '"a" }'],
  [input('arguments = [«"\\x41"»]'), 'strict', 'escapes', '["A"]'],
  [input('arguments = «[]»'), 'strict', 'nothing in it'],
  [more('[local]\nnum_threads = «2.0»'), 'strict', 'decimal', '= 2\n'],
];
cases('strict mode', STRICT, { strict: true });

test.each([
  ...STRICT.map(([marked]) => unmark(marked).text),
  ...[
    'now+1hour',
    'now+32min',
    'now+60',
    '16:00',
    '4:00 PM',
    '2030-01-31T08:00:00',
    '01/31/30-08:00',
    'tomorrow',
    'teatime',
  ].map((time) => slurm(`begin = "${time}"`)),
  slurm('mail_type = "end,TIME_LIMIT_90"'),
  limits('gres = "gpu:a100_3g.20gb:1,shard:2,bandwidth:lustre:4G"'),
  top('wrapper = "gourd_wrapper"'),
  `${FOLDERS}program = { p = { binary = "run.sh" } }\ninput.constructor.file = 'data/a.txt'\n`,
  `${FOLDERS}${INPUT}${SLURM}[resource_limits]\ncpus = 1\n${PROGRAM}resource_limits = { time_limit = "1s", mem_per_cpu = 1 }`,
  binaryAnd('next = ["r"]\n[program.r]\nbinary = "run.sh"\narguments = ["./left-by-parent"]'),
])('no false alarm: %#', async (text) => {
  expect(await check(text)).toEqual([]);
});

test('absolute paths are left to a remote host, and relative ones are not', async () => {
  const text = program('binary = "/no/such"\n[input.j]\nglob = "~/no/*"\n[input.k]\nfile = "none"');
  expect((await check(text, { remote: true })).map(({ message }) => message)).toEqual([
    expect.stringContaining('"none"'),
  ]);
});

test('every problem shows at once, past syntax errors', async () => {
  const text = binaryAnd(
    'arguments = ["a"\nnxt = []\n[input.j]\nfile = none\n[input.k]\nglob = "*.csv"\n[local]\nnum_threads = "2"',
  );
  const codes = (await check(text)).map(({ code }) => code.slice('gourd/'.length));
  expect(codes).toEqual(['syntax', 'unknown-key', 'syntax', 'empty-glob', 'wrong-type']);
});

test('a name in both spellings of its table is defined twice', async () => {
  const problems = await check(more('[programs.p]\nbinary = "run.sh"'));
  expect(problems.map(({ code }) => code)).toEqual(['gourd/spelling', 'gourd/duplicate-key']);
});

test('a fix keeps CRLF line ends', async () => {
  const text = FOLDERS.replaceAll('\n', '\r\n');
  const [problem] = await check(text);
  expect(applyEdits(text, problem?.fixes?.[0]?.edits ?? [])).toMatch(/^([^\r\n]*\r\n)+command = .*\r\n$/);
});
