import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_CUSTOM_METRICS, RunEncoder } from '../../../core/analysis/encoder';
import { customMetrics } from '../../../core/analysis/custom-metrics';
import { filterRuns } from '../../../core/analysis/filter';
import { groupRuns, sortRuns } from '../../../core/analysis/order';
import { Results } from '../../../core/analysis/results';
import { RunStore } from '../../../core/analysis/store';
import { runTable } from '../../../core/analysis/table';
import { largeStatus, resultsOf, statusOf } from './statuses';

describe('custom metrics', () => {
  test.each<[string, object]>([
    ['42', { value: 42 }],
    [' -1.5e-3\n', { value: -0.0015 }],
    [
      '{"loss": 0.25, "ok": true, "best": {"step": 7}, "all": [1], "none": null}',
      { loss: 0.25, ok: 'true', 'best.step': 7 },
    ],
    ['{\n  "loss": NaN,\n  "why": "NaN",\n  "steps": "12"\n}', { loss: 'NaN', why: 'NaN', steps: 12 }],
    ['starting\nnodes = 12\r\nstatus=UNSAT\nempty=\nif a = b', { nodes: 12, status: 'UNSAT' }],
    ['epoch 1\n{"loss": 2}', { loss: 2 }],
    [
      'seed=18446744073709551615\nhex=0x10\nbig=1e999',
      { seed: '18446744073709551615', hex: '0x10', big: '1e999' },
    ],
    ['correct', {}],
    ['{broken', {}],
    ['', {}],
  ])('%j', (output, expected) => {
    expect(Object.fromEntries(customMetrics(output))).toEqual(expected);
  });

  test('any output gives only finite numbers and text', () => {
    const property = fc.property(fc.oneof(fc.string(), fc.json()), (output) =>
      customMetrics(output).every(([, value]) => typeof value === 'string' || Number.isFinite(value)),
    );
    fc.assert(property, { seed: 1 });
  });

  test('a name cannot take the place of a built-in column, and text survives among numbers', () => {
    const results = resultsOf([
      { program: 'a', input: 'x', afterscript: 'program=7\n__proto__=1' },
      { program: 'a', input: 'y', afterscript: 'program=n/a' },
    ]);
    const columns = ['program', 'metric.program', '__proto__'].map((name) => results.column(name));
    expect(runTable(results.runs, columns).rows).toEqual([
      ['a', 7, 1],
      ['a', 'n/a', null],
    ]);
  });

  test('names past the limit make a notice and no columns', () => {
    const status = statusOf(
      Array.from({ length: 150 }, (_, n) => ({ program: 'a', input: `i${n}`, afterscript: `m${n}=1` })),
    );
    const encoder = new RunEncoder();
    expect(
      Results.of(status, undefined, encoder).columns.filter(({ source }) => source === 'custom'),
    ).toHaveLength(MAX_CUSTOM_METRICS);
    expect(encoder.noticesOf(status).join()).toContain('more than 100 names');
  });
});

test('an update sends only the runs that changed, and leaves what a fresh start would', () => {
  const [before, encoder, store] = [largeStatus(5000), new RunEncoder(), new RunStore()];
  for (const batch of encoder.changes(before)) store.apply(batch);
  const [first, second] = [before.runs[7]!, before.runs[4000]!];
  const runs = before.runs
    .with(7, { ...first, afterscript: 'fresh=1' })
    .with(4000, { ...second, replacedBy: 5000 });
  const after = {
    ...before,
    runs: [...runs, { ...second, id: 5000, rerunOf: 4000, state: 'pending' as const, metrics: null }],
  };

  const batches = [...encoder.changes(after)];
  expect(batches.flatMap((batch) => [...batch.ids])).toEqual([7, 4000, 5000]);
  for (const batch of batches) store.apply(batch);
  const cells = (results: Results) => JSON.stringify(runTable(results.runs, results.columns).rows);
  const updated = new Results(after.info, store);
  expect(cells(updated)).toBe(cells(Results.of(after)));
  expect([updated.column('nodes').value(7), updated.column('fresh').value(7)]).toEqual([null, 1]);
  expect(updated.runs).not.toContain(4000);
});

describe('the table', () => {
  const input = (name: string, size: string, python: string) => ({ name, parameters: { size, python } });
  const results = resultsOf([
    { program: 'quick', input: input('n10', '1000', '3.10'), seconds: 3, usage: { maxRssKb: 204800 } },
    { program: 'quick', input: input('n9', '-5', '3.1'), state: 'pending' },
    { program: 'merge sort', input: input('n10', '1000', '3.10'), seconds: 100, state: 'timeout' },
    { program: 'merge sort', input: input('N2', '200', '3.9'), seconds: 0.5, usage: { maxRssKb: 2048 } },
  ]);
  const sorted = (name: string, descending = false) =>
    sortRuns(results.runs, results.column(name), descending);

  test('sorts numbers as numbers, names naturally, and blanks last', () => {
    expect(sorted('size')).toEqual([1, 3, 0, 2]);
    expect(sorted('input')).toEqual([3, 1, 0, 2]);
    expect(sorted('wall-time')).toEqual([3, 0, 2, 1]);
    expect(sorted('wall-time', true)).toEqual([2, 0, 3, 1]);
  });

  test('keeps parameters apart that would be one number', () => {
    expect(groupRuns(results.runs, [results.column('python')])).toEqual([[1], [3], [0, 2]]);
    expect(results.column('python').value(0)).toBe('3.10');
  });

  test('groups by several columns', () => {
    expect(groupRuns(results.runs, [results.column('size'), results.column('program')])).toEqual([
      [1],
      [3],
      [2],
      [0],
    ]);
  });

  test.each([
    ['', [0, 1, 2, 3]],
    ['TIMEOUT', [2]],
    ['quick n10', [0]],
    ['"merge sort"', [2, 3]],
    ['program="merge sort",quick size >= 200', [0, 2, 3]],
    ['state!=succeeded', [1, 2]],
    ['size=1e3', [0, 2]],
    ['python=3.1', [1]],
    ['wall-time<5', [0, 3]],
    ['max-rss>100', [0]],
    ['input!~1', [1, 3]],
    ['wall-time=', [1]],
  ])('filters by %j', (filter, expected) => {
    expect(filterRuns(results, filter)).toEqual(expected);
  });

  test.each([
    ['wal-time>1', 'Did you mean "wall-time"?'],
    ['program>1', 'holds text'],
    ['wall-time>2s', 'is not a number'],
  ])('explains what is wrong with %j', (filter, message) => {
    expect(() => filterRuns(results, filter)).toThrow(message);
  });
});

test('equal outputs of afterscripts group and sort together, though they are sent apart', () => {
  const results = resultsOf(
    ['b', 'a', 'b', 'a'].map((afterscript) => ({ program: 'p', input: 'x', afterscript })),
  );
  const column = results.column('afterscript');
  expect(groupRuns(results.runs, [column])).toEqual([
    [1, 3],
    [0, 2],
  ]);
  expect(sortRuns(results.runs, column, true)).toEqual([0, 2, 1, 3]);
});
