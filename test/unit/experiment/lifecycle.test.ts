import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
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
import { killedAtStep } from '../../lab/kill-at-step';
import { isAlive, waitFor } from '../../lab/processes';
import type { Project } from '../../lab/project';

const threads = (count: number) => `[local]\nnum_threads = ${count}`;

function batchFile(project: Project, file: string): string {
  const batch = readdirSync(project.path('out/1.trellis')).find((name) => name.startsWith('batch-'));
  return `out/1.trellis/${batch}/${file}`;
}

async function killPool(project: Project): Promise<void> {
  const { pid } = JSON.parse(project.read(batchFile(project, 'owner'))) as { pid: number };
  process.kill(pid, 'SIGKILL');
  await waitFor('the pool to die', () => !isAlive(pid));
}

describe('cancel', () => {
  it('ends the whole process tree, even what left the session', async () => {
    const stubborn = `sh -c 'trap "" TERM; echo $$ >>"$0/pids"; here=$0; ${AT_GATE}' "$here"`;
    const project = countingProject(3, `(setsid ${stubborn} &); ${stubborn} & wait`, threads(1));
    await project.trellis(['run', 'local', '--detach']);
    await waitFor('both children', () => project.read('pids').trim().split('\n').length === 2);
    await project.trellis(['cancel']);
    expect(await statesOf(project)).toEqual(all(3, 'cancelled'));
    await waitFor(
      'the children to end',
      () => !project.read('pids').trim().split('\n').map(Number).some(isAlive),
    );
    await project.trellis(['continue']);
    expect(starts(project)).toEqual(['p 0']);
  });

  it('stops chosen runs and leaves the others', async () => {
    const project = countingProject(4, AT_GATE, threads(2));
    await project.trellis(['run', 'local', '--detach']);
    await waitForStarts(project, 2);
    expect((await project.trellis(['cancel', '-i', '7'])).stderr).toContain('has no run 7');
    expect(await project.json(['cancel', '-i', '0', '2'])).toMatchObject({ cancelled: [0, 2] });
    openGate(project);
    await project.trellis(['status', '--follow']);
    expect(await statesOf(project)).toEqual(['cancelled', 'succeeded', 'cancelled', 'succeeded']);
    expect(starts(project)).toEqual(['p 0', 'p 1', 'p 3']);
  });

  it('follows from Ctrl-C', async () => {
    const project = countingProject(2, AT_GATE, threads(1));
    const waiting = project.trellis(['run', 'local', '-v']);
    await new Promise((resolve) => waiting.stderr.once('data', resolve));
    waiting.kill('SIGINT');
    expect((await waiting).exitCode).toBe(1);
    expect(await statesOf(project)).toEqual(all(2, 'cancelled'));
  });
});

describe('a killed pool', () => {
  const NOTING_PIDS = `echo $$ $PPID >"$here/pids"; ${AT_GATE}`;
  const pidsOf = (project: Project) =>
    waitFor('the program', () => /(\d+) (\d+)/.exec(project.read('pids'))?.slice(1).map(Number));

  it('takes its programs with it', async () => {
    const project = countingProject(1, NOTING_PIDS);
    await project.trellis(['run', 'local', '--detach']);
    const pids = await pidsOf(project);
    await killPool(project);
    await waitFor('the program and its worker to end', () => !pids.some(isAlive));
    expect(await statesOf(project)).toEqual(['lost']);
  });

  it('whose worker is killed too shows the program as running, repeats nothing, and can cancel it', async () => {
    const project = countingProject(1, NOTING_PIDS);
    await project.trellis(['run', 'local', '--detach']);
    const [program, worker] = await pidsOf(project);
    process.kill(worker!, 'SIGSTOP');
    await killPool(project);
    if (isAlive(worker!)) process.kill(worker!, 'SIGKILL');
    expect((await project.trellis(['rerun', '-r', '0'])).stderr).toContain('still running');
    await project.trellis(['cancel']);
    expect([isAlive(program!), await statesOf(project), starts(project)]).toEqual([
      false,
      ['cancelled'],
      ['p 0'],
    ]);
  });

  it('leaves runs lost or unscheduled, and several continues at once start each of the rest once', async () => {
    const project = countingProject(6, `[ "$1" = 0 ] || { ${AT_GATE}; }`, threads(1));
    await project.trellis(['run', 'local', '--detach']);
    await waitForStarts(project, 2);
    await killPool(project);
    expect(await statesOf(project)).toEqual(['succeeded', 'lost', ...all(4, 'unscheduled')]);
    openGate(project);
    await Promise.all([1, 2, 3].map(() => project.trellis(['continue'])));
    expect(await statesOf(project)).toEqual(['succeeded', 'lost', ...all(4, 'succeeded')]);
    expect(starts(project)).toEqual(onceEach(6));
  });

  it('is not taken for alive when another process has its pid, as after a restart', async () => {
    const project = countingProject(2, AT_GATE, threads(1));
    await project.trellis(['run', 'local', '--detach']);
    await waitForStarts(project, 1);
    await killPool(project);
    const owner = batchFile(project, 'owner');
    project.write({ [owner]: JSON.stringify({ ...JSON.parse(project.read(owner)), pid: process.pid }) });
    expect(await statesOf(project)).toEqual(['lost', 'unscheduled']);
  });
});

describe('a launch that is killed', () => {
  it('at any step can be continued, and starts each run once', async () => {
    let continued = 0;
    for (let step = 1; ; step++) {
      const project = countingProject(2, '', '[program.sum]\nbinary = "./sum"\nafter = ["p"]', {
        sum: counting(),
      });
      if (!(await project.trellis(['run', 'local'], killedAtStep(project, step))).signal) break;
      if (!existsSync(project.path('out/1.trellis/experiment.json'))) continue;
      expect(await project.trellis(['continue'])).toMatchObject({ exitCode: 0 });
      expect(starts(project)).toEqual([...onceEach(2), 'sum']);
      continued++;
    }
    expect(continued).toBeGreaterThan(4);
  });
});

describe('rerun', () => {
  it('repeats failed runs and what they held up, and keeps the earlier attempts', async () => {
    const project = tempProject({
      'gourd.toml': `${FOLDERS}[program.p]\nbinary = "./p"\nnext = ["q"]\n[program.q]\nbinary = "./q"\n${numbers(2)}`,
      p: counting('[ "$1" = 0 ] || [ -e "$here/gate" ] || { echo first; exit 1; }; echo good'),
      q: counting('cat'),
    });
    await project.trellis(['run', 'local']);
    openGate(project);
    expect((await project.trellis(['rerun'])).exitCode).toBe(0);
    const runs = await runsOf(project);
    expect(
      runs.map(({ state, rerunOf, replacedBy, parent }) => [state, rerunOf, replacedBy, parent]),
    ).toEqual([
      ['succeeded', null, null, null],
      ['failed', null, 4, null],
      ['succeeded', null, null, 0],
      ['skipped', null, 5, 1],
      ['succeeded', 1, null, null],
      ['succeeded', 3, null, 4],
    ]);
    expect([1, 5].map((id) => readFileSync(runs[id]!.stdoutPath, 'utf8'))).toEqual(['first\n', 'good\n']);
    expect((await project.trellis(['rerun'])).stdout).toContain('No run has failed');
    expect((await project.trellis(['rerun', '-r', '1'])).stderr).toContain('rerun already, as run 4');
    await project.trellis(['rerun', '-r', '2']);
    expect(starts(project)).toEqual(['p 0', 'p 1', 'p 1', 'q 0', 'q 0', 'q 1']);
  });

  it('offers higher limits, and gives them only to runs that hit theirs', async () => {
    const project = countingProject(
      2,
      `[ "$1" = 1 ] && exit 1; ${AT_GATE}`,
      slurmTables('', 'time_limit = "1s"'),
    );
    await project.trellis(['run', 'local', '--enforce-time-limit']);
    openGate(project);
    await project.trellis(['rerun', '--raise-limits']);
    expect((await runsOf(project)).map((run) => [run.state, run.limits.timeLimitSeconds])).toEqual([
      ['timeout', 1],
      ['failed', 1],
      ['succeeded', 2],
      ['failed', 1],
    ]);
  });
});

describe('afterscripts and labels', () => {
  const labelled = (after: string, count: number) =>
    tempProject({
      'gourd.toml': `${FOLDERS}warn_on_label_overlap = true\n[program.p]\nbinary = "./p"\nafterscript = "./after"\n${numbers(count)}
        [label.seen]\nregex = "answer"\npriority = 1\n[label.wrong]\nregex = "answer 1"\npriority = 2\nrerun_by_default = true`,
      p: '#!/bin/sh\necho "answer $1"; echo here >note',
      after,
    });

  it("run once, in the run's folder, and label by priority", async () => {
    const project = labelled(counting('echo; cat "$1" note'), 2);
    expect(await project.trellis(['run', 'local'])).toMatchObject({
      exitCode: 1,
      stdout: expect.stringMatching(/wrong +Its label counts as a failure/),
    });
    const { runs, notices } = await project.json<Status>(['status']);
    expect(runs).toMatchObject([
      { state: 'succeeded', label: 'seen', afterscript: 'answer 0\nhere' },
      { state: 'succeeded', label: 'wrong' },
    ]);
    expect(notices).toEqual([expect.stringContaining('wrong wins over seen')]);
    expect(starts(project)).toEqual(runs.map((run) => `after ${run.stdoutPath}`));
    expect(await project.json(['rerun', '--dry'])).toMatchObject({ runs: [1] });
  });

  it('that give a verdict and fail keep it, with its label', async () => {
    const project = labelled('#!/bin/sh\ncat "$1"; exit 1', 2);
    await project.trellis(['run', 'local']);
    expect((await runsOf(project))[1]).toMatchObject({
      afterscript: 'answer 1',
      label: 'wrong',
      afterscriptError: 'The afterscript exited with status 1.',
    });
  });

  it('also judge a run that ran out of time', async () => {
    const project = tempProject({
      'gourd.toml': `[program.p]\ncommand = "echo bound=7; sleep 60"\nafterscript = "./after"\n[resource_limits]\ntime_limit = "1s"`,
      after: '#!/bin/sh\necho judged',
    });
    await project.trellis(['run', 'local', '--enforce-time-limit']);
    expect(await runsOf(project)).toMatchObject([{ state: 'timeout', afterscript: 'judged' }]);
  });

  it('that fail, hang or flood spoil nothing else, and are tried again once mended', async () => {
    const project = labelled(
      counting(`case $(cat "$1") in *0) echo oops >&2; exit 4;; *1) ${AT_GATE};; *2) yes;; esac; echo fine`),
      4,
    );
    expect((await project.trellis(['run', 'local', '--afterscript-timeout', '3s'])).exitCode).toBe(0);
    const { runs } = await project.json<Status>(['status', '--afterscript-timeout', '3s']);
    expect(runs.map((run) => run.afterscriptError ?? run.afterscript)).toEqual([
      'The afterscript exited with status 4: oops',
      'The afterscript was stopped after 3 seconds.',
      'The afterscript printed more than 1,048,576 bytes.',
      'fine',
    ]);
    expect(starts(project)).toHaveLength(4);
    project.write({ after: '#!/bin/sh\necho mended' });
    expect((await runsOf(project)).map((run) => run.afterscript)).toEqual([
      'mended',
      'mended',
      'mended',
      'fine',
    ]);
  });
});

describe('delete', () => {
  it('asks, refuses while runs go, and never gives the number again', async () => {
    const project = countingProject(1, AT_GATE, '', { 'out/6.lock': 'by Gourd' });
    expect(await project.json(['run', 'local', '--detach'])).toMatchObject({ experiment: 7 });
    expect((await project.trellis(['delete', '--yes'])).stderr).toContain('still going');
    openGate(project);
    await project.trellis(['status', '--follow']);
    expect(await project.trellis(['delete'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('--yes'),
    });
    expect((await project.trellis(['delete', '--yes'])).exitCode).toBe(0);
    expect(readdirSync(project.path('out')).filter((name) => !name.startsWith('.'))).toEqual(['6.lock']);
    expect(await project.json(['run', 'local'])).toMatchObject({ experiment: 8 });
  });
});

describe('the store', () => {
  it('gives launches at the same moment their own numbers', async () => {
    const project = countingProject(1);
    const launched = await Promise.all([1, 2, 3].map(() => project.json<Status>(['run', 'local'])));
    expect(launched.map(({ experiment }) => experiment).sort()).toEqual([1, 2, 3]);
  });

  it('does not read finished runs again, and learns them anew when its cache is torn or gone', async () => {
    const project = countingProject(3);
    await project.trellis(['run', 'local']);
    const before = await runsOf(project);
    project.write({
      'out/1.trellis/findings.jsonl': project.read('out/1.trellis/findings.jsonl').slice(0, 60),
    });
    rmSync(project.path(batchFile(project, 'journal')));
    expect(await runsOf(project)).toEqual(before);
    rmSync(project.path('out/1'), { recursive: true });
    expect(await runsOf(project)).toEqual(before);
  });

  it('reports a truncated or newer file and overwrites nothing', async () => {
    const project = countingProject(2);
    await project.trellis(['run', 'local']);
    const cut = (text: string) => text.slice(0, text.length / 2);
    const newer = (text: string) => text.replace(/"format": ?\d/, '"format":99');
    for (const [name, spoil, words] of [
      ['state.json', cut, 'is damaged'],
      ['plan.jsonl', () => '', 'is damaged'],
      ['experiment.json', cut, 'is damaged'],
      ['state.json', newer, 'newer release'],
      ['experiment.json', newer, 'newer release'],
    ] as const) {
      const path = `out/1.trellis/${name}`;
      const whole = project.read(path);
      project.write({ [path]: spoil(whole) });
      expect(await project.trellis(['continue'])).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining(words),
      });
      expect(project.read(path)).toBe(spoil(whole));
      project.write({ [path]: whole });
    }
    expect(starts(project)).toEqual(onceEach(2));
  });
});
