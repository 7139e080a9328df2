import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findFrames } from '../../../core/logs/frames';
import { lastLineOf } from '../../../core/logs/last-words';
import { renderLog } from '../../../core/logs/render';
import { useProject } from '../../lab/fixtures';

describe('a log', () => {
  test.each([
    ['a progress bar', 'start\n\r 10%|#  |\r 50%|## |\r100%|###|\ndone\n', 'start\n100%|###|\ndone\n'],
    ['a bar that waits', '10%\r20%\r', '20%'],
    ['an error over a bar', 'a long progress bar\rError\n', 'Error\n'],
    ['Windows line ends', 'a\r\nb\r\n', 'a\nb\n'],
    ['nested bars', '\rout 0\n\rin 0\x1b[A\n\rin 1\x1b[A\rout 1\n\n', 'out 1\nin 1\n'],
    ['backspaces', '1/3\b\b\b2/3', '2/3'],
    ['an erased line', 'busy\r\x1b[2K\nnext\x1b[K', '\nnext'],
    ['titles, links and modes', '\x1b]0;t\x07\x1b[?25la\x1b]8;;x\x1b\\b\x1b(B\0\tc', 'ab\tc'],
    ['a code cut in two', 'a\x1b[3', 'a'],
    ['a cursor sent far away', '\x1b[9Aa\x1b[99999999Bb', 'a\nb'],
  ])('shows %s as it was meant', (_, raw, text) => expect(renderLog(raw).text).toBe(text));

  test('keeps colours on their text, across lines and in every notation', () => {
    const { text, spans } = renderLog(
      '\x1b[31mgone\r\x1b[mok \x1b[1;32mA\nB\x1b[0m \x1b[38;5;196mC\x1b[48;2;1;4;31;38;2;20;30;220mD\x1b[30;47mE',
    );
    const lines = text.split('\n');
    expect(
      spans.map(({ line, start, end, style }) => [lines[line]!.slice(start, end), style.colour, style.bold]),
    ).toEqual([
      ['A', 2, true],
      ['B', 2, true],
      ['C', 1, false],
      ['D', 4, false],
    ]);
  });

  test.each([
    [
      'Traceback:\n  File "a.py", line 1\nKeyError: 3\nsrun: error: gpu01: task 0: Exited with exit code 1',
      'KeyError: 3',
    ],
    ["thread 'main' panicked at a.rs:1:1:\nboom\nnote: run with `RUST_BACKTRACE=1` to see", 'boom'],
    ['Error in f() : boom\nCalls: g -> f\nExecution halted', 'Error in f() : boom'],
    [
      'ERROR: LoadError: boom\nStacktrace:\n [1] f()\n   @ Main a.jl:1\nin expression starting at a.jl:2',
      'ERROR: LoadError: boom',
    ],
    ['Execution halted', 'Execution halted'],
  ])('ends with its error, not with what follows it: %#', (text, line) =>
    expect(lastLineOf(text)).toBe(line),
  );
});

describe('a stack frame', () => {
  const names = [
    'model.py',
    'utils.py',
    'src/main.c',
    'src/a.cpp',
    'src/main.rs',
    'fit.R',
    'sim.jl',
    'run.sh',
  ];
  const project = useProject(Object.fromEntries(names.map((name) => [name, ''])));
  const found = (text: string, isRemote = true) =>
    findFrames(text, { projects: [project.path('.')], roots: ['/s/snap', '/w/my runs/3'] }, isRemote).map(
      ({ start, end, path, line, column, isHere }) =>
        `${text.slice(start, end)} > ${isHere ? path.replace(join(project.path('.'), '/'), '') : `there ${path}`} ${line} ${column}`,
    );

  test.each([
    ['  File "/s/snap/model.py", line 7, in build', '"/s/snap/model.py", line 7 > model.py 7 1'],
    ['  File "model.py", line 2', '"model.py", line 2 > model.py 2 1'],
    ["a.out: src/main.c:12: main: Assertion `0' failed.", 'src/main.c:12 > src/main.c 12 1'],
    ['  #0 0x55 in f(int) /tmp/build/src/a.cpp:3:9', '/tmp/build/src/a.cpp:3:9 > src/a.cpp 3 9'],
    ['#1  0x5 in main () at ../src/main.c:4', '../src/main.c:4 > src/main.c 4 1'],
    ["thread 'main' panicked at src/main.rs:4:5:", 'src/main.rs:4:5 > src/main.rs 4 5'],
    ['2: f() at fit.R#12', 'fit.R#12 > fit.R 12 1'],
    ['   @ Main /w/my runs/3/sim.jl:8', '/w/my runs/3/sim.jl:8 > sim.jl 8 1'],
    ['./run.sh: line 3: x: command not found', './run.sh: line 3 > run.sh 3 1'],
    [
      'File "/v/site-packages/t/utils.py", line 1',
      '"/v/site-packages/t/utils.py", line 1 > there /v/site-packages/t/utils.py 1 1',
    ],
    ['File "/other/utils.py", line 1', '"/other/utils.py", line 1 > there /other/utils.py 1 1'],
  ])('%s', (line, link) => expect(found(`before\n${line}\n`)).toEqual([link]));

  test("in an upload leads to this machine's file, and nowhere when there is none", () => {
    expect(found(`File "/h/snapshots/2030-01-01-ab${project.path('model.py')}", line 5`)[0]).toMatch(
      /> model.py 5/,
    );
    expect(found('File "<string>", line 1\nFile "/no/model.py", line 1\ngone.c:3 a\0.c:1', false)).toEqual(
      [],
    );
  });
});

describe('trellis logs', () => {
  const project = useProject({
    'gourd.toml': '[program.p]\ncommand = "python3 p.py {n}"\n[parameter]\nn = [0, 1, 2]\n',
    'p.py': `import os, sys, time
print("first\\r\\x1b[32msecond")
while sys.argv[1] == "2" and not os.path.exists("go"): time.sleep(0.02)
print("last")
sys.exit("\\x1b[31mno good" if sys.argv[1] == "1" else 0)
`,
  });

  test('follows a run to its end, gives a pipe every byte, and status shows the end of stderr', async () => {
    await project.trellis(['run', 'local', '--detach']);
    const following = project.trellis(['logs', '-i', '2', '--follow']);
    await expect
      .poll(() => project.read('experiments/1/0/2/stdout'), { timeout: 30_000 })
      .toContain('second');
    project.write({ 'experiments/1/0/2/go': '' });
    expect((await following).stdout.trimEnd()).toBe('first\r\x1b[32msecond\nlast');
    expect((await project.trellis(['logs', '1', '-i', '1', '--stderr', '-f'])).stdout).toContain('no good');
    expect((await project.trellis(['status', '-i', '1'])).stdout).toMatch(
      /The end of its stderr:\n {2}no good/,
    );
    expect((await project.trellis(['status', '-i', '0'])).stdout).not.toContain('The end of');
    expect((await project.trellis(['logs', '-i', '9'])).stderr).toContain('run 9');
  });
});
