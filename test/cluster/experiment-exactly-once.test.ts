import { existsSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { all, AT_GATE, counting, countingProject, runsOf, onceEach, openGate } from '../lab/experiments';
import { slurmTables, starts, statesOf, waitForStarts, type Status } from '../lab/experiments';
import { labCluster } from '../lab/fixtures';
import { killedAtStep } from '../lab/kill-at-step';
import { waitFor } from '../lab/processes';
import type { Project } from '../lab/project';

const cluster = labCluster();
const WAITING = ['--wait', '--poll-seconds', '1'];
const TIMED_OUT =
  'echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2; exit 1';

afterEach(() => cluster.reset());

/** Puts a script before a Slurm command. In it, `real` is the command and `$here` the project. */
function intercept(project: Project, command: string, body: string): { env: Record<string, string> } {
  const real = `real() { PATH=\${PATH#*:} ${command} "$@"; }`;
  project.write({ [`bin/${command}`]: `#!/bin/sh\nhere=$(dirname "$0")/..\n${real}\n${body}\n` });
  return { env: { PATH: `${project.path('bin')}:${process.env.PATH}` } };
}

async function expectOnceEach(project: Project, count: number): Promise<void> {
  await cluster.waitForEmptyQueue();
  expect(await statesOf(project)).toEqual(all(count, 'succeeded'));
  expect(starts(project)).toEqual(onceEach(count));
}

it('cancelling reaches a job that has lost its tag', async () => {
  const project = countingProject(2, '', slurmTables());
  const options = intercept(
    project,
    'sbatch',
    `[ "$1" = --version ] && { real "$@"; exit; }\nreal "$1" --hold --comment=billed <"$2"`,
  );
  await project.trellis(['run', 'slurm'], options);
  expect(await statesOf(project)).toEqual(all(2, 'pending'));
  expect((await project.trellis(['cancel'])).exitCode).toBe(0);
  expect(await cluster.run(['squeue', '-h'])).toBe('');
});

describe('each run starts exactly once', () => {
  it.each([
    [['user', 'root'], 'MaxSubmitJobs', 'MaxSubmitJobs of the account research is 4'],
    [['qos', 'normal'], 'GrpSubmitJobs', 'GrpSubmitJobs of the QOS normal is 4'],
    // Set on the account above the user, this shows only when Slurm refuses.
    [['account', 'research'], 'GrpSubmitJobs', 'AssocGrpSubmitJobsLimit'],
  ])('under a limit on the %s', async (entity, limit, words) => {
    await cluster.run(['sacctmgr', '-i', 'modify', ...entity, 'set', `${limit}=4`]);
    await waitFor('the limit to hold', async () =>
      (await cluster.run(['scontrol', 'show', 'assoc_mgr'])).includes(`${limit}=4`),
    );
    const other = await cluster.submit('true', ['--hold', '--account=research']);
    const project = countingProject(6, AT_GATE, slurmTables());
    expect(await project.trellis(['run', 'slurm'])).toMatchObject({ stderr: '', exitCode: 0 });
    const { runs, notices } = await project.json<Status>(['status']);
    expect(runs.map((run) => run.state === 'unscheduled')).toEqual([false, false, false, true, true, true]);
    expect(notices).toEqual([expect.stringContaining(words)]);
    await cluster.run(['scancel', other]);
    openGate(project);
    // Three at once, as two windows and a terminal would be.
    const watchers = await Promise.all([1, 2, 3].map(() => project.trellis(['continue', ...WAITING])));
    expect(watchers.map(({ exitCode }) => exitCode)).toEqual([0, 0, 0]);
    await expectOnceEach(project, 6);
  });

  it('when sbatch submits and then reports a time-out', async () => {
    const project = countingProject(3, '', slurmTables());
    const options = intercept(
      project,
      'sbatch',
      `[ "$1" = --version ] && { real "$@"; exit; }\nreal "$@" >>"$here/jobs"; ${TIMED_OUT}`,
    );
    expect((await project.trellis(['run', 'slurm'], options)).exitCode).toBe(0);
    await expectOnceEach(project, 3);
    expect(project.read('jobs')).toMatch(/^\d+\n$/);
  });

  it('when the job of a timed-out sbatch turns up after it was sent again', async () => {
    const project = countingProject(3, '', slurmTables());
    const options = intercept(
      project,
      'sbatch',
      `[ "$1" = --version ] || [ -e "$here/late" ] && { real "$@"; exit; }\nprintf %s "$2" >"$here/late"; ${TIMED_OUT}`,
    );
    await project.trellis(['run', 'slurm'], options);
    await cluster.run(['sbatch', project.read('late')]);
    await expectOnceEach(project, 3);
  });

  it('when the job of a timed-out sbatch has come and gone before the queue answers', async () => {
    const project = countingProject(2, '', slurmTables());
    intercept(project, 'sbatch', `[ "$1" = --version ] && { real "$@"; exit; }\nreal "$@"; ${TIMED_OUT}`);
    const { stderr } = await project.trellis(['run', 'slurm'], intercept(project, 'squeue', TIMED_OUT));
    expect(stderr).toContain('Experiment 1 is kept');
    await cluster.waitForEmptyQueue();
    await project.trellis(['continue'], intercept(project, 'squeue', ':'));
    await expectOnceEach(project, 2);
  });

  it('with after, when each sbatch reports a time-out and a run before it is cancelled by hand', async () => {
    const gathering = '[program.sum]\nbinary = "./sum"\nafter = ["p"]';
    const project = countingProject(2, '', `${slurmTables('additional_args = ["--hold"]')}${gathering}`, {
      sum: counting(),
    });
    const options = intercept(
      project,
      'sbatch',
      `[ "$1" = --version ] && { real "$@"; exit; }\nreal "$@"; ${TIMED_OUT}`,
    );
    await project.trellis(['run', 'slurm'], options);
    const [first, second, sum] = (await runsOf(project)).map((run) => run.slurmId!);
    await cluster.run(['scancel', second!]);
    await cluster.run(['scontrol', 'release', `${sum},${first}`]);
    await cluster.waitForEmptyQueue();
    await project.trellis(['continue']);
    expect([await statesOf(project), starts(project)]).toEqual([
      ['succeeded', 'cancelled', 'succeeded'],
      ['p 0', 'sum'],
    ]);
  });

  it('when sbatch warns and names a cluster', async () => {
    const project = countingProject(1, '', slurmTables());
    const options = intercept(
      project,
      'sbatch',
      'echo "sbatch: error: quota low" >&2; echo "Welcome"; echo "$(real "$@");lab"',
    );
    expect((await project.trellis(['run', 'slurm'], options)).exitCode).toBe(0);
    await expectOnceEach(project, 1);
  });

  it('when Trellis is killed at each step of a launch, then continued', async () => {
    const continued: Project[] = [];
    for (let step = 1; ; step++) {
      const project = countingProject(2, '', slurmTables('array_size_limit = 1'));
      const { signal } = await project.trellis(['run', 'slurm'], killedAtStep(project, step));
      if (!signal) break;
      if (!existsSync(project.path('out/1.trellis/experiment.json'))) continue;
      expect(await project.trellis(['continue'])).toMatchObject({ exitCode: 0 });
      continued.push(project);
    }
    expect(continued.length).toBeGreaterThan(10);
    for (const project of continued) await expectOnceEach(project, 2);
  }, 240_000);

  it('when slurmctld restarts', async () => {
    const project = countingProject(4, AT_GATE, slurmTables('max_submit = 2'));
    const waiting = project.trellis(['run', 'slurm', ...WAITING]);
    await waitForStarts(project, 2);
    await cluster.stop('slurmctld');
    const { runs, notices } = await project.json<Status>(['status']);
    expect(runs.map((run) => run.state)).toEqual(['running', 'running', 'unscheduled', 'unscheduled']);
    expect(notices[0]).toContain('Unable to contact slurm controller');
    await cluster.start('slurmctld');
    openGate(project);
    expect((await waiting).exitCode).toBe(0);
    await expectOnceEach(project, 4);
  });

  it('with slurmdbd stopped, under a limit that it cannot be asked for', async () => {
    await cluster.run(['sacctmgr', '-i', 'modify', 'user', 'root', 'set', 'MaxSubmitJobs=3']);
    await waitFor('the limit to hold', async () =>
      (await cluster.run(['scontrol', 'show', 'assoc_mgr'])).includes('MaxSubmitJobs=3'),
    );
    await cluster.stop('slurmdbd');
    const project = countingProject(5, '', slurmTables());
    expect((await project.trellis(['run', 'slurm', ...WAITING])).exitCode).toBe(0);
    await expectOnceEach(project, 5);
  });
});
