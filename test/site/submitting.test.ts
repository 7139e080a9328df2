import { describe, expect, onTestFinished, test } from 'vitest';
import {
  all,
  countingProject,
  numbers,
  onceEach,
  runsOf,
  slurmTables,
  starts,
  statesOf,
  type Status,
} from '../lab/experiments';
import { labCluster, tempProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';

const cluster = labCluster();
const WAITING = ['--wait', '--poll-seconds', '1'];

const projectIn = (partition: string, count = 1, slurm = '', body = '') =>
  countingProject(count, body, slurmTables(slurm, undefined, partition));

describe('a submit filter', () => {
  test('takes a job that asks for no memory and says how many tasks it has', async () => {
    const project = tempProject({
      'gourd.toml': '[slurm]\npartition = "strict"\n[program.p]\ncommand = "true"',
    });
    expect(await project.trellis(['run', 'slurm', ...WAITING])).toMatchObject({ exitCode: 0 });
  });

  test.each([
    ['strict', 'do not ask for memory here'],
    ['closed', 'your allocation has timed out'],
  ])('that refuses in %s is quoted, and is not waited for', async (partition, words) => {
    const project = projectIn(partition);
    const { exitCode, stderr } = await project.trellis(['run', 'slurm', ...WAITING]);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(words)]);
    expect(stderr).not.toMatch(/busy|is kept/);
    expect((await project.trellis(['status'])).stderr).toContain('no experiments');
  });

  test("that warns is heard once, and its time limit and comment change nothing of the runs'", async () => {
    const project = countingProject(
      2,
      'sleep 60',
      slurmTables('array_size_limit = 1', 'time_limit = "1s"', 'billed'),
    );
    const { stdout, stderr } = await project.trellis(['run', 'slurm', ...WAITING]);
    expect(`${stdout}${stderr}`.match(/Slurm says: this partition is billed at 10x/g)).toHaveLength(1);
    expect(await statesOf(project)).toEqual(all(2, 'timeout'));
  });

  test('that refuses a later program points to continue, and never to running again', async () => {
    const second = '[program.q]\ncommand = "true"\nresource_limits = { partition = "closed" }';
    const project = tempProject({ 'gourd.toml': `[slurm]\n[program.p]\ncommand = "true"\n${second}` });
    for (const verb of [['run', 'slurm'], ['continue']]) {
      const { stderr } = await project.trellis(verb);
      expect(stderr.match(/Experiment 1 is kept: continue/g)).toHaveLength(1);
      expect(stderr).not.toContain('run again');
    }
  });
});

test("the file outranks the user's variables, which hold where it is silent", async () => {
  const show = 'echo "$SLURM_JOB_PARTITION $SLURM_JOB_QOS $SLURM_HINT"';
  const project = tempProject({
    'gourd.toml': `[slurm]\nsetup = "greet"\nadditional_args = ["-q normal"]\n[resource_limits]\ngres = "gpu:a100:1"\nmemory = 50\n[program.p]\ncommand = '${show}'`,
  });
  const env = {
    ...{
      SBATCH_QOS: 'none',
      SBATCH_GPUS_PER_NODE: 'v100:2',
      SBATCH_MEM_PER_CPU: '9',
      SBATCH_PARTITION: 'gpu',
    },
    ...{ SLURM_HINT: 'nomultithread', 'BASH_FUNC_greet%%': '() { true; }' },
  };
  expect(await project.trellis(['run', 'slurm', ...WAITING], { env })).toMatchObject({ exitCode: 0 });
  const [run] = await runsOf(project);
  expect(await cluster.run(['cat', run!.stdoutPath])).toBe('gpu normal nomultithread');
});

test('the cost counts the whole nodes that a partition gives', async () => {
  const project = countingProject(6, '', slurmTables('', 'time_limit = "1h"', 'whole'));
  const { stdout, stderr } = await project.trellis(['plan']);
  expect(stdout).toContain('6 runs, at most 48 CPU hours');
  expect(stderr).toMatch(/holds a whole node of up to 8 CPUs.*pack/);
  const exclusive = countingProject(
    6,
    '',
    slurmTables('additional_args = ["--exclusive"]', 'time_limit = "1h"', 'gpu'),
  );
  expect(await exclusive.json(['plan'])).toMatchObject({ cost: { cpuHours: 48, gpuHours: 24 } });
  expect(await projectIn('compute', 12).json(['plan'])).toMatchObject({ cost: { cpuHours: 1 } });
});

test('--wait says when runs can never start', async () => {
  const project = countingProject(2, '', slurmTables('', 'time_limit = "5h"', 'gpu'));
  const waiting = project.trellis(['-v', 'run', 'slurm', ...WAITING]);
  let said = '';
  waiting.stderr.on('data', (text: Buffer) => (said += text.toString()));
  await expect.poll(() => said).toContain("2 runs can never start. Its time limit is above the partition's.");
  expect(said).toContain('A task of p asks for 5h, but its partition allows 4h');
  await project.trellis(['cancel']);
  await waiting;
});

test('a preempted run is pending, and then runs to its end', async () => {
  const project = projectIn('scavenge', 1, '', '[ -n "$SLURM_RESTART_COUNT" ] || sleep 100');
  await project.trellis(['run', 'slurm']);
  await waitFor('its start', () => starts(project).length > 0);
  const urgent = await cluster.submit('sleep 100', ['--nodelist=cpu01', '--cpus-per-task=8']);
  await cluster.waitForJob(urgent, 'RUNNING');
  const [run] = await runsOf(project);
  expect(run?.state).toBe('pending');
  await cluster.run(['scancel', urgent]);
  // Slurm would have it wait two minutes, and slurmd refuses a job in the very second that it killed it.
  await cluster.run(['scontrol', 'update', `JobId=${run!.slurmId!}`, 'StartTime=now+2']);
  await project.trellis(['continue', ...WAITING]);
  expect(await statesOf(project)).toEqual(['succeeded']);
});

test('failures that gather on one node are named, and a rerun leaves it out', async () => {
  // Each run fills a quarter of a node, and none ends before all have begun.
  const body =
    'until [ "$(wc -l <"$here/starts")" -ge 8 ]; do sleep 0.05; done; [ "$SLURMD_NODENAME" = cpu02 ]';
  const tables = slurmTables('additional_args = ["--exclude=gpu01"]').replace('cpus = 1', 'cpus = 2');
  const project = countingProject(8, body, tables);
  const { stdout } = await project.trellis(['run', 'slurm', ...WAITING]);
  expect(stdout).toContain('4 of 4 failures were on the node cpu01');
  const advice = /"trellis (rerun .*)"\./.exec(stdout)?.[1]?.split(' ') ?? [];
  expect(await project.trellis([...advice, ...WAITING])).toMatchObject({ exitCode: 0 });
});

describe('a refusal', () => {
  test('of a user who may submit nothing ends the wait', async () => {
    const limit = (most: number) =>
      cluster.run(['sacctmgr', '-i', 'modify', 'user', 'root', 'set', `MaxSubmitJobs=${most}`]);
    const holds = async () =>
      (await cluster.run(['scontrol', 'show', 'assoc_mgr'])).includes('MaxSubmitJobs=0(');
    await limit(0);
    onTestFinished(
      async () => void (await limit(-1), await waitFor('the limit to go', async () => !(await holds()))),
    );
    await waitFor('the limit to hold', holds);
    const { exitCode, stderr } = await projectIn('compute').trellis(['run', 'slurm', ...WAITING]);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('You may submit no jobs: MaxSubmitJobs')]);
  });

  test('by a busy controller is waited out', async () => {
    const busy = 'echo "sbatch: error: Batch job submission failed: Unexpected message received" >&2; exit 1';
    const count = 'echo >>"$0.calls"; [ "$(wc -l <"$0.calls")" -gt 4 ]';
    const sbatch = `#!/bin/sh\n[ "$1" = --version ] || { ${count}; } || { ${busy}; }\nexec ${cluster.path('bin/sbatch')} "$@"\n`;
    const project = countingProject(2, '', slurmTables(), { 'bin/sbatch': sbatch });
    const env = { PATH: `${project.path('bin')}:${process.env.PATH}` };
    expect(await project.trellis(['run', 'slurm', ...WAITING], { env })).toMatchObject({ exitCode: 0 });
    expect(starts(project)).toEqual(onceEach(2));
  });

  test("by MaxJobCount holds the rest back, without sbatch's two minutes of retries", async () => {
    const project = tempProject({
      'gourd.toml': `[slurm]\nadditional_args = ["--hold"]\n[program.p]\ncommand = "true"\n${numbers(50)}`,
    });
    const { counts, notices } = await project.json<Status & { counts: { pending: number } }>([
      'run',
      'slurm',
    ]);
    expect(counts.pending).toBeLessThan(40);
    expect(notices).toEqual([expect.stringMatching(/still to submit.*temporarily unable to accept job"/)]);
    await project.trellis(['cancel']);
    // Ended jobs count until the controller forgets them.
    await waitFor('room', async () => (await cluster.run(['squeue', '-h', '-t', 'all'])) === '');
  }, 55_000);
});
