import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { AT_GATE, openGate, runsOf } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import { isAlive } from '../../lab/processes';
import {
  commandProject,
  HOLDER,
  LISTENER,
  notes,
  outputOf,
  usedByHolders,
  waitForNotes,
} from '../../lab/programs';
import { ROOT } from '../../lab/project';

async function runOf(tables: string, files = {}) {
  const project = commandProject(tables, files);
  await project.trellis(['run', 'local']);
  return (await runsOf(project))[0]!;
}

describe('what a run used', () => {
  it('is that of all its processes, orphans too', async () => {
    const run = await runOf(
      `[program.p]\ncommand = 'for n in 1 2 3; do (setsid /usr/bin/python3 hold.py 3 1 &); done | cat'`,
      { 'hold.py': HOLDER },
    );
    const used = usedByHolders(run);
    expect(run.metrics!.cpuSeconds! / used.cpuSeconds).toSatisfy(
      (ratio: number) => ratio >= 1 && ratio < 1.2,
    );
    expect(run.metrics!.peakMemoryKb! / used.peakMemoryKb).toSatisfy(
      (ratio: number) => Math.abs(ratio - 1) < 0.1,
    );
    expect(run.metrics!.userSeconds).toBeLessThan(0.1);
    expect(run.metrics).not.toHaveProperty('memoryBound');
  });

  it('counts once what forks share', async () => {
    const script = 'import os, time\nblock = b"x" * (100 << 20)\nos.fork()\nos.fork()\ntime.sleep(0.7)';
    const run = await runOf('[program.p]\ncommand = "python3 forks.py"', { 'forks.py': script });
    expect(run.metrics!.peakMemoryKb! / 1024).toSatisfy(
      (megabytes: number) => megabytes > 100 && megabytes < 125,
    );
  });

  it("is marked where it is less than the runner's size, or was done elsewhere", async () => {
    const project = commandProject('[program.a]\ncommand = "true"\n[program.b]\ncommand = "./docker"', {
      docker: '#!/bin/sh\nsleep 0.5\n:',
    });
    await project.trellis(['run', 'local']);
    expect((await runsOf(project)).map((run) => [run.metrics?.cpuBound, run.metrics?.memoryBound])).toEqual([
      [undefined, 'upper'],
      ['lower', 'lower'],
    ]);
  });

  it('is held to the memory that it asked for, under enforce_limits', async () => {
    const limits = '[local]\nenforce_limits = true\n[resource_limits]\nmemory = "40M"';
    const run = await runOf(`${limits}\n[program.p]\ncommand = "python3 hold.py 2 0"`, { 'hold.py': HOLDER });
    expect(run).toMatchObject({ state: 'out-of-memory', signal: 'SIGKILL' });
  });

  // The lab has no cgroups.
  it.each([
    [
      '0::/slurm/job_7/step_batch/user/task_0',
      '',
      '',
      'anon @\nfile 999999\nfile_mapped 1024',
      'cpu.stat',
      'usage_usec @000',
    ],
    [
      '4:memory:/job_7/step_batch\n2:cpu,cpuacct:/job_7/step_batch',
      'memory',
      'cpu,cpuacct',
      'cache 9\ntotal_rss @',
      'cpuacct.usage',
      '@000000',
    ],
  ])("is read from a batch step's cgroup: %s", (listing, memory, cpu, held, cpuFile, used) => {
    const { folder } = tempProject({ listing });
    const path = /\/.*/.exec(listing)![0];
    const script = `import json, os, sys
from trellis_runner.cgroup import step_cgroup
def fill(amount):
    for path, text in json.loads(sys.argv[2]).items():
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "w") as file: file.write(text.replace("@", str(amount)))
fill(2048)
root = os.fsencode(sys.argv[1])
group = step_cgroup(root + b"/listing", root)
group.begin()
fill(2048 + 10240)
print(group.memory_kb(), round(group.cpu_seconds()))`;
    const files = {
      [`${folder}/${memory}${path}/memory.stat`]: held,
      [`${folder}/${cpu}${path}/${cpuFile}`]: used,
    };
    const said = execFileSync('python3', ['-B', '-c', script, folder, JSON.stringify(files)], {
      cwd: `${ROOT}/core/runner`,
    });
    expect(said.toString()).toBe('10 10\n');
  });
});

describe.each([
  ['Python', {}],
  ['Node', { PATH: '/nowhere' }],
])('under the %s runner', (_, env) => {
  const PATH = 'setup = "export PATH=/usr/bin:/bin"\n';

  it('what a program leaves behind is ended, and may use its grace', async () => {
    const left = `(trap 'echo saved; exit' TERM; echo >ready; ${AT_GATE}) & echo $!; until [ -e ready ]; do sleep 0.02; done`;
    const project = commandProject(`${PATH}[program.p]\ncommand = '''${left}'''\ngrace = "50s"`);
    await project.trellis(['run', 'local'], { env });
    const [run] = await runsOf(project);
    const [pid, said] = outputOf(run).split('\n');
    expect([run?.state, isAlive(Number(pid)), said]).toEqual(['succeeded', false, 'saved']);
  });

  it('signals for the pool reach the program once, and so does a cancellation', async () => {
    const project = commandProject(`${PATH}[program.p]\ncommand = "python3 listen.py"\ngrace = "50s"`, {
      'listen.py': LISTENER,
    });
    await project.trellis(['run', 'local', '--detach'], { env });
    await waitForNotes(project, 1);
    const batch = readdirSync(project.path('experiments/1.trellis')).find((name) =>
      name.startsWith('batch-'),
    );
    const { pid } = JSON.parse(project.read('experiments/1.trellis', batch!, 'owner')) as { pid: number };
    for (const [index, name] of ['USR1', 'USR2', 'HUP', 'INT'].entries()) {
      process.kill(index % 2 === 0 ? pid : -pid, `SIG${name}`);
      await waitForNotes(project, index + 2);
    }
    const cancelling = project.trellis(['cancel']);
    await waitForNotes(project, 6);
    openGate(project);
    await cancelling;
    expect(notes(project)).toEqual(['ready', 'USR1', 'USR2', 'HUP', 'INT', 'TERM']);
    expect(await runsOf(project)).toMatchObject([{ state: 'cancelled', exitCode: 0 }]);
  });
});
