import { spawnSync } from 'node:child_process';
import { hostname } from 'node:os';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeCost, isLarge, worstCaseCost } from '../../../core/experiment/lifecycle/start/cost';
import { Layout } from '../../../core/experiment/store/layout';
import { parseResult } from '../../../core/experiment/executors/result-file';
import { slurmEnding } from '../../../core/experiment/executors/slurm/endings';
import { destinationOf } from '../../../core/experiment/executors/slurm/options';
import { batchScript } from '../../../core/experiment/executors/slurm/script';
import { describeLimits } from '../../../core/experiment/status/describe';
import { Cache } from '../../../core/experiment/store/cache';
import { lock, tryLock } from '../../../core/experiment/store/lock';
import { fromRanges, toRanges } from '../../../core/experiment/store/ranges';
import type { ResourceLimits, SlurmConfig } from '../../../core/gourd/config';
import { quoteCommand } from '../../../core/hosts/quote';
import { eachIndex, parseJobId } from '../../../core/slurm/job-id';
import { tempProject } from '../../lab/fixtures';

it.each<[ResourceLimits, string]>([
  [{}, 'none'],
  [{ memoryMb: 8192 }, '8192 MB a node'],
  [{ memoryMb: 0 }, "all of a node's memory"],
  [{ gpus: 'a100:2', memPerGpuMb: 512, cpusPerGpu: 4 }, '512 MB a GPU, 4 CPUs a GPU, gpus a100:2'],
  [
    { nodes: 2, tasks: 8, partition: 'p', qos: 'q', constraint: 'c' },
    '2 nodes, 8 tasks, partition p, QOS q, constraint c',
  ],
])('the limits %j are put in words', (limits, words) => {
  expect(describeLimits(limits)).toBe(words);
});

describe('ranges of runs', () => {
  it('give back any set, in order', () => {
    const check = (ids: number[]) => {
      expect(fromRanges(toRanges(ids))).toEqual([...new Set(ids)].sort((a, b) => a - b));
    };
    fc.assert(fc.property(fc.array(fc.nat(60), { size: 'medium' }), check), { seed: 1 });
  });

  it('are short for runs at even steps', () => {
    expect(toRanges([1, 4, 7, 10, 11])).toEqual([
      [1, 10, 3],
      [11, 11, 1],
    ]);
  });
});

describe('a batch script', () => {
  const slurm: SlurmConfig = {
    experimentName: 'e',
    outputFolder: '/logs',
    partition: 'p',
    additionalArgs: [],
    runsPerTask: 1,
    modules: [],
    setup: [],
  };
  const layout = new Layout({ outputPath: '/out', metricsPath: '/out' }, 1, 'host');
  const script = (change: Partial<SlurmConfig>, timeLimitSeconds: number, after: number[] = []) =>
    batchScript({ ...slurm, ...change }, layout, { tag: 't', runs: 10, limits: { timeLimitSeconds }, after });

  it.each([
    [30, 1, '00:01:00'],
    [61, 1, '00:02:00'],
    [2 * 86400 + 4 * 3600, 1, '2-04:00:00'],
    [90, 4, '00:06:00'],
    [60, 50, '00:10:00'],
  ])('asks for %i s, %i to a task, as %s', (seconds, runsPerTask, time) => {
    expect(script({ runsPerTask }, seconds)).toContain(`\n#SBATCH --time=${time}\n`);
  });

  it("keeps the user's own dependency beside the pipeline's", () => {
    expect(script({ additionalArgs: ['-d', 'afterok:5'] }, 1, [8, 9])).toContain(
      '--dependency=afterany:8:9,afterok:5\n',
    );
  });

  it.each<[ResourceLimits, string[], string]>([
    [{}, [], '--ntasks=1'],
    [{ nodes: 2 }, [], '--nodes=2'],
    [
      { tasks: 4, memoryMb: 0, gpus: 'a100:2', cpusPerGpu: 3 },
      [],
      '--ntasks=4 --cpus-per-gpu=3 --mem=0 --gpus=a100:2',
    ],
    [
      { memPerGpuMb: 9, qos: 'q', constraint: 'c', exclude: 'n1' },
      [],
      '--ntasks=1 --mem-per-gpu=9 --qos=q --constraint=c --exclude=n1',
    ],
    [
      { cpus: 2, memPerCpuMb: 5, gres: 'gpu:1,tmp:1' },
      ['--mem=1G', '--cpus-per-gpu=2', '-G1', '-N2'],
      '--gres=tmp:1 --mem=1G --cpus-per-gpu=2 -G1 -N2',
    ],
    [{}, ['--ntasks-per-node=2', '--signal=USR1@90'], '--ntasks-per-node=2 --signal=B:USR1@90'],
  ])('asks for %j beside %j as %s', (limits, additionalArgs, options) => {
    const text = batchScript({ ...slurm, additionalArgs }, layout, { tag: 't', runs: 1, limits, after: [] });
    const usual = /^--(job-name|comment|partition|chdir|output|array)=/;
    const written = [...text.matchAll(/^#SBATCH (.*)/gm)].map(([, option]) => option!);
    expect(written.filter((option) => !usual.test(option)).join(' ')).toBe(options);
  });

  it('lets no line break end a directive', () => {
    expect(script({ experimentName: 'a\nrm x' }, 1)).toContain('--job-name="a rm x"\n');
    expect(() => script({ partition: 'a\nrm x' }, 1)).toThrow('Remove the line break');
  });

  it.each([[['--qos=long']], [['--qos long']], [['--qos', 'long']], [['-qlong']], [['-q', 'long']]])(
    'goes to the QOS in %j',
    (additionalArgs) => {
      expect(destinationOf({ ...slurm, additionalArgs }).qos).toBe('long');
    },
  );
});

describe('why Slurm ended a task', () => {
  const cancelled = 'slurmstepd: error: *** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05';
  it.each([
    ['TIMEOUT', '', 'timeout'],
    ['OUT_OF_MEMORY', '', 'out-of-memory'],
    ['NODE_FAIL', '', 'lost'],
    ['PREEMPTED', '', 'cancelled'],
    ['FAILED', `slurmstepd: error: Exceeded job memory limit\n${cancelled} ***`, 'out-of-memory'],
    [undefined, 'slurmstepd: error: Detected 1 oom_kill event in StepId=7.batch.', 'out-of-memory'],
    [undefined, `${cancelled} DUE TO TIME LIMIT ***`, 'timeout'],
    [undefined, `${cancelled} DUE TO NODE FAILURE, SEE SLURMCTLD LOG FOR DETAILS ***`, 'lost'],
    [undefined, `${cancelled} ***`, 'cancelled'],
    [undefined, `${cancelled} DUE TO JOB REQUEUE ***`, undefined],
    ['FAILED', '', undefined],
  ])('is read from the state %s and the log %j', (state, log, expected) => {
    expect(slurmEnding(state, log)?.state).toBe(expected);
  });
});

describe('the worst-case cost', () => {
  it.each([
    ['gpu', 1],
    ['gpu:2', 2],
    ['gpu:a100', 1],
    ['gpu:1g.5gb:3,bandwidth:4G', 3],
    ['shard:4', 0],
  ])('counts the GPUs in %s', (gres, gpus) => {
    const cost = worstCaseCost(
      [{ program: 0 }, { program: 0 }],
      [{ limits: { timeLimitSeconds: 5400, cpus: 4, gres } }],
    );
    expect(cost).toEqual({ runs: 2, cpuHours: 12, gpuHours: 3 * gpus });
  });

  it('makes a submission large, but not a local run', () => {
    const cost = { runs: 3, cpuHours: 1200.4, gpuHours: 0.5 };
    expect([isLarge(cost, 'slurm'), isLarge(cost, 'local')]).toEqual([true, false]);
    expect(describeCost(cost)).toBe('3 runs, at most 1,200 CPU hours and 0.5 GPU hours');
  });
});

describe('a result file', () => {
  it('counts only when it is whole', () => {
    const text = 'type = "Done"\nexit_code = 0\n[wall_micros]\nsecs = 2\nnanos = 500000000';
    expect(parseResult(text)).toMatchObject({ state: 'succeeded', metrics: { wallSeconds: 2.5 } });
    for (const broken of ['', text.slice(0, 30), 'type = "NotCompleted"'])
      expect(parseResult(broken)).toBeUndefined();
  });
});

describe('the lock', () => {
  it('lets one holder in at a time', async () => {
    const { folder } = tempProject();
    const inside: number[] = [];
    let holders = 0;
    const visit = async () => {
      const held = await lock(folder, 'state');
      inside.push(++holders);
      await held.assertHeld();
      holders--;
      await held.release();
    };
    await Promise.all(Array.from({ length: 8 }, visit));
    expect(inside).toEqual([1, 1, 1, 1, 1, 1, 1, 1]);
  });

  it('passes over a dead holder, but not one on another machine', async () => {
    const { pid } = spawnSync('true');
    const heldOn = (machine: string) =>
      tempProject({ 'state.turn-4': JSON.stringify({ pid, machine }) }).folder;
    expect(await tryLock(heldOn('elsewhere'), 'state')).toBeUndefined();
    const taken = await tryLock(heldOn(hostname()), 'state');
    expect(taken).toBeDefined();
    await taken?.release();
  });
});

it('quotes any words so that a shell gives them back', () => {
  const word = fc.string({ unit: fc.constantFrom(...'a \'"\\$`()*?~#=;&|\n!é') });
  const check = (words: string[]) => {
    const { stdout } = spawnSync('sh', ['-c', quoteCommand(['printf', '%s\\0', ...words])], {
      encoding: 'utf8',
    });
    expect(stdout.split('\0').slice(0, -1)).toEqual(words);
  };
  fc.assert(fc.property(fc.array(word, { minLength: 1 }), check), { seed: 1, numRuns: 50 });
});

it('reads the tasks of an array id with steps and a throttle', () => {
  const id = parseJobId('7_[1,3-9:2%4]');
  expect([id?.job, id?.throttle, [...eachIndex(id?.tasks ?? [])]]).toEqual([7, 4, [1, 3, 5, 7, 9]]);
});

it('misses no finding when two readings of them overlap', async () => {
  const { folder } = tempProject();
  const [writer, reader] = [new Cache(folder), new Cache(folder)];
  const result = { output: 'fine', error: null, stamp: '', source: '' };
  await writer.addAfterscripts([[0, result]]);
  await Promise.all([reader.sync(), reader.sync()]);
  await writer.addAfterscripts([[1, result]]);
  await reader.sync();
  expect([...reader.afterscripts.keys()]).toEqual([0, 1]);
});
