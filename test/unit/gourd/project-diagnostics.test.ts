import { chmodSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { useProject } from '../../lab/fixtures';
import { casesIn } from './cases';
import { applyEdits, FILES, FOLDERS, MINIMAL, SIX_LINES } from './fixture';

const project = useProject({
  ...FILES,
  'train.py': 'print(1)\n',
  'src/fit.R': 'cat(1)\n',
  '.venv/pyvenv.cfg': '',
  '.venv/bin/python': '#!/bin/sh\n',
});
const { check, cases } = casesIn(project);

const command = (line: string, more = '') => `[program.p]\ncommand = ${line}\n${more}\n`;
const swept = (line: string) => command(line, '[parameter]\nn = [1, 2]');
const sweep = (value: string) => command('"echo {n}"', `[parameter]\nn = ${value}`);
const program = (lines: string) => command('"true"', lines);
const top = (line: string) => `${line}\n${program('')}`;
const limits = (lines: string) => program(`[resource_limits]\n${lines}`);
const summary = (lines: string) => swept('"echo {n}"') + `[program.s]\n${lines}\n`;

cases('placeholders', [
  [swept('"echo {n} «{m}»"'), 'unknown-placeholder', 'Did you mean {n}?', '{n} {n}'],
  [command(String.raw`"echo \"\U0001F600\t«{size}»\""`), 'unknown-placeholder', '{{size}}', 'size = [1, 2]'],
  [command('"""\r\necho \\\r\n   a\r\necho «{size}»"""'), 'unknown-placeholder', 'no parameter "size"'],
  [command('["echo", "«{otu}»/a"]'), 'unknown-placeholder', '"otu"'],
  [top('env = { A = "«{size}»" }'), 'unknown-placeholder', '"size"', '[parameter]'],
  [
    command('"echo {s.a} «{s}»"', '[parameter.s.sub]\na = [1]'),
    'parameter-kind',
    'has subparameters',
    '{s.a} {s.a}',
  ],
  [
    command('"echo {s.a} «{s.b}»"', '[parameter.s.sub]\na = [1]'),
    'unknown-placeholder',
    'no subparameter "b"',
  ],
  [swept('"echo {n} «{n.a}»"'), 'parameter-kind', 'Use {n}', '{n} {n}'],
  [command('"cat «{input}»"'), 'misplaced-placeholder', 'there is no input'],
  [command('"cat «{input}»"', '[input.i]\narguments = ["1"]'), 'misplaced-placeholder', '"i" has no file'],
  [command('"cat «{results}»"'), 'misplaced-placeholder', '"after"'],
  [summary('after = ["p"]\ncommand = "echo «{n}»"'), 'misplaced-placeholder', 'one run for all'],
  [
    command('"echo $(( «{n}» + 1 ))"', '[parameter]\nn = [1, "a[$(id)]"]'),
    'misplaced-placeholder',
    'whole numbers',
  ],
  [command('"echo «{out}»"', '[parameter]\nout = [1]'), 'reserved-name', 'hides'],
  [swept('"echo {n} «${n}» «param|n» «{n:03d}»"'), 'unexpanded-argument', 'write {n}'],
  [swept('"echo {n}"\nsetup = "mkdir «{n}»"'), 'unexpanded-argument', 'only in "command" and "env"'],
  [swept('"echo {n}"\narguments = [«"run_{n}"», «"$HOME"»]'), 'unexpanded-argument', 'plain text'],
  [top('env = { PATH = "bin:«$PATH»" }'), 'unexpanded-argument', '"setup"'],
  [command('"echo {2d}"', '[parameter]\n«2d» = [1]'), 'unused-parameter', 'start with a letter'],
  [program('[parameter]\n«n» = [1]'), 'unused-parameter', 'Put {n} in a command'],
]);

cases('commands', [
  [command('«" "»'), 'invalid-value', 'a command line'],
  [command('«[]»'), 'invalid-value', 'first word'],
  [command(`"echo it«'»s"`), 'shell-syntax', 'never closed'],
  [command('"echo «$(»date"'), 'shell-syntax', 'never closed'],
  [command("'''\necho a\n  «--lr» 1\n'''"), 'shell-syntax', 'backslash'],
  [command('«"(echo a) 2>&1"»\narguments = ["b"]'), 'shell-syntax', '"$@"'],
  [command('"«source» env/bin/activate && python3 train.py"'), 'shell-syntax', '"setup"'],
  [
    command('"a || b «|» tee log"\ncheckpoint = {}\nresource_limits.time_limit = "1h"'),
    'shell-syntax',
    'counts as finished',
  ],
  [command('[«"echo a b"»]'), 'shell-syntax', 'one word', 'command = "echo a b"'],
  [command('["echo", «">"», "a"]'), 'shell-syntax', 'No shell'],
  [command('"python3 «trian.py» -v"'), 'missing-file', 'Did you mean', 'python3 train.py -v'],
  [command('"«train.py» -v"'), 'missing-file', 'PATH', 'python3 train.py -v'],
  [command('"«./train.py»"'), 'not-executable', 'interpreter', 'python3 ./train.py'],
  [command("'Rscript --vanilla «src\\fit.R»'"), 'backslash', 'forward slashes', 'src/fit.R'],
  [
    command('"«.venv/bin/python» train.py"'),
    'environment-path',
    'not among the files',
    'command = "python train.py"\nsetup = [". .venv/bin/activate"]',
  ],
  [program('«binary» = "run.sh"'), 'exclusive-keys', 'only one of'],
]);

cases('ranges', [
  [sweep('{ from = 5, to = «1» }'), 'empty-range', 'step = -1', 'step = -1'],
  [sweep('{ from = 1, to = 5, step = «-2» }'), 'empty-range', 'lead away', 'step = 2'],
  [sweep('{ from = 0.1, to = «0.5» }'), 'empty-range', 'give only 0.1'],
  [sweep('{ from = 1, to = 5, step = «0» }'), 'endless-range', 'never reaches 5'],
  [sweep('{ from = 1, to = «inf» }'), 'endless-range', 'finite'],
  [sweep('{ from = «nan», to = 1 }'), 'endless-range', 'finite'],
  [sweep('{ «from» = 1 }'), 'endless-range', 'no end'],
  [sweep('{ from = «0», to = 1, count = 3, scale = "log" }'), 'endless-range', 'cross 0'],
  [sweep('{ from = 1, to = 9, scale = «"log"» }'), 'missing-key', '"count"', 'count = 5'],
  [
    sweep('{ from = 1, to = 9, count = 3, scale = «"logarithmic"» }'),
    'invalid-value',
    'Did you mean',
    '"log"',
  ],
  [sweep('{ from = 1, to = 9, step = 2, «count» = 3 }'), 'exclusive-keys', 'either', 'step = 2 }'],
  [sweep('{ from = 1, to = 9, count = «0» }'), 'invalid-value', 'from 1'],
  [sweep('{ from = 1, to = 9, count = «1» }'), 'invalid-value', 'both ends'],
  [sweep('{ values = [1], «to» = 9 }'), 'exclusive-keys', 'belongs to a range', '{ values = [1] }'],
  [sweep('{ from = «"1"», to = 9 }'), 'wrong-type', 'without quotes', 'from = 1'],
  [sweep('«{ from = 0, to = 1, step = 1e-300 }»'), 'too-many-runs', 'sample = N'],
  [sweep('«[]»'), 'empty-parameter', 'never run'],
  [sweep('[«[1]»]'), 'wrong-type', 'not a list'],
  [sweep('«0.1»'), 'wrong-type', 'between [ and ]', 'n = [0.1]'],
  [sweep('«"1..5"»'), 'wrong-type', 'A range', '{ from = 1, to = 5 }'],
  [sweep('{ values = «"1..3"» }'), 'wrong-type', 'A range', '[1, 2, 3]'],
  [sweep('[«"1..3"»]'), 'unexpanded-argument', 'one value', '{ from = 1, to = 3 }'],
  [sweep('[1]\n«sample» = 2'), 'unknown-key', 'belongs at the top', 'sample = 2\n[program'],
  [sweep('[1]\n«env» = { A = "1" }'), 'unknown-key', 'belongs at the top', '}\n[program'],
  [
    command('"echo {s.a} {s.b}"', '[parameter.s.sub]\na = [1]\nb = «{ from = 1, to = 2 }»'),
    'unequal-subparameters',
    '2 values',
  ],
]);

cases('resources and rules', [
  [limits('mem_per_cpu = 100\n«memory» = "1G"'), 'rival-resources', 'memory', ']\nmemory = "1G"'],
  [limits('gpus = 1\ncpus = 1\n«cpus_per_gpu» = 2'), 'rival-resources', 'processors'],
  [limits('gres = "gpu:1"\n«gpus» = 1'), 'rival-resources', 'GPUs', ']\ngpus = 1'],
  [limits('mem_per_cpu = 1\n[slurm]\nadditional_args = [«"--mem=1G"»]'), 'rival-resources', '"memory"'],
  [limits('«mem_per_gpu» = "1G"'), 'missing-key', 'asks for none'],
  [limits('nodes = «4»\ntasks = 2'), 'invalid-value', 'as many tasks'],
  [limits('gpus = «"gpu:a100"»'), 'invalid-value', 'Did you mean', '"a100:1"'],
  [limits('memory = «"lots"»'), 'invalid-value', '"16G"'],
  [limits('«gpu» = 1'), 'unknown-key', '"gpus"', 'gpus = 1'],
  [program('«checkpoint» = {}'), 'missing-limits', 'time_limit'],
  [
    program('checkpoint = { before = «"2min"» }\nresource_limits.time_limit = "1min"'),
    'invalid-duration',
    'no work',
  ],
  [
    program('checkpoint = { signal = «"KILL"» }\nresource_limits.time_limit = "1h"'),
    'invalid-value',
    '"USR1"',
  ],
  [program('success_codes = «[]»'), 'invalid-value', 'no run could succeed'],
  [program('success_codes = [«256»]'), 'invalid-value', 'to 255'],
  [program('after = [«"p"»]'), 'cycle', 'p → p'],
  [
    summary('command = "true"\nafter = [«"t"»]\n[program.t]\ncommand = "true"\nafter = ["s"]'),
    'cycle',
    's → t → s',
  ],
  [program('after = [«"q"»]\nnext = ["q"]\n[program.q]\ncommand = "true"'), 'cycle', 'p → q → p'],
  [summary('command = "true"\nafter = [«"pp"»]'), 'unknown-program', 'Did you mean', '["p"]'],
  [program('next = [«"q"»]\n[program.q]\ncommand = "true"\nafter = ["p"]'), 'exclusive-keys', 'once for all'],
  [top('env = { «"A B"» = 1 }'), 'reserved-name', 'letters'],
  [top('links = { «"../x"» = "data" }'), 'reserved-name', "within the run's folder"],
  [top('links = { data = «"/no/such"» }'), 'missing-file', 'this machine'],
  [top('files = [«"../x"»]'), 'invalid-value', '"links"'],
  [
    program(`afterscript = "run.sh"\n[label.l]\nrerun_by_default = true\nregex = «'\\<.*'»`),
    'invalid-regex',
    'either edge',
  ],
  [program('[metric.m]\nregex = «"loss"»'), 'invalid-regex', 'no group'],
  [program('[metric.m]\nfile = «"/etc/x"»'), 'invalid-value', "run's own folder"],
  [program('[metric.m]\ngoal = «"minimize"»'), 'invalid-value', 'Did you mean', '"min"'],
]);

const binary = (path: string, more = '') => `[program.p]\nbinary = ${path}\n${more}\n`;
const GRID = '[parameter.lr]\nvalues = [0.1, ""]\n';

cases('the fix that writes a command', [
  [binary('«"python3"»'), 'missing-file', 'PATH is not searched', 'command = "python3"'],
  [binary('«"python3 train.py -v"»'), 'missing-file', 'command line', 'command = "python3 train.py -v"'],
  [binary('«"src/fit.R"»'), 'not-executable', 'chmod', 'command = "Rscript src/fit.R"'],
  [
    binary('"/usr/bin/python3"', `arguments = [«"train.py"», "a b", "{x}", "*"]`),
    'relative-argument',
    'Use a command',
    `command = "python3 train.py 'a b' '{{x}}' '*'"\n`,
  ],
  [
    binary('"/usr/bin/python3"', 'arguments = [«"path|train.py"»]'),
    'unexpanded-argument',
    'plain text',
    '"python3 train.py"',
  ],
  [
    binary(
      '"run.sh"',
      `[input.i]\narguments = [«"--lr=param|lr"», "param|lr", «"o_{lr}"», "$HOME/a b"]\n\n${GRID}`,
    ),
    'unexpanded-argument',
    '--lr={lr} in a command',
    String.raw`command = "./run.sh --lr={lr} \"{lr}\" o_{lr} \"$HOME\"'/a b'"` + '\n[parameter.lr]',
  ],
]);

cases(
  'over SSH',
  [
    [
      binary('"/usr/bin/python3"', `arguments = [«${JSON.stringify(project.path('train.py'))}»]`),
      'relative-argument',
      'another host',
      'command = "python3 train.py"',
    ],
    [
      binary('«".venv/bin/python"»'),
      'environment-path',
      'without its packages',
      'setup = [". .venv/bin/activate"]',
    ],
  ],
  { remote: true },
);

test('the natural first file is one quick fix from running', async () => {
  const text = binary(
    '"python3"',
    'arguments = ["train.py"]\n[input.sweep]\narguments = ["--lr=param|lr"]\n[parameter.lr]\nvalues = [0.1]',
  );
  const mended = applyEdits(text, (await check(text))[0]?.fixes?.[0]?.edits ?? []);
  expect(mended).toBe(
    '[program.p]\ncommand = "python3 train.py --lr={lr}"\n[parameter.lr]\nvalues = [0.1]\n',
  );
  expect(await check(mended)).toEqual([]);
});

test('an executable script with no #! line is warned of, and mended by naming its interpreter', async () => {
  project.write({ 'bare.R': 'cat(1)\n' });
  chmodSync(project.path('bare.R'), 0o755);
  const text = binary('"bare.R"');
  const [found] = await check(text);
  expect(found).toMatchObject({ severity: 'warning', message: expect.stringContaining('no #! line') });
  expect(applyEdits(text, found?.fixes?.[0]?.edits ?? [])).toContain('command = "Rscript bare.R"');
});

test('a path that exists from the working folder, where Gourd looks, is said to', async () => {
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(project.path('data'));
  const [found] = await check(program('[input.i]\nfile = "a.txt"')).finally(() => cwd.mockRestore());
  expect(found?.message).toMatch(/from the working folder.*Write "data\/a.txt"/);
});

const EVERY_KEY = `sample = 2\nfiles = ["data", "!*.md"]\nlinks = { d = "data" }\nenv = { A = 1 }\nsetup = "true"\nstop_after_failures = 1
${SIX_LINES}r = { from = 1, to = 2, step = 1, repeats = true }\nc = { from = 1, to = 2, count = 2, scale = "log" }
[program.q]\ncommand = ["d/x", "{r}", "{c}"]\nworkdir = "data"\nsuccess_codes = [10]\ncheckpoint = { signal = "SIGUSR2" }\ngrace = "9s"
resource_limits = { mem_per_gpu = "1G", cpus_per_gpu = 2, gpus = "a100:2", nodes = 1, tasks = 2 }
[program.s]\ncommand = "awk '{{print}}' {results} | sort"\nafter = ["q"]\n[metric.loss]\ngoal = "min"
[resource_limits]\ntime_limit = "1h"\ncpus = 1\nmemory = "1.5G"\npartition = "a"\nqos = "b"\nconstraint = "c|d"\nexclude = "n[1-2]"
[slurm]\nmax_running = 2\n[local]\nenforce_limits = true`;

test.each([
  SIX_LINES,
  EVERY_KEY,
  command(String.raw`'''find . -exec echo {} \; | awk '{print $1}' # it's {"a":1}'''`),
  command("'''\npython3 train.py \\\n  --lr 1\n'''"),
  swept('"echo $(( {n} * {repeat} ))"'),
  command('"./solver"\nsetup = "make"'),
  command('"python3 train.py"', '[input.i]\narguments = ["data/a.txt"]'),
  `sample = 3\n${sweep('{ from = 0, to = 1, step = 1e-30 }')}`,
  `${MINIMAL}[slurm]\nexperiment_name = ""\noutput_folder = ""\npartition = ""\naccount = ""\n[resource_limits]\nmem_per_cpu = 0`,
])('no false alarm: %#', async (text) => {
  expect(await check(text)).toEqual([]);
});

test('what only Gourd tolerates is a warning, so the file runs', async () => {
  const text = program('[input.a_i_b]\nfetch = { url = "https://example.org/a", store = "a", sha = "1" }');
  expect((await check(text)).map(({ severity }) => severity)).toEqual(['warning', 'warning']);
});

test("strict mode names each key of Trellis's own", async () => {
  const messages = (await check(EVERY_KEY, { strict: true })).map(({ message }) => message);
  const named = new Set(
    messages.flatMap((message) => /the key "(\w+)", which is Trellis's own/.exec(message)?.[1] ?? []),
  );
  const keys =
    'sample files links env setup stop_after_failures command from to step repeats count scale workdir success_codes ' +
    'checkpoint grace mem_per_gpu cpus_per_gpu gpus nodes tasks after metric memory partition qos constraint exclude ' +
    'max_running enforce_limits';
  expect([...named].sort()).toEqual(keys.split(' ').sort());
});

const withInput = (lines: string) => `${MINIMAL}[input.j]\narguments = ["param|n"]\n${lines}`;
cases(
  'what Gourd needs',
  [
    [`${MINIMAL}[«local»]\n`, 'strict', '[local] without num_threads', 'num_threads = 4'],
    [`«output_path»${FOLDERS.slice(11)}${binary('"run.sh"')}`, 'strict', 'without [input]', '[input]'],
    [
      MINIMAL.replace('output_path = "out"\nmetrics_path', '«metrics_path»'),
      'strict',
      'without output_path',
      'output_path = ',
    ],
    [withInput('[parameter]\nn = «["1"]»'), 'strict', 'a table', 'n = { values = ["1"] }'],
    [withInput('[parameter.n]\nvalues = [«1.50»]'), 'strict', 'not a string', '["1.50"]'],
    [
      `${MINIMAL}[resource_limits]\ncpus = 1\ntime_limit = "1s"\nmem_per_cpu = «"2G"»`,
      'strict',
      'unit',
      '= 2048',
    ],
  ],
  { strict: true },
);
