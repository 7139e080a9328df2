import { expect, test } from 'vitest';
import { projectPrefixes } from '../../../client/experiments/tracking/project-names';
import { Starts } from '../../../client/experiments/tracking/starts';
import type { ExperimentInfo, ExperimentStatus } from '../../../core/experiment/model';
import { nameOf } from '../../../core/experiment/status/run-name';
import type { PlannedInput } from '../../../core/gourd/plan-model';

const prefixes = (...places: [folder: string, configFile: string][]) => [
  ...projectPrefixes(
    places.map(([folder, configFile]) => ({
      ref: { folder, number: 1 },
      info: { configFile } as ExperimentInfo,
    })),
  ).values(),
];

test('experiments are told apart by their project, once two projects number theirs alike', () => {
  expect(prefixes(['x', '/a/gourd.toml'], ['x', '/a/big.gourd.toml'])).toEqual([]);
  expect(prefixes(['x', '/w/a/gourd.toml'], ['y', '/w/b/gourd.toml'], ['z', '/w/b/big.gourd.toml'])).toEqual([
    'a',
    'b',
    'big',
  ]);
  expect(prefixes(['x', 'C:\\a\\run\\gourd.toml'], ['y', 'C:\\b\\run\\gourd.toml'])).toEqual([
    'a/run',
    'b/run',
  ]);
});

test("a run's time is only a floor when its start was not seen", () => {
  const going = (...ids: number[]) =>
    ({
      stale: null,
      counts: { running: ids.length },
      runs: ids.map((id) => ({ id, state: 'running' })),
    }) as unknown as ExperimentStatus;
  const starts = new Starts();
  starts.note(going(), going(0), 0);
  starts.note(going(0), going(0, 1), 60_000);
  expect([0, 1].map((id) => starts.describe({ id }, undefined, 200_000))).toEqual(['over 3m', '2m']);
  expect(starts.describe({ id: 0 }, 1, 7_300_000)).toBe('2h 1m');
});

test('a brief name has only the parameters that vary', () => {
  const runs = ['1', '2'].map((lr) => {
    const input = { name: `default_lr_${lr}`, stdin: null, arguments: [], parameters: { epochs: '9', lr } };
    return { program: 0, parent: null, repeat: 0, input: input as unknown as PlannedInput };
  });
  const among = { info: { programs: [] }, runs };
  expect([nameOf(runs[1]!, among), nameOf(runs[1]!, among, true)]).toEqual(['epochs=9 lr=2', 'lr=2']);
});
