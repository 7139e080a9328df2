import fc from 'fast-check';
import { expect, test } from 'vitest';
import { childrenOf, type ProgramNode, type TreeNode } from '../../../client/experiments/tree/nodes';
import { earlierAttempts, PAGE_SIZE, runsOfProgram } from '../../../client/experiments/tree/paging';
import { nameOf } from '../../../core/experiment/status/run-name';
import type { ExperimentStatus, RunStatus } from '../../../core/experiment/model';

const program = { kind: 'program', id: 'p', program: 0 } as ProgramNode;

function statusOf(runs: readonly Partial<RunStatus>[]): ExperimentStatus {
  const usual = { program: 0, state: 'succeeded', rerunOf: null, replacedBy: null, label: null };
  return {
    info: { labels: [] },
    runs: runs.map((run, id) => ({ ...usual, id, ...run })),
  } as unknown as ExperimentStatus;
}

/** The runs that opening every row would show, checking on the way that no row has too many children. */
function leaves(node: TreeNode, status: ExperimentStatus): number[] {
  if (node.kind === 'run') return [node.run];
  const children = childrenOf(node as ProgramNode, status);
  expect(children.length).toBeLessThanOrEqual(PAGE_SIZE);
  return children.flatMap((child) => leaves(child, status));
}

test('pages show every run once and in order, whatever their number', () => {
  const property = fc.property(fc.integer({ min: 0, max: 500 }), (count) => {
    const status = statusOf(Array(count).fill({}));
    expect(leaves(program, status).join()).toBe([...status.runs.keys()].join());
  });
  fc.assert(property, { seed: 1, numRuns: 20, examples: [[100], [101], [10_000], [10_001]] });
});

test('failures among many runs are gathered ahead of the pages', () => {
  const status = statusOf(
    Array.from({ length: 250 }, (_, id) => (id % 120 === 7 ? { state: 'timeout' } : {})),
  );
  const [failures, ...pages] = childrenOf(program, status);
  expect(failures).toMatchObject({ kind: 'failures', runs: [7, 127, 247] });
  expect(pages).toHaveLength(3);
});

test('a rerun takes the place of the run that it replaces', () => {
  const status = statusOf([
    { replacedBy: 3 },
    {},
    { program: 1 },
    { rerunOf: 0, replacedBy: 4 },
    { rerunOf: 3 },
  ]);
  expect(runsOfProgram(status, 0)).toEqual([4, 1]);
  expect(earlierAttempts(status, 4)).toEqual([3, 0]);
});

test.each([
  [['list_size_0', 'list_size_1'], { size: '5' }, null, 'size=5'],
  [['a_size_0', 'b_size_0'], { size: '5' }, null, 'a size=5'],
  [['a_x_0_y_0', 'a_x_1_y_1'], { 'x.first': '1', y: '2' }, null, 'x.first=1 y=2'],
  [['map_glob_0_k_0', 'map_glob_1_k_0'], { k: '3' }, '/maps/lake', 'lake0.txt k=3'],
  [['small', 'large'], {}, '/data/1.in', 'small'],
])('a run among the inputs %j is named by what tells it apart', (names, parameters, stdin, expected) => {
  const status = statusOf(
    names.map((name, at) => ({
      repeat: 0,
      input: { name, parameters, stdin: stdin && `${stdin}${at}.txt`, arguments: [], group: null },
    })),
  );
  expect(nameOf(status.runs[0]!, status)).toBe(expected);
});

test('a run in a pipeline is named after the program that began it', () => {
  const input = { name: 'lake', parameters: {}, stdin: null, arguments: [], group: null };
  const { runs } = statusOf([0, 1, 2].map((id) => ({ input, program: id, parent: id > 0 ? id - 1 : null })));
  const info = { programs: [{ name: 'solve' }, { name: 'judge' }, { name: 'report' }] };
  const names = runs.map((run) => nameOf(run, { runs, info } as ExperimentStatus));
  expect(names).toEqual(['lake', 'lake from solve', 'lake from solve']);
});
