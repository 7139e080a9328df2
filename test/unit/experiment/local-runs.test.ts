import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { parse } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import {
  all,
  AT_GATE,
  counting,
  countingProject,
  FOLDERS,
  numbers,
  onceEach,
  openGate,
} from '../../lab/experiments';
import { runsOf, slurmTables, starts, statesOf, waitForStarts, type Status } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';

const read = (path: string) => readFileSync(path, 'utf8');

describe('a local experiment', () => {
  it("records output, exit status, signal and usage in Gourd's layout", async () => {
    const project = tempProject({
      'gourd.toml': `output_path = "o"\nmetrics_path = "m"\nexperiments_folder = "e"
        [program.b]\nbinary = "./b"\n[program.a]\nbinary = "./a"\narguments = ["own"]
        [program.c]\nbinary = "./c"\n[input.x]\nfile = "in.txt"\narguments = ["$(touch no) 'x' é"]`,
      a: '#!/bin/sh\nprintf "%s|" "$@"; cat; pwd >&2',
      b: '#!/bin/sh\nexit 3',
      c: '#!/bin/sh\nkill -SEGV $$',
      'in.txt': 'text',
    });
    const result = await project.trellis(['run', 'local', '--json']);
    expect([result.exitCode, JSON.parse(result.stdout).experiment]).toEqual([1, 1]);
    const runs = await runsOf(project);
    expect(runs).toMatchObject([
      {
        id: 0,
        program: 'a',
        input: 'x',
        state: 'succeeded',
        exitCode: 0,
        stdoutPath: project.path('o/1/0/0/stdout'),
      },
      { id: 1, program: 'b', state: 'failed', exitCode: 3, signal: null },
      { id: 2, program: 'c', state: 'failed', exitCode: null, signal: 'SIGSEGV' },
    ]);
    expect(project.read('o/1/0/0/stdout')).toBe("own|$(touch no) 'x' é|text");
    expect(project.read('o/1/0/0/stderr').trim()).toBe(project.path('o/1/0/0'));

    const time = { secs: expect.any(Number), nanos: expect.any(Number) };
    const metrics = parse(project.read('m/1/1/1/metrics'));
    expect(metrics).toMatchObject({
      type: 'Done',
      exit_code: 3,
      wall_micros: time,
      rusage: { utime: time, stime: time },
    });
    expect(
      Object.keys(metrics.rusage as object)
        .sort()
        .join(' '),
    ).toBe(
      'idrss inblock isrss ixrss majflt maxrss minflt msgrcv msgsnd nivcsw nsignals nswap nvcsw oublock stime utime',
    );
    expect(metrics.rusage).toMatchObject({
      maxrss: runs[1]?.metrics?.maxRssKb,
      minflt: runs[1]?.metrics?.minorFaults,
    });
    expect(
      readdirSync(project.path('e'), { recursive: true }).filter((name) => String(name).endsWith('.lock')),
    ).toEqual([]);
  });

  it("measures a program's own memory", async () => {
    const project = countingProject(1, 'exec python3 -c "x = bytearray(b\'x\') * (100 << 20)"');
    await project.trellis(['run', 'local']);
    const peak = (await runsOf(project))[0]?.metrics?.maxRssKb ?? 0;
    expect(peak / 1024).toBeGreaterThan(100);
    expect(peak / 1024).toBeLessThan(130);
  });

  it.each([
    [2, 2],
    [0, 5],
  ])('with num_threads = %i has %i of 5 runs going', async (threads, going) => {
    const project = countingProject(5, AT_GATE, `[local]\nnum_threads = ${threads}`);
    await project.trellis(['run', 'local', '--detach']);
    await waitForStarts(project, going);
    expect(await statesOf(project)).toEqual([...all(going, 'running'), ...all(5 - going, 'pending')]);
    openGate(project);
    await project.trellis(['status', '--follow']);
    expect(await statesOf(project)).toEqual(all(5, 'succeeded'));
    expect(starts(project)).toEqual(onceEach(5));
  });

  it("gives programs the user's environment and default signals, and nothing of Python's", async () => {
    const project = countingProject(
      1,
      'echo "$TRELLIS_REPEAT ${LC_CTYPE-none} $PYTHONPATH"; grep SigIgn /proc/self/status',
      'repeat = 2',
    );
    await project.trellis(['run', 'local'], {
      env: { LANG: 'C', LC_ALL: undefined, LC_CTYPE: undefined, PYTHONPATH: '/mine' },
    });
    const outputs = (await runsOf(project)).map((run) => read(run.stdoutPath).split('\n'));
    expect(outputs.map(([line]) => line)).toEqual(['0 none /mine', '1 none /mine']);
    const pipe = 1n << 12n;
    expect(BigInt(`0x${outputs[0]?.[1]?.split('\t')[1]}`) & pipe).toBe(0n);
  });

  it.each([
    ['Python', {}],
    ['Node', { PATH: '/nowhere' }],
  ])("under %s survives what a program does to its own folder, and keeps its 'metrics'", async (_, env) => {
    const deeds = [
      '0) rm -r "$PWD" ;;',
      '1) mkdir metrics; echo loss >metrics/epoch ;;',
      '2) echo accuracy >metrics ;;',
    ];
    const body = `case $1 in ${deeds.join(' ')} esac`;
    const project = tempProject({
      'gourd.toml': `${FOLDERS}[program.a]\nbinary = "./a"\nnext = ["b"]\n[program.b]\nbinary = "./b"\n${numbers(4)}`,
      a: `#!/bin/sh\nPATH=/usr/bin:/bin\n${body}\n`,
      b: '#!/bin/sh\n[ "$1" != 3 ] || echo summary >metrics\n',
    });
    await project.trellis(['run', 'local'], { env });
    const runs = await runsOf(project);
    expect(runs.filter((run) => run.state !== 'succeeded')).toMatchObject([{ parent: 0, state: 'failed' }]);
    for (const { metricsPath } of runs) expect(read(metricsPath)).toContain('type = "Done"');
    expect(project.read('out/1/0/3/metrics.program')).toBe('summary\n');
    expect(project.read('out/1/0/1/metrics.program/epoch')).toBe('loss\n');
    expect(project.read('out/1/0/2/metrics.program')).toBe('accuracy\n');
  });

  it('never tells of more runs going than num_threads allows', async () => {
    const project = countingProject(40, '', '[local]\nnum_threads = 2');
    await project.trellis(['run', 'local']);
    const batch = readdirSync(project.path('out/1.trellis')).find((name) => name.startsWith('batch-'));
    const lines = project.read('out/1.trellis', batch!, 'journal').trimEnd().split('\n');
    const going = new Set<number>();
    const counts = lines.map((line) => {
      const [id, ...end] = JSON.parse(line) as [number, ...unknown[]];
      if (end.length === 0) going.add(id);
      else going.delete(id);
      return going.size;
    });
    expect(Math.max(...counts)).toBeLessThanOrEqual(2);
    expect([counts[0], counts.at(-1)]).toEqual([1, 0]);
  });

  it('says why a program cannot start', async () => {
    const project = countingProject(1, '', '', { p: '#!/no/such/shell\n' });
    await project.trellis(['run', 'local']);
    const [run] = await runsOf(project);
    expect(run).toMatchObject({ state: 'failed', exitCode: 127, reason: expect.stringContaining('#! line') });
    expect(read(run!.stderrPath)).toContain('Cannot start the program');
  });

  it('ignores the time limit unless asked', async () => {
    const project = countingProject(1, `trap '' TERM; ${AT_GATE}`, slurmTables('', 'time_limit = "100ms"'));
    await project.trellis(['run', 'local', '--detach']);
    expect((await project.trellis(['run', 'local', '--enforce-time-limit'])).exitCode).toBe(1);
    expect(await runsOf(project)).toMatchObject([{ state: 'timeout', signal: 'SIGKILL' }]);
    expect((await project.json<Status>(['status', '1'])).runs).toMatchObject([{ state: 'running' }]);
  });

  it('runs through Node where there is no Python, and says what is not measured', async () => {
    const project = tempProject({
      'gourd.toml': `${FOLDERS}[program.a]\nbinary = "./a"\nnext = ["b"]\n[program.b]\nbinary = "./b"\n${numbers(2)}`,
      a: '#!/bin/sh\necho "a$1"; exit "$1"',
      b: '#!/bin/sh\nread x; echo "b$x"',
    });
    const { stderr } = await project.trellis(['run', 'local'], { env: { PATH: '/nowhere' } });
    expect(stderr).toContain('Only wall time and exit status');
    const runs = await runsOf(project);
    expect(runs.map((run) => run.state)).toEqual(['succeeded', 'failed', 'succeeded', 'skipped']);
    expect(Object.keys(runs[0]?.metrics ?? {})).toEqual(['wallSeconds']);
    expect(read(runs[2]!.stdoutPath)).toBe('ba0\n');
  });

  const oldest = oldestPython();
  it.skipIf(!oldest)('runs on Python 3.6, under the C locale', async () => {
    const project = countingProject(3, 'echo "é$1"; [ "$1" != 1 ]');
    mkdirSync(project.path('bin'));
    symlinkSync(oldest!, project.path('bin/python3'));
    await project.trellis(['run', 'local'], {
      env: { PATH: `${project.path('bin')}:/usr/bin:/bin`, LC_ALL: 'C' },
    });
    const runs = await runsOf(project);
    expect(runs.map((run) => `${run.state} ${read(run.stdoutPath)}`)).toEqual([
      'succeeded é0\n',
      'failed é1\n',
      'succeeded é2\n',
    ]);
  });

  it('starts nothing from a config with errors, and nothing on a preview', async () => {
    const project = countingProject(2, '', slurmTables());
    const before = readdirSync(project.folder);
    expect((await project.json<{ runs: object[] }>(['plan'])).runs).toMatchObject([
      { id: 0, program: 'p', input: 'n_n_0', arguments: ['0'], stdin: null, parent: null },
      { id: 1, arguments: ['1'] },
    ]);
    expect((await project.trellis(['run', 'slurm', '--dry'])).stdout).toContain('#SBATCH --array=0-1');
    project.write({ 'gourd.toml': project.read('gourd.toml').replace('binary', 'binry') });
    expect(await project.trellis(['run', 'local'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/gourd\.toml:\d+/),
    });
    expect(readdirSync(project.folder)).toEqual(before);
  });

  it('says that Slurm is missing, and leaves nothing behind', async () => {
    const project = countingProject(1, '', slurmTables());
    const result = await project.trellis(['run', 'slurm'], { env: { PATH: '/nowhere' } });
    expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('Slurm was not found') });
    expect(existsSync(project.path('out'))).toBe(false);
  });

  it("says what to do when Slurm's commands are there but know of no cluster", async () => {
    const sbatch = '#!/bin/sh\necho "sbatch: fatal: Could not establish a configuration source" >&2; exit 1';
    const project = countingProject(1, '', slurmTables(), { 'bin/sbatch': sbatch });
    const { stderr } = await project.trellis(['run', 'slurm'], { env: { PATH: project.path('bin') } });
    expect(stderr).toMatch(/know of no cluster.*configuration source.*Set SLURM_CONF/s);
  });

  it.each([['run'], ['status', 'x'], ['cancel', '-i', '9-2'], ['rerun', '--time', '5']])(
    'exits with 2 on wrong usage: %s',
    async (...words) => {
      expect((await tempProject().trellis(words)).exitCode).toBe(2);
    },
  );
});

describe('a pipeline', () => {
  it('follows any depth, fan-out and shared children, and skips what follows a failure', async () => {
    const program = (name: string, next: string[]) =>
      `[program.${name}]\nbinary = "./${name}"\nnext = ${JSON.stringify(next)}\n`;
    const follower = counting('echo "$(cat) $(basename "$0") $(cat note)"');
    const project = tempProject({
      'gourd.toml':
        FOLDERS +
        program('a', ['c', 'd']) +
        program('b', ['c']) +
        program('c', ['e']) +
        program('d', []) +
        program('e', []) +
        numbers(2),
      a: counting('echo a; echo left >note; exit "$1"'),
      b: counting('echo b; echo left >note'),
      c: follower,
      d: follower,
      e: follower,
    });
    await project.trellis(['run', 'local']);
    const runs = await runsOf(project);
    const seen = runs.map(
      (run) =>
        `${run.arguments[0]}: ${run.state === 'skipped' ? `${run.program} skipped` : read(run.stdoutPath).trim()}`,
    );
    expect(seen.sort()).toEqual(
      [
        ...['a', 'a c left', 'a c left e left', 'a d left', 'b', 'b c left', 'b c left e left'].map(
          (text) => `0: ${text}`,
        ),
        ...['a', 'c skipped', 'e skipped', 'd skipped', 'b', 'b c left', 'b c left e left'].map(
          (text) => `1: ${text}`,
        ),
      ].sort(),
    );
    expect(
      runs.filter((run) => existsSync(`${dirname(run.stdoutPath)}/note`)).map((run) => run.parent),
    ).toEqual([null, null, null, null]);
  });
});

function oldestPython(): string | undefined {
  const script =
    'ls "$(pyenv root)"/versions/3.6*/bin/python3 2>/dev/null || python3.6 -c "import sys; print(sys.executable)"; :';
  return execFileSync('sh', ['-c', script], { encoding: 'utf8', stdio: 'pipe' }).split('\n')[0] || undefined;
}
