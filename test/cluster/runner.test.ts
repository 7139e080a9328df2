import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { csvParse } from 'd3-dsv';
import { globSync } from 'tinyglobby';
import { describe, expect, it, onTestFinished } from 'vitest';
import { LAG_MS } from '../../core/experiment/store/outcome';
import { all, AT_GATE, openGate, runsOf, statesOf, type Status } from '../lab/experiments';
import { labCluster, tempProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';
import {
  commandProject,
  HOLDER,
  LISTENER,
  notes,
  outputOf,
  RESUMER,
  usedByHolders,
  waitForNotes,
} from '../lab/programs';
import { ROOT, type Files, type Project } from '../lab/project';

const cluster = labCluster();
const WAIT = ['--wait', '--poll-seconds', '1'];
const ACCOUNT = '[slurm]\naccount = "research"\n';

async function jobOf(project: Project, id = 0): Promise<string> {
  return (await runsOf(project))[id]!.slurmId!;
}

/** Spares the two minutes that Slurm holds a requeued job back. slurmd refuses it in the second that it was killed. */
async function hurry(job: string): Promise<void> {
  await cluster.waitForJob(job, 'PENDING');
  await cluster.run(['scontrol', 'update', `JobId=${job}`, 'StartTime=now+2']);
}

describe('a task', () => {
  it('lets each signal reach its program once, however it was sent', async () => {
    const project = commandProject(`${ACCOUNT}[program.p]\ncommand = "python3 listen.py"`, {
      'listen.py': LISTENER,
    });
    await project.trellis(['run', 'slurm']);
    await waitForNotes(project, 1);
    const job = await jobOf(project);
    const expected = ['ready'];
    // The forwarded ones come last, so that a second copy of an earlier one would show before them.
    for (const way of ['--full', '--batch']) {
      for (const name of ['USR1', 'USR2', 'HUP', 'INT']) {
        await cluster.run(['scancel', way, `--signal=${name}`, job]);
        await waitForNotes(project, expected.push(name));
      }
    }
    await cluster.run(['scancel', job]);
    await waitForNotes(project, expected.push('TERM'));
    // As long as the status takes is longer than the runner would wait to repeat it.
    await expect.poll(() => statesOf(project)).toEqual(['running']);
    openGate(project);
    await cluster.waitForEmptyQueue();
    expect([notes(project), await statesOf(project)]).toEqual([expected, ['cancelled']]);
  });

  it("counts what srun's steps used, and leaves four files and folders for its run", async () => {
    const project = commandProject(
      `${ACCOUNT}[resource_limits]\nnodes = 2\ntasks = 3\n[program.p]\ncommand = "srun /usr/bin/python3 hold.py 3 2.5"`,
      { 'hold.py': HOLDER },
    );
    expect((await project.trellis(['run', 'slurm', '--dry'])).stdout).toContain('About 12 files and folders');
    await project.trellis(['run', 'slurm', ...WAIT]);
    const [run] = await runsOf(project);
    const used = usedByHolders(run);
    expect(run!.metrics).not.toHaveProperty('memoryBound');
    expect(run!.metrics!.cpuSeconds! / used.cpuSeconds).toSatisfy(
      (ratio: number) => ratio > 0.95 && ratio < 1.25,
    );
    expect(run!.metrics!.peakMemoryKb! / used.peakMemoryKb).toSatisfy(
      (ratio: number) => ratio > 0.95 && ratio < 1.2,
    );
    await cluster.waitForEmptyQueue();
    const made = globSync(['1/0/**', 'slurm/*', '1.trellis/batch-*/*/*'], {
      cwd: project.path('experiments'),
      onlyFiles: false,
    });
    expect(made.filter((path) => path !== '1/0/').sort()).toEqual([
      '1/0/0/',
      '1/0/0/metrics',
      '1/0/0/stderr',
      '1/0/0/stdout',
    ]);
  });

  it('keeps to the time limit when a site raises it, and not when its owner does', async () => {
    const project = commandProject(
      `${ACCOUNT}[resource_limits]\ntime_limit = "5s"\n[program.p]\ncommand = '''echo {n} >>"$here/notes"; ${AT_GATE}'''\n[parameter]\nn = [0, 1]`,
      { 'bin/sbatch': '#!/bin/sh\nPATH=${PATH#*:} exec sbatch --time=5 --hold "$@"' },
    );
    await project.trellis(['run', 'slurm'], { env: { PATH: `${project.path('bin')}:${process.env.PATH}` } });
    const [raised, other] = [await jobOf(project, 0), await jobOf(project, 1)];
    await cluster.run(['scontrol', 'update', `JobId=${raised}`, 'TimeLimit=6']);
    await cluster.run(['scontrol', 'release', raised]);
    await waitForNotes(project, 1);
    await cluster.run(['scontrol', 'release', other]);
    await expect.poll(() => statesOf(project)).toEqual(['running', 'timeout']);
    openGate(project);
    await expect.poll(() => statesOf(project)).toEqual(['succeeded', 'timeout']);
  });

  it('whose result is not visible yet is waited for, and not repeated', async () => {
    const project = commandProject(`${ACCOUNT}[program.p]\ncommand = "true"`);
    await project.trellis(['run', 'slurm']);
    await cluster.waitForEmptyQueue();
    const result = project.path('experiments/1/0/0/metrics');
    renameSync(result, `${result}.hidden`);
    expect(await runsOf(project)).toMatchObject([
      { state: 'running', reason: expect.stringContaining('cannot be seen yet') },
    ]);
    expect((await project.trellis(['rerun', '-r', '0'])).stderr).toContain('still running');
    const findings = 'experiments/1.trellis/findings.jsonl';
    const fresh = project.read(findings);
    project.write({ [findings]: fresh.replace(/\b\d{13}\b/, String(Date.now() - LAG_MS - 1)) });
    expect(await statesOf(project)).toEqual(['lost']);
    project.write({ [findings]: fresh });
    const waiting = project.trellis(['continue', '-v', ...WAIT]);
    await new Promise((resolve) => waiting.stderr.once('data', resolve));
    renameSync(`${result}.hidden`, result);
    expect([(await waiting).exitCode, await statesOf(project)]).toEqual([0, ['succeeded']]);
  });
});

it("shows large files and folders through links, and keeps an ordinary user's run from changing them", async () => {
  const many = Array.from({ length: 1001 }, (_, index) => [`src/data/${index}`, '']);
  const line =
    'stat -c %F src src/data big small; tee -a src/data/new big 2>&1 | grep -c denied; echo x >>small';
  const project = commandProject(`${ACCOUNT}[program.p]\ncommand = "${line}"`, {
    ...(Object.fromEntries(many) as Files),
    big: 'x'.repeat(5 << 20),
    small: 'x',
  });
  await project.trellis([
    '--host',
    'lab',
    '--ssh-config',
    cluster.path('ssh_config'),
    'run',
    'slurm',
    ...WAIT,
  ]);
  const [run] = await runsOf(project);
  expect(outputOf(run)).toBe('directory\nsymbolic link\nsymbolic link\nregular file\n2\n');
  expect(readdirSync(join(run!.stdoutPath, '..')).sort()).toEqual(['metrics', 'small', 'stderr', 'stdout']);
  expect(await project.trellis(['delete', '--yes'])).toMatchObject({ exitCode: 0, stderr: '' });
});

describe('packed tasks', () => {
  it("do one another's runs, each once, and keep them through a requeue and a cancellation", async () => {
    const project = commandProject(
      `${ACCOUNT}runs_per_task = 3\n[resource_limits]\ntime_limit = "5min"
       [program.p]\ncommand = '''echo {n} >>"$here/notes"; [ {n} -lt 6 ] || { ${AT_GATE}; }'''\n[parameter]\nn = { from = 0, to = 8 }`,
    );
    await project.trellis(['run', 'slurm']);
    await waitForNotes(project, 9);
    await expect.poll(() => statesOf(project)).toEqual([...all(6, 'succeeded'), ...all(3, 'running')]);
    const jobs = (await runsOf(project)).slice(6).map((run) => run.slurmId!);
    expect(new Set(jobs).size).toBe(3);
    const [requeued, cancelled] = [6, 7, 8].filter((id) => !jobs[id - 6]!.endsWith('_2'));
    await cluster.run(['scontrol', 'requeue', jobs[requeued! - 6]!]);
    await cluster.waitForJob(jobs[requeued! - 6]!, 'PENDING');
    expect((await statesOf(project))[requeued!]).toBe('pending');
    await project.trellis(['cancel', '-i', String(cancelled)]);
    await hurry(jobs[requeued! - 6]!);
    await waitForNotes(project, 10);
    await waitFor('the cancelled run to end', async () => (await runsOf(project))[cancelled!]!.metrics);
    openGate(project);
    await cluster.waitForEmptyQueue();
    expect(await statesOf(project)).toEqual(all(9, 'succeeded').with(cancelled!, 'cancelled'));
    expect(notes(project).sort()).toEqual([...Array(9).keys(), requeued].map(String).sort());
  });

  it('let programs take turns', async () => {
    const program = (name: string) => `[program.${name}]\ncommand = 'echo ${name}{repeat} >>"$here/notes"'\n`;
    const project = commandProject(`repeat = 2\n${ACCOUNT}runs_per_task = 4\n${program('a')}${program('b')}`);
    await project.trellis(['run', 'slurm', ...WAIT]);
    expect(notes(project)).toEqual(['a0', 'b0', 'b1', 'a1']);
  });
});

describe('with nobody watching', () => {
  it('a checkpoint requeues its run, once, through a restart of the controller, and after waits for it', async () => {
    const project = commandProject(
      `${ACCOUNT}[resource_limits]\ntime_limit = "2min"
       [program.p]\ncommand = "./resume 2"\ncheckpoint = { signal = "USR1", before = "115s", restarts = 3 }
       [program.bad]\ncommand = "false"\n[program.sum]\ncommand = "cat {results}"\nafter = ["p", "bad"]`,
      { resume: RESUMER },
    );
    await project.trellis(['run', 'slurm']);
    const job = await jobOf(project, 1);
    await waitForNotes(project, 1);
    await cluster.stop('slurmctld');
    await waitFor('the checkpoint', () => existsSync(project.path('experiments/1/1/1/saved')));
    await cluster.start('slurmctld');
    await cluster.waitForJob(job, 'PENDING');
    expect(await statesOf(project)).toEqual(['failed', 'pending', 'pending']);
    await hurry(job);
    await cluster.waitForEmptyQueue();
    const [, run, sum] = await runsOf(project);
    expect([run?.state, run?.restarts, outputOf(run)]).toEqual(['succeeded', 1, 'start 1\nstart 2\n']);
    expect(run?.metrics?.wallSeconds).toBeGreaterThan(1);
    expect(csvParse(outputOf(sum)).map((row) => row.state)).toEqual(['failed', 'succeeded']);
  });

  it('max_running holds over all arrays, and stop_after_failures leaves the rest unscheduled', async () => {
    const body = `mkdir "$here/busy" && sleep 0.3 && rmdir "$here/busy" && echo alone >>"$here/notes"; exit {n}`;
    const program = (name: string) => `[program.${name}]\ncommand = '${body}'\n`;
    const project = commandProject(
      `stop_after_failures = 2\n${ACCOUNT}max_running = 1\n${program('a')}${program('b')}[parameter]\nn = [1, 0]`,
    );
    await project.trellis(['run', 'slurm']);
    await cluster.waitForEmptyQueue();
    await project.trellis(['status', '--follow']);
    const { runs, notices } = await project.json<Status>(['status']);
    expect(runs.map((run) => run.state)).toEqual(['failed', 'succeeded', 'failed', 'unscheduled']);
    expect([notes(project), notices]).toEqual([
      all(3, 'alone'),
      [expect.stringContaining('stop_after_failures')],
    ]);
  });
});

it('finishes and reads an experiment that the first release left queued, with the runner of that release', async () => {
  // What that release wrote, in a folder whose name is as long as ours, since its plans hold offsets.
  const written = '/tmp/trellis-queued-XXXXXX';
  const folder = mkdtempSync(written.slice(0, -6));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  cpSync(join(ROOT, 'test/fixtures/queued'), folder, { recursive: true });
  mkdirSync(join(folder, 'slurm'));
  const rewrite = (path: string, from: string | RegExp, to: string) =>
    writeFileSync(path, readFileSync(path, 'utf8').replaceAll(from, to));
  for (const path of globSync('out/**', { cwd: folder, absolute: true })) rewrite(path, written, folder);
  const statePath = join(folder, 'out/1.trellis/state.json');
  const state = JSON.parse(readFileSync(statePath, 'utf8')) as { batches: { tag: string; jobId: number }[] };
  let previous = '';
  for (const batch of state.batches) {
    const script = join(folder, 'out/1.trellis', batch.tag, 'job.sh');
    cpSync(join(folder, 'runner.txt'), join(script, '../runner.py'));
    rewrite(script, /afterany:\d+/g, `afterany:${previous}`);
    previous = (await cluster.run(['sbatch', '--parsable', script])).trim();
    batch.jobId = Number(previous);
  }
  writeFileSync(statePath, JSON.stringify(state));

  const elsewhere = tempProject();
  const config = ['-c', join(folder, 'gourd.toml')];
  const states = async () =>
    (await elsewhere.json<Status>([...config, 'status'])).runs.map((run) => run.state);
  expect(await states()).toEqual(all(8, 'pending'));
  await cluster.run(['scontrol', 'release', state.batches.map((batch) => batch.jobId).join(',')]);
  await expect.poll(states).toEqual(['running', 'pending', 'running', ...all(5, 'pending')]);
  writeFileSync(join(folder, 'gate'), '');
  await elsewhere.trellis([...config, 'continue', ...WAIT]);
  expect(await states()).toEqual(all(8, 'succeeded').with(1, 'failed').with(5, 'skipped'));
  expect(readFileSync(join(folder, 'starts'), 'utf8').trimEnd().split('\n')).toHaveLength(7);
  expect(readdirSync(join(folder, 'slurm'))).toHaveLength(4);
});
