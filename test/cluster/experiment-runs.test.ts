import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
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
} from '../lab/experiments';
import { runsOf, slurmTables, starts, statesOf, waitForStarts } from '../lab/experiments';
import { labCluster, tempProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';

const cluster = labCluster();
const WAIT = ['run', 'slurm', '--wait', '--poll-seconds', '1'];
const read = (path: string) => readFileSync(path, 'utf8');

describe('an experiment on Slurm', () => {
  it("gets the config's options as plain text, whatever the environment says", async () => {
    const name = `a "b" 'c' #d $(touch x) \\e`;
    const config = `${FOLDERS}${slurmTables(
      'setup = "echo kept"\nmail_type = "FAIL"\nmail_user = "nobody@localhost"\nbegin = "now"\nadditional_args = ["--nice=7", "--exclude cpu01"]',
      'time_limit = "30s"',
    )}[program.p]\nbinary = "./p"\n[program.p.resource_limits]\ncpus = 2\n${numbers(1)}`;
    const project = tempProject(
      {
        'gourd.toml': config
          .replace('"test"', () => JSON.stringify(name))
          .replace('"slurm"', '"100% %j logs"'),
        p: counting(
          `echo "\${SLURM_TIME_FORMAT-clean} \${SLURM_GPUS-clean}"; scontrol show job $SLURM_JOB_ID`,
        ),
      },
      { name: `it's "my" projé [1] #2 $HOME` },
    );
    const env = {
      SBATCH_PARTITION: 'gpu',
      SLURM_JOB_ID: '99999',
      SLURM_GPUS: '8',
      SLURM_MEM_PER_NODE: '9',
      SQUEUE_STATES: 'F',
    };
    expect(await project.trellis(WAIT, { env })).toMatchObject({ exitCode: 0 });
    const [run] = await runsOf(project);
    expect(run).toMatchObject({
      state: 'succeeded',
      machine: { hostname: 'cpu02' },
      metrics: { maxRssKb: expect.any(Number) },
    });
    const shown = read(run!.stdoutPath);
    for (const part of [
      'clean clean',
      `JobName=${name}\n`,
      'Partition=compute',
      'Account=research',
      'TimeLimit=00:01:00',
      'NumTasks=1',
      'CPUs/Task=2',
      'MinMemoryCPU=50M',
      'Nice=7',
      'MailType=FAIL',
    ]) {
      expect(shown).toContain(part);
    }
    await cluster.waitForEmptyQueue();
    expect(readdirSync(project.path('100% %j logs'))).toEqual([`trellis-1-${run!.slurmId}.out`]);
  });

  it('gives a program its GPUs and its modules', async () => {
    const tables = slurmTables(
      'modules = ["gcc/12", "cuda"]',
      'time_limit = "1min"\ngres = "gpu:a100:2"',
      'gpu',
    );
    const project = countingProject(1, 'echo "$CUDA_VISIBLE_DEVICES|$LOADED"', tables);
    await project.trellis(WAIT, { env: { 'BASH_FUNC_module%%': '() { export LOADED="$LOADED<$2>"; }' } });
    expect(read((await runsOf(project))[0]!.stdoutPath)).toMatch(/^\d,\d\|<gcc\/12><cuda>\n$/);
  });

  it('says what a job said that ended before its runs began', async () => {
    const project = countingProject(1, '', slurmTables('modules = ["nope"]'));
    await project.trellis(WAIT, { env: { 'BASH_FUNC_module%%': '() { echo "no module $2" >&2; false; }' } });
    expect(await runsOf(project)).toMatchObject([
      { state: 'failed', reason: expect.stringContaining('no module nope') },
    ]);
  });

  it("is refused in Slurm's words, with the partitions to choose from, and leaves no experiment", async () => {
    const project = countingProject(1, '', slurmTables('', undefined, 'nope'));
    const { exitCode, stderr } = await project.trellis(['run', 'slurm']);
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/invalid partition specified: nope[^]*compute, gpu/),
    ]);
    expect(readdirSync(project.path('out')).filter((name) => !name.startsWith('.'))).toEqual([]);
  });

  it('packs runs into tasks, each run with its own time limit', async () => {
    const project = countingProject(
      5,
      `[ "$1" != 1 ] || { ${AT_GATE}; }`,
      slurmTables('runs_per_task = 3', 'time_limit = "2s"'),
    );
    await project.trellis(WAIT);
    const runs = await runsOf(project);
    expect(runs.map((run) => run.state)).toEqual(['succeeded', 'timeout', ...all(3, 'succeeded')]);
    expect(new Set(runs.map((run) => run.slurmId?.split('_')[1]))).toEqual(new Set(['0', '1']));
  });

  it('advances a pipeline with nobody watching, and leaves nothing in the queue after a failure', async () => {
    const project = tempProject({
      'gourd.toml': `${FOLDERS}${slurmTables()}[program.a]\nbinary = "./a"\nnext = ["b"]
        [program.b]\nbinary = "./b"\nnext = ["c"]\n[program.c]\nbinary = "./c"\n${numbers(2)}`,
      a: counting('echo a; exit "$1"'),
      b: counting('cat; echo b'),
      c: counting('cat; echo c'),
    });
    await project.trellis(['run', 'slurm']);
    await cluster.waitForEmptyQueue();
    const runs = await runsOf(project);
    expect(runs.map((run) => run.state)).toEqual([
      'succeeded',
      'failed',
      'succeeded',
      'skipped',
      'succeeded',
      'skipped',
    ]);
    expect(read(runs[4]!.stdoutPath)).toBe('a\nb\nc\n');
    expect(starts(project)).toEqual(['a 0', 'a 1', 'b 0', 'c 0']);
  });

  it('cancels chosen runs, then all, and deletes its files', async () => {
    const project = countingProject(6, AT_GATE, slurmTables('additional_args = ["--hold"]'));
    await project.trellis(['run', 'slurm']);
    const [first] = await runsOf(project);
    expect(first).toMatchObject({ state: 'pending', reason: expect.stringMatching(/held/i) });
    await project.trellis(['cancel', '-i', '1', '3', '5']);
    await cluster.run(['scontrol', 'release', first!.slurmId!.split('_')[0]!]);
    await waitForStarts(project, 3);
    expect(await statesOf(project)).toEqual([
      'running',
      'cancelled',
      'running',
      'cancelled',
      'running',
      'cancelled',
    ]);
    await project.trellis(['cancel']);
    await cluster.waitForEmptyQueue();
    expect(await statesOf(project)).toEqual(all(6, 'cancelled'));
    await project.trellis(['delete', '--yes']);
    expect([existsSync(project.path('out/1')), readdirSync(project.path('slurm'))]).toEqual([false, []]);
  });

  it('says why Slurm ended a run, and gives the runs packed behind it another turn', async () => {
    const tables = slurmTables('runs_per_task = 2\nadditional_args = ["--no-requeue", "--nodelist=cpu02"]');
    const project = countingProject(4, AT_GATE, tables);
    await project.trellis(['run', 'slurm']);
    await waitForStarts(project, 2);
    await cluster.run(['scancel', (await runsOf(project))[0]!.slurmId!]);
    await waitFor('the cancellation', async () => (await statesOf(project))[0] === 'cancelled');
    await cluster.run(['scontrol', 'update', 'NodeName=cpu02', 'State=DOWN', 'Reason=test']);
    await cluster.waitForIdleNodes();
    await cluster.waitForEmptyQueue();
    expect(await runsOf(project)).toMatchObject([
      { state: 'cancelled' },
      { state: 'cancelled' },
      { state: 'lost', reason: 'Its node failed.' },
      { state: 'unscheduled' },
    ]);
    openGate(project);
    await project.trellis(['continue', '--wait']);
    expect(starts(project)).toEqual(['p 0', 'p 2', 'p 3']);
  });

  it('runs a requeued job again and leaves one result', async () => {
    const project = countingProject(1, `trap 'exit 0' TERM; echo began; ${AT_GATE}`, slurmTables());
    await project.trellis(['run', 'slurm']);
    await waitForStarts(project, 1);
    const job = (await runsOf(project))[0]!.slurmId!;
    await cluster.run(['scontrol', 'requeue', job]);
    await cluster.waitForJob(job, 'PENDING');
    expect(await statesOf(project)).toEqual(['pending']);
    openGate(project);
    // slurmd refuses a job in the very second that it killed it.
    await cluster.run(['scontrol', 'update', `JobId=${job}`, 'StartTime=now+2']);
    await project.trellis(['status', '--follow', '--poll-seconds', '1']);
    const runs = await runsOf(project);
    expect(runs).toMatchObject([{ state: 'succeeded', restarts: 1 }]);
    expect([read(runs[0]!.stdoutPath), starts(project)]).toEqual(['began\nbegan\n', ['p 0', 'p 0']]);
  }, 240_000);

  it('changes the limits of the runs that are still unscheduled', async () => {
    const project = countingProject(2, 'echo $SLURM_CPUS_PER_TASK', slurmTables('max_submit = 1'));
    expect((await project.trellis(['run', 'slurm'])).stdout).toContain('max_submit in the config is 1');
    expect(await project.json(['set-limits', '--cpus', '3'])).toMatchObject({ runs: [1] });
    await project.trellis(['continue', '--wait', '--poll-seconds', '1']);
    expect((await runsOf(project)).map((run) => read(run.stdoutPath))).toEqual(['1\n', '3\n']);
  });

  it('sends more runs than MaxArraySize as several arrays', async () => {
    const configure = (size: number) =>
      writeFileSync(
        cluster.env.SLURM_CONF,
        read(cluster.env.SLURM_CONF).replace(/MaxArraySize=\d+/, `MaxArraySize=${size}`),
      );
    configure(4);
    await cluster.stop('slurmctld');
    await cluster.start('slurmctld');
    const project = countingProject(10, '', slurmTables());
    expect((await project.trellis(WAIT)).exitCode).toBe(0);
    expect((await runsOf(project)).map((run) => run.slurmId?.split('_')[1]).join('')).toBe('0123012301');
    expect(starts(project)).toEqual(onceEach(10));

    // Until it restarts, the controller shows the new size and holds to the old.
    configure(500);
    await cluster.run(['scontrol', 'reconfigure']);
    const later = countingProject(6, '', slurmTables());
    expect((await later.trellis(WAIT)).exitCode).toBe(0);
    expect((await runsOf(later)).map((run) => run.slurmId?.split('_')[1]).join('')).toBe('012012');
    expect(starts(later)).toEqual(onceEach(6));
  });
});
