// Windows by itself, with no cluster.
import { existsSync, readFileSync, utimesSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { describe, expect, test } from 'vitest';
import type { Finding } from '../../cli/language/findings';
import type { Diagnosis } from '../../core/diagnose/finding';
import { EXAMPLES } from '../../core/templates/examples';
import { FOLDERS, numbers, runsOf, statesOf } from '../lab/experiments';
import { waitFor } from '../lab/processes';
import type { Files, Project } from '../lab/project';
import { DIST, PYTHON_FOLDER } from '../lab/windows';
import { nodeIn, windowsPath, windowsProject } from './project';

const ECHO =
  '#!/usr/bin/env python3\r\nimport json, sys\r\nprint(json.dumps(sys.argv[1:], ensure_ascii=False))\r\n';
const AWKWARD = ['plain', 'a b', '', 'é日本', 'a&b|c>d', '^(x)', '!PATH!', 'say "hi"', 'C:\\a b\\', 'k=v,w'];

function programs(binaries: readonly string[], files: Files, args: readonly string[] = ['x']): Project {
  const tables = binaries.map((binary, at) => `[program.p${at}]\nbinary = ${JSON.stringify(binary)}\n`);
  const config = `${FOLDERS}${tables.join('')}[input.a]\narguments = ${JSON.stringify(args)}\n`;
  return windowsProject({ 'gourd.toml': config, ...files });
}

describe('the examples', () => {
  test('are checked and previewed with no cluster, which is said to be missing', async () => {
    const project = windowsProject();
    await project.trellis(['init', '-e', 'comparison']);
    expect(await project.json(['check'])).toEqual([]);
    const { stdout } = await project.trellis(['plan']);
    expect(stdout).toMatch(
      /#SBATCH --output="[A-Z]:\/.*\/experiments\/slurm\/trellis-1-%A_%a.out"[^]*36 runs/,
    );

    const diagnosed = await project.trellis(['--json', 'diagnose']);
    const [{ findings }] = JSON.parse(diagnosed.stdout) as [Diagnosis];
    expect(findings).toContainEqual(expect.objectContaining({ subject: 'Slurm', status: 'absent' }));
    expect(diagnosed.exitCode).toBe(0);
    expect((await project.trellis(['run', 'slurm'])).stderr).toMatch(/Slurm was not found[^]*Add Cluster/);
    expect(existsSync(project.path('experiments/1.trellis'))).toBe(false);
  });

  test.each(EXAMPLES)('$name needs only Python', ({ files }) => {
    const firstLines = Object.values(files).flatMap((text) => /^#!.*/.exec(text) ?? []);
    expect(firstLines.filter((line) => line !== '#!/usr/bin/env python3')).toEqual([]);
  });

  test('run with their pipeline, afterscripts and labels, and are tabulated', async () => {
    const project = windowsProject({}, { example: 'pipeline' });
    expect((await project.trellis(['run', 'local'])).stdout).toContain('12 succeeded');
    const { stdout } = await project.trellis(['analyse', 'table', '-f', 'label,length,verdict']);
    expect(stdout).toMatch(/optimal +\d+(\.\d+)? +optimal$/m);
    expect(await project.trellis(['delete', '-y', '1'])).toMatchObject({ exitCode: 0 });
    expect(existsSync(project.path('experiments/1'))).toBe(false);
  });
});

test('metrics are read from what a command prints and from its files', async () => {
  const project = windowsProject({
    'train.py': 'import sys\nprint("loss=" + sys.argv[1])\nprint("acc: 0.5", file=open("scores.txt", "w"))\n',
    'gourd.toml':
      '[program.train]\ncommand = "python3 train.py {lr}"\n[parameter]\nlr = [2, 1]\n' +
      '[metric.loss]\ngoal = "min"\n[metric.acc]\nfile = "scores.txt"\n',
  });
  expect((await project.trellis(['run', 'local'])).stdout).toContain('Best: lr=1, with loss 1.');
  expect(await project.json(['analyse', 'best', '-m', 'acc'])).toMatchObject([{ mean: 0.5 }, { mean: 0.5 }]);
});

describe('a program', () => {
  const HAND_ON = '@python "%~dp0echo.py" %*\r\n';

  test.each([
    { kind: 'a script', names: ['echo.py', 'écho'], args: [...AWKWARD, '100%', '%PATH%', 'a\nb'] },
    // Wine's cmd, unlike Microsoft's, expands again what it has expanded, so no percent sign gets through it.
    { kind: 'a batch file', names: ['a b.cmd', 'b.bat'], args: AWKWARD },
  ])('gets its arguments whole, as $kind', async ({ names, args }) => {
    const project = programs(
      names,
      { 'echo.py': ECHO, écho: ECHO, 'a b.cmd': HAND_ON, 'b.bat': HAND_ON },
      args,
    );
    await project.trellis(['run', 'local']);
    expect([0, 1].map((id) => JSON.parse(project.read(`out/1/${id}/${id}/stdout`)))).toEqual([args, args]);
  });

  test('that is a command of python3 imports its modules from the snapshot', async () => {
    const project = windowsProject({
      'gourd.toml':
        '[program.train]\ncommand = "python3 train.py --lr {lr} --name é"\n[parameter.lr]\nvalues = [0.1]\n',
      'train.py': 'import sys\r\nfrom lib import modèle\r\nprint(modèle.NAME, *sys.argv[1:])\r\n',
      'lib/modèle.py': 'NAME = "日本"\r\n',
    });
    expect((await project.trellis(['run', 'local'])).stdout).toContain('1 succeeded');
    expect(project.read('experiments/1/0/0/stdout')).toBe('日本 --lr 0.1 --name é\r\n');
    expect(await project.trellis(['delete', '-y', '1'])).toMatchObject({ exitCode: 0 });
    expect(existsSync(project.path('experiments/1.trellis'))).toBe(false);
  });

  test('that is a command gets its env and links, leaves only what it made, and is gathered by after', async () => {
    const project = windowsProject({
      'gourd.toml': `links = { data = "kept/x" }\n[program.a]\ncommand = "python3 a.py"\nenv = { CODE = "{n}" }\nsuccess_codes = [10]
        [program.sum]\ncommand = "python3 sum.py {results}"\nafter = ["a"]\n[parameter]\nn = [10, 11]`,
      'a.py':
        'import os, sys\nprint("x=" + open("data").read())\nopen("log.txt", "a").write("!")\nsys.exit(int(os.environ["CODE"]))',
      'sum.py':
        'import csv, sys\nfor row in csv.DictReader(open(sys.argv[1], encoding="utf-8")): print(row["state"], row["x"])',
      'log.txt': 'log',
      'kept/x': '7',
    });
    await project.trellis(['run', 'local']);
    expect(project.read('experiments/1/1/2/stdout')).toBe('succeeded 7\r\nfailed 7\r\n');
    expect(globSync('*', { cwd: project.path('experiments/1/0/0'), onlyFiles: false }).sort()).toEqual([
      'log.txt',
      'metrics',
      'stderr',
      'stdout',
    ]);
    expect([project.read('experiments/1/0/1/log.txt'), project.read('kept/x')]).toEqual(['log!', '7']);
  });

  test('that is cmd gets a line with quotes as it was written, as for a build', async () => {
    const project = programs(['C:/windows/system32/cmd.exe'], {}, ['/d', '/s', '/c', 'echo "a b"& echo c']);
    await project.trellis(['run', 'local']);
    expect(project.read('out/1/0/0/stdout')).toBe('"a b"\r\nc\r\n');
  });

  test("finds Python through the py launcher, sooner than take the Store's alias", async () => {
    const project = programs(['echo.py'], {
      'echo.py': ECHO,
      'Microsoft/WindowsApps/python3.exe': '',
      'launcher/py.cmd': `@if "%1"=="-3" ${PYTHON_FOLDER}\\python.exe %2 %3\r\n`,
    });
    const WINEPATH = ['Microsoft/WindowsApps', 'launcher']
      .map((name) => windowsPath(project, name))
      .join(';');
    await project.trellis(['run', 'local'], { env: { WINEPATH } });
    expect(project.read('out/1/0/0/stdout').trim()).toBe('["x"]');
  });

  test('that cannot start is told of with the way out', async () => {
    const project = programs(['echo.py', 'a.sh', 'data'], {
      'echo.py': ECHO,
      'a.sh': '#!/bin/sh\n',
      data: 'x',
    });
    await project.trellis(['run', 'local'], { env: { WINEPATH: '' } });
    expect(await runsOf(project)).toMatchObject([
      { exitCode: 127, reason: expect.stringMatching(/Python 3 is not on the PATH\. Install/) },
      { exitCode: 127, reason: expect.stringContaining('Git for Windows') },
      { exitCode: 126, reason: expect.stringContaining('no #! line') },
    ]);
  });

  test('that is named without its folder gets the path with its ending', async () => {
    const [{ message }] = await programs(['python'], {}).json<[Finding]>(['check']);
    expect(message).toMatch(/PATH is not searched: write it as "command"/);
  });
});

describe('a pool', () => {
  const WAITING = '#!/usr/bin/env python3\nimport time\nprint("up", flush=True)\ntime.sleep(600)\n';
  const HOLD = `const fs = require('fs'), [path] = process.argv.slice(2), file = fs.openSync(path, 'r');
fs.writeFileSync('held', '');
const isWaiting = () => fs.readdirSync(require('path').dirname(path)).some((name) => /^state.*tmp$/.test(name));
for (let seen = 0; seen < 2; Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100)) seen += isWaiting();
fs.closeSync(file);`;

  async function going(): Promise<{ project: Project; owner: string }> {
    const config = `${FOLDERS}[program.p]\nbinary = "wait.py"\n${numbers(1)}`;
    const project = windowsProject({ 'gourd.toml': config, 'wait.py': WAITING, 'hold.cjs': HOLD });
    await project.trellis(['run', 'local', '--detach']);
    await waitFor('the run', () => project.read('out/1/0/0/stdout').startsWith('up'));
    return { project, owner: globSync('out/1.trellis/*/owner', { cwd: project.folder })[0]! };
  }

  test('is cancelled while another program has the record open', async () => {
    const { project } = await going();
    const holder = nodeIn(project, 'hold.cjs', 'out/1.trellis/state.json');
    await waitFor('the file to be held', () => existsSync(project.path('held')));
    expect(await project.trellis(['cancel', '--all'])).toMatchObject({ exitCode: 0, stderr: '' });
    await holder;
    await expect.poll(() => statesOf(project)).toEqual(['cancelled']);
  });

  test('lives through a sleep of the laptop, but not in a process that got its pid', async () => {
    const { project, owner } = await going();
    const age = () => utimesSync(project.path(owner), 1e9, 1e9);
    age();
    expect(await statesOf(project)).toEqual(['running']);

    const record = JSON.parse(project.read(owner)) as { pid: number };
    project.write({
      'usurp.cjs': `process.kill(${record.pid}); require('fs').writeFileSync('pid', String(process.pid));
setInterval(() => require('fs').existsSync('pid') || process.exit(), 100);`,
    });
    void nodeIn(project, 'usurp.cjs').catch(() => undefined);
    const pid = await waitFor('another process', () => Number(readFileSync(project.path('pid'), 'utf8')));
    project.write({ [owner]: JSON.stringify({ ...record, pid }) });
    age();
    expect(await statesOf(project)).toEqual(['lost']);
  });
});

test('the language server underlines a mistake, and finds a file that is there', async () => {
  const project = windowsProject({
    'é.py': ECHO,
    'editor.cjs': `const server = require('child_process').fork(process.argv[2], ['--stdio'], { silent: true });
const send = (message) => {
  const text = JSON.stringify({ jsonrpc: '2.0', ...message });
  server.stdin.write('Content-Length: ' + Buffer.byteLength(text) + '\\r\\n\\r\\n' + text);
};
// As VS Code writes it.
const uri = require('url').pathToFileURL('gourd.toml').href.replace(/([A-Z]):/, (_, drive) => drive.toLowerCase() + '%3A');
send({ id: 1, method: 'initialize', params: { processId: null, rootUri: null, capabilities: {} } });
send({ method: 'initialized', params: {} });
send({ method: 'textDocument/didOpen', params: { textDocument: { uri, languageId: 'gourd', version: 1, text: require('fs').readFileSync('gourd.toml', 'utf8') } } });
let heard = '';
server.stdout.on('data', (data) => {
  const published = /{"jsonrpc[^\\r]*publishDiagnostics[^\\r]*}}/.exec((heard += data));
  if (published) console.log(published[0]), server.kill();
});`,
    'gourd.toml': `${FOLDERS}[program.p]\nbinary = "é.py"\nargumnets = []\n${numbers(1)}`.replaceAll(
      '\n',
      '\r\n',
    ),
  });
  const { params } = JSON.parse((await nodeIn(project, 'editor.cjs', `${DIST}\\server.js`)).stdout);
  expect(params.diagnostics).toMatchObject([
    { code: 'gourd/unknown-key', range: { start: { line: 5, character: 0 } } },
  ]);
});
