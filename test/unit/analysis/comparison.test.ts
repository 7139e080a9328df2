// The expected values are worked out by hand beside each test, and the one interval by SciPy.
import { describe, expect, test } from 'vitest';
import { compare } from '../../../core/analysis/comparison';
import { failuresOf, progressOf } from '../../../core/analysis/overview';
import { findRegressions, objectionTo } from '../../../core/analysis/regressions';
import { resultsOf, type RunSketch } from './statuses';

const near = (value: number) => expect.closeTo(value, 6) as number;

function compared(
  sketches: RunSketch[],
  { metric = 'wall-time', higherIsBetter = false, baseline = 'a' } = {},
) {
  const results = resultsOf(sketches);
  return compare(results, results.runs, { metric: results.metric(metric), higherIsBetter }, baseline);
}

const times = (program: string, seconds: number[]): RunSketch[] =>
  seconds.map((value, index) => ({ program, input: `i${index}`, seconds: value }));

const repeats = (program: string, input: string, seconds: number[]): RunSketch[] =>
  seconds.map((value, repeat) => ({ program, input, repeat, seconds: value }));

describe('programs', () => {
  const mixed: RunSketch[] = [
    ...times('a', [2, 8, 3, 27]),
    { program: 'a', input: 'i4', seconds: 0.1, state: 'failed', exitCode: 3 },
    ...times('b', [1, 2, 6]),
    { program: 'b', input: 'i3', seconds: 100, state: 'timeout' },
    { program: 'b', input: 'i4', state: 'running' },
  ];

  test('failed and unfinished runs enter no average, and PAR2 charges twice the limit', () => {
    const { standings, notes } = compared(mixed);
    expect(standings).toMatchObject([
      // (2 + 8 + 3 + 27 + 200) / 5
      { name: 'a', solved: 4, failed: 1, unfinished: 0, mean: 10, median: 5.5, par2: 48 },
      // (1 + 2 + 6 + 200) / 4
      { name: 'b', solved: 3, failed: 1, unfinished: 1, mean: 3, median: 2, par2: 52.25 },
    ]);
    expect(notes.join()).toMatch(/Unfinished inputs.*Failed inputs/);
  });

  test('the speed-up is over the inputs that both solved, and inverts with the baseline', () => {
    // The cube root of 2 × 4 × 0.5.
    const ratio = { value: near(1.587401052), interval: [near(0.11439403), near(22.02774184)] };
    expect(compared(mixed).standings[1]?.gain).toEqual({ common: 3, ratio });
    expect(compared(mixed, { baseline: 'b' }).standings[0]?.gain.ratio?.value).toBeCloseTo(1 / 1.587401052);
  });

  test('a rerun replaces its earlier attempt', () => {
    const { standings } = compared([
      { program: 'a', input: 'x', seconds: 100, state: 'timeout', replacedBy: 1 },
      { program: 'a', input: 'x', seconds: 150, rerunOf: 0, limits: { timeLimitSeconds: 200 } },
    ]);
    expect(standings).toMatchObject([{ inputs: 1, solved: 1, failed: 0, mean: 150, par2: 150 }]);
  });

  test('a run that its label condemns is not solved', () => {
    const { standings } = compared([
      ...times('a', [4]),
      { program: 'a', input: 'x', seconds: 1, label: 'wrong' },
    ]);
    expect(standings).toMatchObject([{ solved: 1, failed: 1, mean: 4, par2: 102 }]);
  });

  test('repeats count as their mean, show their spread, and must all be solved', () => {
    const { standings } = compared([
      ...repeats('a', 'x', [9, 10, 11]),
      ...repeats('a', 'y', [14, 20, 26]),
      ...repeats('a', 'z', [5, 5]),
      { program: 'a', input: 'z', repeat: 2, state: 'timeout' },
    ]);
    // Deviations of 1 in 10 and 6 in 20. For PAR2, z costs (5 + 5 + 200) / 3 = 70.
    expect(standings).toMatchObject([
      { solved: 2, failed: 1, mean: 15, spread: near(0.2), par2: near(100 / 3) },
    ]);
  });

  test('with one input the interval comes from its repeats', () => {
    const { standings } = compared([
      ...repeats('a', 'x', [10.2, 9.8, 10.5, 10.1]),
      ...repeats('b', 'x', [5.1, 4.6, 5.5]),
    ]);
    expect(standings[1]?.gain.ratio?.interval).toEqual([near(1.59264467), near(2.51981423)]);
  });

  test('there is no PAR2 for a failure without a time limit', () => {
    const { standings, notes } = compared([
      { program: 'a', input: 'w', seconds: 1, limits: {} },
      { program: 'a', input: 'x', state: 'failed', limits: {} },
    ]);
    expect(standings[0]?.par2).toBeNaN();
    expect(notes.join()).toContain('PAR2 needs a time limit');
  });

  test('a metric that reaches zero is compared by paired differences', () => {
    const scores = (program: string, outputs: string[]) =>
      outputs.map((afterscript, index) => ({ program, input: `i${index}`, seconds: 1, afterscript }));
    const { standings, notes } = compared(
      [...scores('a', ['2', '0', '5']), ...scores('b', ['6', '1', 'none'])],
      {
        metric: 'value',
        higherIsBetter: true,
      },
    );
    expect(standings[1]).toMatchObject({
      mean: 3.5,
      par2: NaN,
      // 4 and 1, whose standard error is 1.5.
      gain: {
        common: 2,
        ratio: null,
        difference: { value: 2.5, interval: [near(-16.559307), near(21.559307)] },
      },
    });
    expect(notes.join()).toMatch(/no value of value: 1 solved run/);
  });

  test('PAR2 has one cut-off, so crashing never beats being slow', () => {
    const par2 = (crashLimit: number) =>
      compared([
        { program: 'a', input: 'x', state: 'failed', limits: { timeLimitSeconds: crashLimit } },
        { program: 'b', input: 'x', seconds: 3, limits: { timeLimitSeconds: 1 } },
      ]).standings.map((standing) => standing.par2);
    expect([par2(1), par2(10)]).toEqual([
      [2, 2],
      [20, 3],
    ]);
    const { standings } = compared([
      { program: 'a', input: 'x', state: 'timeout', limits: { timeLimitSeconds: 10 } },
      { program: 'b', input: 'x', seconds: 50 },
    ]);
    expect(standings.map((standing) => standing.par2)).toEqual([20, 20]);
  });

  test.each(['loss=nan', 'loss=-inf', '{"loss": NaN}'])('%s is a failure on its input', (afterscript) => {
    const { standings, notes } = compared(
      [
        { program: 'a', input: 'x', afterscript: 'loss=1' },
        { program: 'a', input: 'y', afterscript },
      ],
      { metric: 'loss' },
    );
    expect(standings).toMatchObject([{ solved: 1, failed: 1 }]);
    expect(notes.join()).toContain('loss is nan or inf: 1 input');
  });

  test('a filter that hides a failed repetition is owned up to', () => {
    const results = resultsOf([
      ...repeats('a', 'x', [1]),
      { program: 'a', input: 'x', repeat: 1, state: 'failed' },
    ]);
    const { notes } = compare(results, [0], { metric: results.metric('wall-time'), higherIsBetter: false });
    expect(notes.join()).toContain('hides 1 failed repetition');
  });

  test('a run whose afterscript failed is not solved', () => {
    const sketch = { program: 'a', input: 'x', seconds: 1, afterscriptError: 'It exited with status 1.' };
    expect(compared([sketch]).standings).toMatchObject([{ solved: 0, failed: 1 }]);
    expect(failuresOf(resultsOf([sketch]))).toMatchObject([{ cause: 'Afterscript failed' }]);
  });

  test('a follow-up is not pooled across its parents', () => {
    const { standings } = compared([
      ...times('a', [1]),
      ...times('b', [1]),
      { program: 'check', input: 'i0', parent: 0, seconds: 3 },
      { program: 'check', input: 'i0', parent: 1, seconds: 7 },
    ]);
    expect(standings.map(({ name, mean }) => [name, mean])).toEqual([
      ['a', 1],
      ['a → check', 3],
      ['b', 1],
      ['b → check', 7],
    ]);
  });

  test('the default baseline has rivals with the metric, and other steps get no ratio', () => {
    const results = resultsOf([
      ...times('a', [1]),
      ...times('b', [2]),
      { program: 'check', input: 'i0', parent: 0, seconds: 3, afterscript: 'cost=8' },
      { program: 'check', input: 'i0', parent: 1, seconds: 7, afterscript: 'cost=2' },
    ]);
    const ratios = (metric: string) =>
      compare(results, results.runs, { metric: results.metric(metric), higherIsBetter: false }).standings.map(
        ({ gain }) => gain.ratio?.value,
      );
    expect(ratios('wall-time')).toEqual([1, undefined, near(0.5), undefined]);
    expect(ratios('cost')).toEqual([undefined, 1, undefined, near(4)]);
  });

  test('the overview counts states and groups failures by cause', () => {
    const results = resultsOf([
      ...mixed,
      { program: 'a', input: 'p', state: 'failed', exitCode: 3 },
      { program: 'a', input: 'q', state: 'failed', signal: 'SIGSEGV' },
      { program: 'b', input: 'p', label: 'wrong' },
    ]);
    expect(progressOf(results)[1]).toMatchObject({
      solved: 3,
      states: [
        ['succeeded', [5, 6, 7, 12]],
        ['timeout', [8]],
        ['running', [9]],
      ],
      labels: [['wrong', [12]]],
    });
    expect(failuresOf(results)).toEqual([
      { program: 'a', cause: 'Exit code 3', runs: [4, 10] },
      { program: 'a', cause: 'Killed by SIGSEGV', runs: [11] },
      { program: 'b', cause: 'Out of time', runs: [8] },
      { program: 'b', cause: 'Labelled "wrong"', runs: [12] },
    ]);
  });
});

describe('experiments', () => {
  function since(before: RunSketch[], now: RunSketch[], metric = 'wall-time', threshold?: number) {
    const results = resultsOf(now, 2);
    return findRegressions(
      results,
      results.runs,
      resultsOf(before),
      {
        metric: results.metric(metric),
        higherIsBetter: false,
      },
      threshold,
    );
  }

  test('changes are listed worst first, and small ones not at all', () => {
    const found = since(
      [...times('a', [10, 10, 10, 10, 10]), { program: 'a', input: 'hard', state: 'timeout' }],
      [
        ...times('a', [10.5, 20, 40, 5]),
        { program: 'a', input: 'i4', state: 'failed' },
        { program: 'a', input: 'hard', seconds: 90 },
        { program: 'a', input: 'new', seconds: 1 },
      ],
    );
    expect(found.changes.map(({ input, verdict }) => `${input} ${verdict}`)).toEqual([
      'i4 now fails',
      'i2 worse',
      'i1 worse',
      'hard now solved',
      'i3 better',
    ]);
    expect(found.programs[0]?.gain).toMatchObject({
      common: 4,
      ratio: { value: near((1 / 1.05 / 4) ** 0.25) },
    });
    expect(found.notes).toEqual(['Left out for having no counterpart in experiment 1: 1 run.']);
  });

  test('a change within the noise of the repeats is none', () => {
    expect(since(repeats('a', 'x', [5, 10, 15]), repeats('a', 'x', [8, 13, 18])).changes).toEqual([]);
    expect(
      since(repeats('a', 'x', [9.9, 10, 10.1]), repeats('a', 'x', [12.9, 13, 13.1])).changes,
    ).toHaveLength(1);
  });

  test('two repeats do not hide a change that one run would show', () => {
    const { changes } = since(repeats('a', 'x', [9, 11]), repeats('a', 'x', [18, 22]));
    expect(changes).toMatchObject([{ verdict: 'worse', gain: near(0.5) }]);
  });

  test('many repeats show a change although they overlap', () => {
    const spread = (centre: number) => [...Array<number>(30).fill(centre), centre - 3, centre + 3];
    expect(since(repeats('a', 'x', spread(10)), repeats('a', 'x', spread(12))).changes).toHaveLength(1);
  });

  test('a change names the file and the values that its input stands for', () => {
    const input = { name: 'map_glob_2_n_0', stdin: 'C:\\maps\\valley.txt', parameters: { n: '500' } };
    const { changes } = since([{ program: 'a', input, seconds: 1 }], [{ program: 'a', input, seconds: 2 }]);
    expect(changes).toMatchObject([{ given: 'valley.txt n=500' }]);
  });

  test('a count that rises from zero is worse', () => {
    const errors = (count: number) => [{ program: 'a', input: 'x', afterscript: `errors=${count}` }];
    expect(since(errors(0), errors(5), 'errors').changes).toMatchObject([{ verdict: 'worse' }]);
  });

  describe.each(['stdin', 'argument'])('files of one name, given as %s,', (how) => {
    const SECONDS: Record<string, number> = { airport: 1, blocks: 10, gripper: 100, zeno: 1000 };
    const bench = (root: string, folders: string[], factor = 1): RunSketch[] =>
      folders.map((folder, place) => {
        const path = `${root}/bench/${folder}/p01.pddl`;
        const given = how === 'stdin' ? { stdin: path, arguments: [] } : { arguments: [path] };
        return {
          program: 'a',
          input: { name: `t_glob_${place}`, ...given },
          seconds: SECONDS[folder]! * factor,
        };
      });

    test('are paired by their folders, wherever those are', () => {
      const found = since(
        bench('/here', ['blocks', 'gripper', 'zeno']),
        bench('/there/2', Object.keys(SECONDS)),
      );
      expect(found).toMatchObject({ changes: [], programs: [{ gain: { common: 3, ratio: { value: 1 } } }] });
    });

    test('are not paired with one of another folder, and are shown apart', () => {
      const found = since(bench('/p', ['blocks', 'zeno']), bench('/p', ['airport', 'zeno'], 2));
      expect(found.changes).toMatchObject([{ given: 'zeno/p01.pddl', gain: 0.5 }]);
      expect(since(bench('/p', ['zeno']), bench('/p', ['airport', 'zeno'])).programs[0]?.gain.common).toBe(1);
    });
  });

  test('other seeds are repetitions of the same input', () => {
    const seeded = (seeds: string[], seconds: number) =>
      seeds.map((seed, place) => ({
        program: 'a',
        input: { name: `t_n_0_seed_${place}`, arguments: ['1', seed], parameters: { n: '1', seed } },
        seconds,
      }));
    expect(since(seeded(['1', '2'], 1), seeded(['3', '4', '5'], 2)).changes).toMatchObject([
      { given: 'n=1', gain: 0.5 },
    ]);
  });

  test('a guard objects to what is worse by its threshold, and to having nothing to compare', () => {
    const objection = (now: RunSketch[], threshold?: number) =>
      objectionTo(since(times('a', [10, 10]), now, 'wall-time', threshold));
    expect(objection(times('a', [10.6, 5]))).toBeNull();
    expect(objection(times('a', [10.6, 5]), 0.05)).toContain('1 input');
    expect(objection(times('b', [10, 10]))).toContain('No input');
  });

  test('inputs are matched by what the program gets, wherever the files are', () => {
    const run = (name: string, size: string, folder: string, seconds: number) => ({
      program: 'a',
      input: { name, arguments: [size, `${folder}/model.txt`], stdin: `${folder}/data.in` },
      seconds,
    });
    const found = since(
      [run('n_0', '100', '/my project', 10)],
      [run('n_0', '1', '/cluster', 0.1), run('n_1', '100', '/cluster', 30)],
    );
    expect(found.changes).toMatchObject([{ input: 'n_1', verdict: 'worse', gain: near(1 / 3) }]);
  });
});
