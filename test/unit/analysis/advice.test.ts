import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { reviewLimits, type LimitChange } from '../../../core/analysis/advice';
import { writeLimits } from '../../../core/analysis/write-limits';
import { resultsOf, type RunSketch } from './statuses';

describe('advice', () => {
  const limits = { timeLimitSeconds: 7200, cpus: 8, memPerCpuMb: 4000 };
  const run = (
    seconds: number,
    megabytes: number,
    busy: number,
    rest: Partial<RunSketch> = {},
  ): RunSketch => ({
    program: 'a',
    input: `i${seconds}`,
    seconds,
    usage: { peakMemoryKb: megabytes * 1024, cpuSeconds: seconds * busy },
    limits,
    ...rest,
  });
  const advised = (...runs: RunSketch[]) =>
    Object.fromEntries(reviewLimits(resultsOf(runs)).advice.map(({ key, value }) => [key, value]));

  test('lowers limits to the greatest use with a margin', () => {
    // 500 s × 1.5 rounds up to 15 min; 1,000 MiB × 1.25 over 2 CPUs rounds up to 640.
    expect(advised(run(500, 300, 1), run(100, 1000, 1.9))).toEqual({
      time_limit: 900,
      cpus: 2,
      mem_per_cpu: 640,
    });
  });

  test('has nothing to say about limits that fit', () => {
    expect(advised(run(4000, 22000, 7.5))).toEqual({});
  });

  test.each(['pending', 'cancelled', 'lost'] as const)('lowers nothing while a run is %s', (state) => {
    expect(advised(run(5, 10, 1), { program: 'a', input: 'hard', state, limits })).toEqual({});
  });

  test('doubles a limit that stopped runs', () => {
    const stopped = [run(7200, 30000, 8, { state: 'timeout' }), run(9, 31000, 8, { state: 'out-of-memory' })];
    expect(advised(...stopped)).toEqual({ time_limit: 14400, mem_per_cpu: 8192 });
  });

  test.each([
    { cpuSeconds: 5, peakMemoryKb: 13_000, cpuBound: 'lower', memoryBound: 'lower' },
    { cpuSeconds: 5, peakMemoryKb: 12_000, memoryBound: 'upper' },
    { userSeconds: 5, systemSeconds: 0, maxRssKb: 13_000 },
  ] as const)('lowers neither CPUs nor memory on %j', (usage) => {
    expect(advised(run(4000, 0, 0, { usage }))).toEqual({});
  });

  test('raises a limit on a lower bound', () => {
    const usage = { cpuSeconds: 32_000, peakMemoryKb: 31_000 * 1024, memoryBound: 'lower' } as const;
    expect(advised(run(4000, 0, 0, { usage }))).toEqual({ mem_per_cpu: 5120 });
  });

  test('advises memory as the config asks for it, and leaves what is divided among tasks', () => {
    const whole = { timeLimitSeconds: 7200, cpus: 8, memoryMb: 64_000 };
    expect(advised(run(4000, 1000, 8, { limits: whole }))).toEqual({ memory: 1280 });
    expect(advised(run(4000, 1000, 30, { limits: { ...limits, tasks: 4 } }))).toEqual({});
  });

  test('gives fewer CPUs more memory each', () => {
    expect(advised(run(4000, 20000, 1))).toEqual({ cpus: 1, mem_per_cpu: 28672 });
  });
});

describe('writing limits', () => {
  const changes: LimitChange[] = [
    { program: 'a b', key: 'time_limit', value: 5400 },
    { program: 'a b', key: 'cpus', value: 2 },
  ];
  const global = '\n[resource_limits] # all\ntime_limit = "1d"\ncpus = 8\nmem_per_cpu = 512\n';

  test('adds one line to a program that had no limits, and leaves the rest as it was', () => {
    const own = 'resource_limits = { time_limit = "1h 30min", cpus = 2, mem_per_cpu = 512 }\n';
    const program = '[program."a b"]\nbinary = "x" # mine\n';
    expect(writeLimits(program + global, changes)).toBe(program + own + global);
  });

  test.each([
    '[program."a b"]\nbinary = "x"\n[program."a b".resource_limits]\ncpus = 4 # four\n',
    '[program."a b"]\r\nbinary = "x"\r\nresource_limits = { cpus = 4 }\r\n',
    '[program."a b"]\nresource_limits.cpus = 4\n',
    '[program]\n"a b" = { binary = "x" }\n',
    'program."a b".binary = "x"\n',
    '[program."a b".git]\ncommit_id = "1"\n[program]\n',
  ])('edits %j', (text) => {
    expect(parse(writeLimits(text + global, changes))).toMatchObject({
      program: { 'a b': { resource_limits: { time_limit: '1h 30min', cpus: 2 } } },
      resource_limits: { time_limit: '1d', cpus: 8 },
    });
  });

  test("keeps the manual's spellings", () => {
    const text = '[programs."a b".resource_limits]\ntime_limit = "1s"\ncpu_limit = 4\n';
    expect(writeLimits(text, changes)).toBe(text.replace('1s', '1h 30min').replace('4', '2'));
  });

  test('refuses a config that has changed too much', () => {
    expect(() => writeLimits('[program.other]\n', changes)).toThrow('no longer has a program "a b"');
    expect(() => writeLimits('[program', changes)).toThrow('syntax error');
  });
});
