import { describe, expect, test } from 'vitest';
import { rankingTable, rankSettings } from '../../../core/analysis/best';
import { matrixOf, matrixTable, totalsTable } from '../../../core/analysis/by-input';
import { effectsOf } from '../../../core/analysis/effects';
import { leadMetric, measureOf } from '../../../core/analysis/lead';
import { verdictOnPrograms, verdictOnSettings } from '../../../core/analysis/verdict';
import { resultsOf, type RunSketch } from './statuses';

function judged(sketches: RunSketch[]) {
  const results = resultsOf(sketches);
  return [results, results.runs, measureOf(results, leadMetric(results))] as const;
}

describe('a sweep', () => {
  const seeds = (parameters: Record<string, string>, losses: (number | string)[]): RunSketch[] =>
    losses.map((loss, seed) => ({
      program: 'train',
      input: {
        name: `default${Object.keys(parameters)
          .map((key) => `_${key}_0`)
          .join('')}_seed_${seed}`,
        parameters: { ...parameters, seed: String(seed) },
      },
      afterscript: `loss=${loss}`,
      state: loss === 'crash' ? 'failed' : 'succeeded',
    }));

  test('ranks a setting with nan, inf or a failure below all without, and says why', () => {
    const [results, runs, by] = judged([
      ...seeds({ lr: '1' }, [0.01, 'nan', 0.03]),
      ...seeds({ lr: '2' }, [5, 6, 7]),
      ...seeds({ lr: '3' }, ['crash', 0.001, '-inf']),
      ...seeds({ lr: '4' }, [1, 2, 3]),
    ]);
    expect(rankingTable(results, rankSettings(results, runs, by)).rows).toEqual([
      ['train', 4, 2, 1, 3, null],
      ['train', 2, 6, 1, 3, null],
      ['train', 1, 0.02, expect.closeTo(0.0141421), 2, '1 ended in nan or inf'],
      ['train', 3, 0.001, null, 1, '1 failed, 1 ended in nan or inf'],
    ]);
  });

  test('says whether the best stands apart from the next', () => {
    const verdict = (next: number[]) =>
      verdictOnSettings(
        rankSettings(...judged([...seeds({ lr: '1' }, [1, 2, 3]), ...seeds({ lr: '2' }, next)])),
      );
    expect(verdict([5, 6, 7])).toEqual({
      headline: 'Best: lr=1, with loss 2 ± 1 over 3 repetitions.',
      details: ['The next, lr=2, is 4 behind (95% interval: 1.73 to 6.27).'],
      isClear: true,
    });
    expect(verdict([2, 3, 4])).toMatchObject({
      details: [expect.stringContaining('cannot tell')],
      isClear: false,
    });
  });

  test("a parameter's effect is over the same values of the others, so failing where it is hard does not help", () => {
    const grid = { 'a 1': 1, 'a 2': 9, 'b 1': 2, 'b 2': 'nan' };
    const sketches = Object.entries(grid).flatMap(([at, loss]) => seeds({ n: at[2]!, opt: at[0]! }, [loss]));
    const effects = effectsOf(rankSettings(...judged(sketches)));
    expect(effects.map(({ parameter, range, best }) => [parameter.title, range, best?.value])).toEqual([
      ['n', 8, '1'],
      ['opt', 1, 'a'],
    ]);
  });

  test('without a goal, a held-out figure leads, in the direction that its name suggests', () => {
    const [, , by] = judged([{ program: 'p', input: 'x', afterscript: 'epoch=3\nloss=1\nval_acc=0.5' }]);
    expect([by.metric.title, by.higherIsBetter]).toEqual(['val_acc', true]);
  });
});

describe('programs', () => {
  const FILES = ['easy/1', 'easy/2', 'hard/1', 'hard/2'];
  const times = (program: string, seconds: (number | null)[]): RunSketch[] =>
    seconds.map((value, place) => ({
      program,
      input: { name: `t_glob_${place}`, stdin: `/bench/${FILES[place]}` },
      seconds: value ?? 100,
      state: value === null ? 'timeout' : 'succeeded',
    }));
  const verdict = (b: (number | null)[]) =>
    verdictOnPrograms(...judged([...times('a', [2, 4, 6, 8]), ...times('b', b)]));

  test('the verdict names a winner only when the interval or the failures do', () => {
    expect(verdict([1, 2, 3, 4])).toMatchObject({
      headline: 'b wins on wall time.',
      details: ['b is 2.00× faster than a on 4 inputs (95% interval: 2.00× to 2.00×).'],
    });
    expect(verdict([1, 8, 3, 9])).toMatchObject({
      headline: 'The data cannot tell b from a on wall time.',
      isClear: false,
    });
    expect(verdict([1, 2, 3, null])).toMatchObject({
      headline: 'a fails on the fewest inputs: 0 of 4.',
      details: [expect.stringMatching(/^a is 2.00× slower than b on 3 inputs.* b fails on 1 more.$/)],
    });
  });

  test('inputs by programs mark the best, and total each folder with the virtual best', () => {
    const [results, runs, by] = judged([...times('a', [2, 4, 6, 8]), ...times('b', [1, 8, 3, null])]);
    const matrix = matrixOf(results, runs, by);
    const { rows, headings, mark } = matrixTable(results, matrix);
    expect([rows[0], rows[3]]).toEqual([
      ['easy/1', 2, 1, 1],
      ['hard/2', 8, 'timeout', 8],
    ]);
    expect(headings.map((heading) => mark?.(0, heading))).toEqual([null, null, 'best', null]);
    expect(totalsTable(results, matrix).rows).toEqual([
      ['easy', 2, 2, 2, 2, 2, 3, 4.5, 2.5],
      ['hard', 2, 2, 1, 2, 1, 6, 3, 3],
      ['All', 4, 4, 3, 4, 3, 4, 4, expect.closeTo(8 / 3)],
    ]);
  });
});
