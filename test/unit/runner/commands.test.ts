import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { csvParse } from 'd3-dsv';
import { describe, expect, it } from 'vitest';
import { all, AT_GATE, openGate, runsOf, statesOf, type Run, type Status } from '../../lab/experiments';
import { commandProject, notes, outputOf, RESUMER, waitForNotes } from '../../lab/programs';

const filesOf = (run: Run | undefined) => readdirSync(dirname(run!.stdoutPath), { recursive: true }).sort();

// With no Python on its PATH, Trellis runs Node's runner; the set-up gives the programs a PATH again.
describe.each([
  ['Python', {}, ''],
  ['Node', { PATH: '/nowhere' }, '"export PATH=/usr/bin:/bin",'],
])('under the %s runner', (_, env, path) => {
  const launch = async (tables: string, files = {}, setup = '') => {
    const project = commandProject(`setup = [${path}${setup}]\n${tables}`, files);
    const { stderr } = await project.trellis(['run', 'local'], { env });
    const status = await project.json<Status>(['status']).catch(() => Promise.reject(new Error(stderr)));
    return { project, ...status };
  };

  it('a run may change its copy of the project, and keeps only what it made', async () => {
    const { project, runs } = await launch(
      `links = { data = "/usr/share" }\n[local]\nnum_threads = 1
       [program.p]\ncommand = "python3 train.py {n}"\n[parameter]\nn = [0, 1, 2]`,
      {
        'train.py': `import os, pathlib, sys\nfrom metrics import score
here = pathlib.Path(__file__).resolve().parent
print(score.VALUE, open("conf/a.txt").read(), open("b.txt").read(), os.path.realpath("data"), os.environ["PYTHONUNBUFFERED"])
if sys.argv[1] == "0":
    open(here / "conf/a.txt", "a").write("more")
    open("b.txt", "w").write("B")
    open(here / "model.pt", "w").close()
if sys.argv[1] == "1": os.remove("b.txt")`,
        'metrics/score.py': 'VALUE = 7',
        'conf/a.txt': 'a',
        'b.txt': 'b',
      },
    );
    expect(runs.map(outputOf)).toEqual(all(3, '7 a b /usr/share 1\n'));
    const own = ['metrics', 'stderr', 'stdout'];
    expect(runs.map(filesOf)).toEqual([
      ['b.txt', 'conf', 'conf/a.txt', 'metrics', 'model.pt', 'stderr', 'stdout'],
      own,
      own,
    ]);
    expect(readFileSync(join(dirname(runs[0]!.stdoutPath), 'conf/a.txt'), 'utf8')).toBe('amore');
    expect([project.read('conf/a.txt'), existsSync(project.path('model.pt'))]).toEqual(['a', false]);
  });

  it('setup runs once, and its variables, env, workdir and success_codes hold', async () => {
    const { project, runs } = await launch(
      `[program.p]\ncommand = 'echo "$A $B $PWD"; exit {code}'\nenv = { B = "b{code}" }\nworkdir = "/usr"\nsuccess_codes = [10, 20]
       [parameter]\ncode = [0, 10, 11]`,
      { 'activate.sh': 'export A="a$#"' },
      '". ./activate.sh", "echo once >>notes"',
    );
    expect(runs.map((run) => `${run.state} ${run.exitCode} ${outputOf(run)}`)).toEqual([
      'failed 0 a0 b0 /usr\n',
      'succeeded 10 a0 b10 /usr\n',
      'failed 11 a0 b11 /usr\n',
    ]);
    expect(notes(project)).toEqual(['once']);
  });

  it('a setup that fails, and a program that is missing, are named', async () => {
    const { runs } = await launch(
      '[program.a]\ncommand = "true"\nsetup = ["echo no such module; false", "true"]\n[program.b]\ncommand = "nonesuch x"',
    );
    expect(runs).toMatchObject([
      { state: 'failed', reason: expect.stringMatching(/setup failed: no such module/) },
      { state: 'failed', exitCode: 127, reason: expect.stringContaining('nonesuch is not on the PATH') },
    ]);
  });

  it('after waits for every run, however it ended, and gets their table', async () => {
    const { runs } = await launch(
      `[program.a]\ncommand = "echo loss=9; echo loss=0.{n}; exit {n}"\nnext = ["b"]\n[program.b]\ncommand = "cat note"
       [program.sum]\ncommand = "cat {results}"\nafter = ["a", "b"]\n[parameter]\nn = [0, 1]`,
      { note: 'of the project' },
    );
    expect(
      csvParse(outputOf(runs.at(-1))).map((row) => [row.program, row['param.n'], row.state, row.loss]),
    ).toEqual([
      ['a', '0', 'succeeded', '0.0'],
      ['a', '1', 'failed', '0.1'],
      ['b', '0', 'succeeded', ''],
      ['b', '1', 'skipped', ''],
    ]);
    expect([outputOf(runs[2]), filesOf(runs[0])]).toEqual([
      'of the project',
      ['metrics', 'stderr', 'stdout'],
    ]);
  });

  it('a checkpoint restarts a run in its folder, as often as allowed', async () => {
    const { runs } = await launch(
      `[local]\nenforce_limits = true\n[resource_limits]\ntime_limit = "30s"
       [program.p]\ncommand = "./resume {starts} && true"\ncheckpoint = { signal = "USR1", before = "29s", restarts = 1 }
       [parameter]\nstarts = [2, 3]`,
      { resume: RESUMER },
    );
    expect(runs).toMatchObject([
      { state: 'succeeded', restarts: 1 },
      { state: 'timeout', restarts: 1 },
    ]);
    expect(runs.map(outputOf)).toEqual(all(2, 'start 1\nstart 2\n'));
    expect(runs[1]?.metrics?.wallSeconds).toBeGreaterThan(2);
  });

  it('stop_after_failures leaves the rest unscheduled, until the user goes on', async () => {
    const { project, runs, notices } = await launch(
      'stop_after_failures = 2\n[local]\nnum_threads = 1\n[program.p]\ncommand = "test {n} -gt 2"\n[parameter]\nn = { from = 0, to = 4 }',
    );
    expect(runs.map((run) => run.state)).toEqual([...all(2, 'failed'), ...all(3, 'unscheduled')]);
    expect(notices).toEqual([expect.stringContaining('Stopped after 2 failures')]);
    await project.trellis(['continue'], { env });
    expect(await statesOf(project)).toEqual([...all(3, 'failed'), ...all(2, 'succeeded')]);
  });

  it('enforce_limits gives each run GPUs of its own', async () => {
    const project = commandProject(
      `setup = [${path}]\n[local]\nenforce_limits = true\nnum_threads = 3\n[resource_limits]\ngpus = 2
       [program.p]\ncommand = '''echo "$CUDA_VISIBLE_DEVICES" >>"$here/notes"; : {n}; ${AT_GATE}'''\n[parameter]\nn = [0, 1, 2]`,
    );
    await project.trellis(['run', 'local', '--detach'], {
      env: { ...env, CUDA_VISIBLE_DEVICES: '4,5,6,7,8' },
    });
    await waitForNotes(project, 2);
    expect([await statesOf(project), notes(project).sort()]).toEqual([
      ['running', 'running', 'pending'],
      ['4,5', '6,7'],
    ]);
    openGate(project);
    await project.trellis(['status', '--follow']);
    expect(await statesOf(project)).toEqual(all(3, 'succeeded'));
  });

  it('a binary that changed before a run started is told of', async () => {
    const { runs, notices } = await launch(
      'repeat = 2\n[local]\nnum_threads = 1\n[program.p]\nbinary = "./p"',
      { p: '#!/bin/sh\necho "# edited" >>"$0"\n' },
    );
    expect(runs.map((run) => [run.state, run.reason])).toEqual([
      ['succeeded', null],
      ['succeeded', 'Changed between launch and its start: p.'],
    ]);
    expect(notices).toEqual([expect.stringContaining("1 run started after the program's files had changed")]);
  });
});

it('programs and repetitions take turns, under the same ids', async () => {
  const program = (name: string) =>
    `[program.${name}]\ncommand = 'echo ${name}{n}.{repeat} >>"$here/notes"'\n`;
  const project = commandProject(`repeat = 2\n${program('a')}${program('b')}[parameter]\nn = [0, 1]`);
  await project.trellis(['run', 'local', '--sequential']);
  expect(notes(project).join(' ')).toBe('a0.0 b0.0 b1.0 a1.0 a0.1 b0.1 b1.1 a1.1');
  expect((await runsOf(project)).map((run) => run.program).join('')).toBe('aaaabbbb');
});

it("a setup's ulimit reaches the runs", async () => {
  const project = commandProject('setup = "ulimit -Sn 321"\n[program.p]\ncommand = "ulimit -Sn"');
  await project.trellis(['run', 'local']);
  expect((await runsOf(project)).map(outputOf)).toEqual(['321\n']);
});
