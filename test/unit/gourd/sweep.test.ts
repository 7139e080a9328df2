import { describe, expect, test } from 'vitest';
import { countRuns } from '../../../core/gourd/count';
import { labelMatcher } from '../../../core/gourd/labels';
import { parameterTraits } from '../../../core/gourd/parameters';
import { mergeLimits } from '../../../core/gourd/resources';
import { planOf, SIX_LINES } from './fixture';

/** Each run as `program values`, and after a `<` its parent. */
async function runsOf(text: string): Promise<string[]> {
  const { config, plan } = await planOf(text);
  expect(countRuns(config, () => 2).total).toBe(plan.runs.length);
  expect(new Set(plan.inputs.map(({ name }) => name)).size).toBe(plan.inputs.length);
  return plan.runs.map(({ program, input, parent }) =>
    [
      config.programs[program]?.name,
      ...Object.entries(plan.inputs[input]?.parameters ?? {}).map((pair) => pair.join('=')),
      ...(parent === null ? [] : [`<${parent}`]),
    ].join(' '),
  );
}

test.each([
  ['[1e-3, 0.10, true, -0, 9007199254740993, "a b"]', '1e-3,0.10,true,-0,9007199254740993,a b'],
  ['{ from = 0.1, to = 0.3, step = 0.1 }', '0.1,0.2,0.3'],
  ['{ from = -0.2, to = 0.25, step = 0.1 }', '-0.2,-0.1,0,0.1,0.2'],
  ['{ from = 3, to = 1, step = -1 }', '3,2,1'],
  ['{ from = 1e-8, to = 3e-8, step = 1e-8 }', '1e-8,2e-8,3e-8'],
  ['{ from = 7, to = 7 }', '7'],
  ['{ from = -0.1, to = 0.2, count = 4 }', '-0.1,0,0.1,0.2'],
  ['{ from = 0, to = 1, count = 4 }', '0,0.333333333333,0.666666666667,1'],
  ['{ from = 1e-4, to = 0.1, count = 4, scale = "log" }', '0.0001,0.001,0.01,0.1'],
  ['{ from = 1024, to = 1, count = 6, scale = "log" }', '1024,256,64,16,4,1'],
])('the values of %s', async (written, expected) => {
  const runs = await runsOf(`[program.p]\ncommand = "x {n}"\n[parameter]\nn = ${written}`);
  expect(runs.map((run) => run.slice('p n='.length)).join()).toBe(expected);
});

test('seeds are repetitions, and quoted numbers are text', async () => {
  const { config } = await planOf(
    `${SIX_LINES}fold = { values = ["1"], repeats = true }\nnet.sub.depth = [2]`,
  );
  expect(parameterTraits(config.parameters)).toEqual({
    lr: { repeats: false, numeric: true },
    seed: { repeats: true, numeric: true },
    fold: { repeats: true, numeric: false },
    'net.depth': { repeats: false, numeric: true },
  });
});

const AB = '[parameter]\na = [1, 2]\nb = [3, 4]\ns.sub = { x = [5, 6], y = [7, 8] }\n';

test('a program is crossed with just what it, its variables and the input use', async () => {
  const programs =
    '[program.p]\ncommand = "x {a} | y"\n[program.q]\nbinary = "run.sh"\nenv.B = "{s.y}"\n[program.r]\ncommand = "x"\n';
  expect(await runsOf(programs + AB)).toEqual(['p a=1', 'p a=2', 'q s.y=7', 'q s.y=8', 'r']);
  expect(
    await runsOf(`[program.p]\ncommand = "x {s.x}"\n[input.i]\narguments = ["subparam|s.y"]\n${AB}`),
  ).toEqual(['p s.y=7 s.x=5', 'p s.y=8 s.x=6']);
});

test("a follower has its parent's setting, and a run for each value that it adds", async () => {
  const text = `repeat = 2\n[program.p]\ncommand = "x {b}"\nnext = ["q"]\n[program.q]\ncommand = "x {a} {b}"\n${AB}`;
  expect((await runsOf(text)).slice(3).join()).toBe(
    'p b=4,q b=3 a=1 <0,q b=3 a=1 <1,q b=3 a=2 <0,q b=3 a=2 <1,q b=4 a=1 <2,q b=4 a=1 <3,q b=4 a=2 <2,q b=4 a=2 <3',
  );
  const inputs = '[input.i]\narguments = ["param|a"]\n[input.j]\nglob = "data/*"\n';
  expect(
    (await runsOf(`[program.p]\ncommand = "x"\nnext = ["q"]\n[program.q]\ncommand = "x {a}"\n${inputs}${AB}`))
      .slice(4)
      .join(),
  ).toBe('q a=1 <0,q a=2 <1,q a=1 <2,q a=2 <2,q a=1 <3,q a=2 <3');
});

test('a program with after has one run, behind all that it waits for', async () => {
  const text = `repeat = 2\nenv.A = "{a}"\n[program.a]\ncommand = "x"\nafter = ["b"]\n[program.b]\ncommand = "x"\nafter = ["c"]\n[program.c]\ncommand = "x"\n${AB}`;
  expect(await runsOf(text)).toEqual(['c a=1', 'c a=1', 'c a=2', 'c a=2', 'b', 'a']);
});

test('an input may be named as a generated one is', async () => {
  const inputs = ['t', 't_a_0', 't_a_0_i_2'].map(
    (name) => `[input.${name}]\narguments = ["${name === 't' ? 'param|a' : ''}"]\n`,
  );
  expect(await runsOf(`[program.p]\ncommand = "x"\n${inputs.join('')}${AB}`)).toHaveLength(4);
});

describe('sample', () => {
  const sampled = (count: number, size: string, seeds = 2) =>
    runsOf(`sample = ${count}\n[program.p]\ncommand = "x {a} {seed} {z}"\n[parameter]
      a = { from = 1, to = ${size} }\nz = { from = 1, to = ${size} }\nseed = { from = 1, to = ${seeds} }`);

  test('takes distinct settings of a huge grid with all their seeds, and more keeps the first', async () => {
    const [few, more] = [await sampled(20, '1e12'), await sampled(30, '1e12')];
    expect([few.length, new Set(few.map((run) => run.replace(/seed=\d/, ''))).size]).toEqual([40, 20]);
    expect(more.slice(0, 40)).toEqual(few);
    expect(await sampled(20, '1e12', 3)).toEqual(expect.arrayContaining(few));
  });

  test('above the size of the grid, takes all of it', async () => {
    expect(new Set(await sampled(100, '5')).size).toBe(50);
  });

  // Stored experiments are updated against it.
  test('never changes its choice', async () => {
    expect(await sampled(3, '10', 1)).toMatchInlineSnapshot(`
      [
        "p a=1 seed=1 z=7",
        "p a=3 seed=1 z=5",
        "p a=3 seed=1 z=3",
      ]
    `);
  });
});

test.each([
  [{ memPerCpuMb: 1, cpus: 2, qos: 'a' }, { memoryMb: 5 }, { memoryMb: 5, cpus: 2, qos: 'a' }],
  [
    { cpus: 2, gpus: '1' },
    { cpusPerGpu: 4, cpus: undefined },
    { cpusPerGpu: 4, gpus: '1' },
  ],
  [{ gres: 'gpu:2,disk:1' }, { gpus: 'a100:1' }, { gres: 'disk:1', gpus: 'a100:1' }],
  [{ gpus: '2' }, { gres: 'gpu:1' }, { gres: 'gpu:1' }],
  [{ gpus: '2' }, { gres: 'disk:1' }, { gpus: '2', gres: 'disk:1' }],
  [{ gres: 'gpu:2', memPerGpuMb: 1, nodes: 1 }, { gpus: '0' }, { nodes: 1 }],
  [{ gpus: '0' }, {}, {}],
])("a program's limit replaces its rivals: %j and %j", (base, over, merged) => {
  expect(mergeLimits(base, over)).toStrictEqual(merged);
});

test.each([
  [String.raw`\<ok\>`, 'is ok.', 'broken <okay>'],
  [String.raw`\b{start}ok`, 'is okay', 'broken'],
  [String.raw`(?x) o k \  # a comment`, 'ok ', 'o k '],
  [String.raw`(?ix: O K) a`, 'ok a', 'oka'],
  [String.raw`\u{6f}\u006b[\s]`, 'ok\v', 'ok'],
])("a label's %s means what it does in Gourd", async (regex, matching, other) => {
  const match = await labelMatcher([{ name: 'l', regex, priority: 0, rerunByDefault: false }]);
  expect([match(matching)?.label.name, match(other)]).toEqual(['l', undefined]);
});
