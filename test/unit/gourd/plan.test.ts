import { describe, expect, test } from 'vitest';
import { formatDuration, parseDuration } from '../../../core/gourd/duration';
import { labelMatcher } from '../../../core/gourd/labels';
import { planRuns } from '../../../core/gourd/plan';
import { localSite } from '../../../core/hosts/local-site';
import { FOLDERS, INPUT, MINIMAL, planOf, PROGRAM } from './fixture';

const programs = (graph: Record<string, string[]>) =>
  Object.entries(graph)
    .map(([name, next]) => `[program.${name}]\nbinary = "run.sh"\nnext = ${JSON.stringify(next)}\n`)
    .join('');

describe('inputs', () => {
  const inputsOf = async (text: string, files = {}) => {
    const { plan, project } = await planOf(FOLDERS + text + PROGRAM, files);
    const short = (path: string | null) => path?.replace(project.folder, '@');
    return plan.inputs.map((one) =>
      [one.name, ...one.arguments.map(short), ...(one.stdin ? ['<', short(one.stdin)] : [])].join(' '),
    );
  };

  test('parameters are crossed in name order, and one used twice takes one value', async () => {
    const text =
      '[input.t]\narguments = ["param|y", "-x", "param|x", "param|y"]\n[parameter.y]\nvalues = ["1", "2"]\n[parameter.x]\nvalues = ["a", "b"]\n';
    expect(await inputsOf(text)).toEqual([
      't_x_0_y_0 1 -x a 1',
      't_x_0_y_1 2 -x a 2',
      't_x_1_y_0 1 -x b 1',
      't_x_1_y_1 2 -x b 2',
    ]);
  });

  test('subparameters vary in step', async () => {
    const text =
      '[input.t]\ngroup = "g"\narguments = ["subparam|x.1", "subparam|x.2"]\n[parameter.x.sub.1]\nvalues = ["a", "b"]\n[parameter.x.sub.2]\nvalues = ["c", "d"]\n';
    expect((await planOf(FOLDERS + PROGRAM + text)).plan.inputs).toEqual([
      {
        name: 't_x_0',
        stdin: null,
        arguments: ['a', 'c'],
        group: 'g',
        parameters: { 'x.1': 'a', 'x.2': 'c' },
      },
      {
        name: 't_x_1',
        stdin: null,
        arguments: ['b', 'd'],
        group: 'g',
        parameters: { 'x.1': 'b', 'x.2': 'd' },
      },
    ]);
  });

  test('globs are crossed with each other and with parameters, as absolute paths', async () => {
    const text =
      '[input.t]\nglob = "data/*"\narguments = ["path|d*", "param|x"]\n[parameter.x]\nvalues = ["1", "2"]\n';
    expect(await inputsOf(text, { 'data/folder/c': '' })).toEqual([
      't_glob_0_x_0 @/data 1 < @/data/a.txt',
      't_glob_0_x_1 @/data 2 < @/data/a.txt',
      't_glob_1_x_0 @/data 1 < @/data/b.txt',
      't_glob_1_x_1 @/data 2 < @/data/b.txt',
    ]);
  });

  test('matches with the same stem do not replace one another', async () => {
    const files = { 'a/1.in': '', 'b/1.in': '' };
    expect(await inputsOf('[input.t]\nglob = "*/1.in"\n', files)).toEqual([
      't_glob_0 < @/a/1.in',
      't_glob_1 < @/b/1.in',
    ]);
  });

  test('an expansion that meets a declared name loses neither', async () => {
    const text = '[input.t]\nglob = "data/a*"\n[input.t_glob_0]\narguments = ["1"]\n';
    expect(await inputsOf(text)).toEqual(['t_glob_0 < @/data/a.txt', 't_glob_0_i_2 1']);
  });

  test("a schema's inputs come last, with paths from the config's folder", async () => {
    const files = {
      'lists/more.toml': '[[input]]\nfile = "data/b.txt"\n[[input]]\narguments = ["param|x"]\n',
    };
    const text = `input_schema = "lists/more.toml"\n${INPUT}[parameter.x]\nvalues = ["v"]\n`;
    expect(await inputsOf(text, files)).toEqual(['i 1', '0_i_schema < @/data/b.txt', '1_i_schema_x_0 v']);
  });

  test('every path goes through the site, and a download is listed once', async () => {
    const fetched = 'fetch = "https://example.org/f | cache/f"\n';
    const { config } = await planOf(
      `${FOLDERS}${PROGRAM}[input.a]\nfile = "data/a.txt"\n[input.b]\n${fetched}[input.c]\n${fetched}[input.d]\nglob = "data/*"`,
    );
    const plan = await planRuns(config, {
      resolve: (written, role) => `/${role}/${written}`,
      glob: async () => ['/far/x'],
    });
    expect(plan.inputs.map(({ stdin }) => stdin)).toEqual([
      '/input/data/a.txt',
      '/download/cache/f',
      '/download/cache/f',
      '/far/x',
    ]);
    expect(plan.downloads).toEqual([
      { url: 'https://example.org/f', path: '/download/cache/f', executable: false },
    ]);
    await expect(planRuns(config, { resolve: String, glob: async () => [] })).rejects.toThrow(
      'matches nothing',
    );
  });
});

describe('runs', () => {
  test('a shared child follows each of its parents, and only roots run on the inputs', async () => {
    const { config, plan } = await planOf(
      FOLDERS + INPUT + programs({ z: ['check'], a: ['check'], check: ['sum'], sum: [] }),
    );
    const runs = plan.runs.map(({ program, parent }) => `${config.programs[program]?.name} ${parent}`);
    expect(runs).toEqual(['a null', 'check 0', 'sum 1', 'z null', 'check 3', 'sum 4']);
  });

  test("a repeated run's child has its input and its repetition", async () => {
    const { plan } = await planOf(
      `repeat = 2\n${FOLDERS}[input.t]\nglob = "data/*"\n${programs({ a: ['b'], b: [] })}`,
    );
    const runs = plan.runs.map(({ input, repeat, parent }) => `${input}.${repeat} ${parent}`);
    expect(runs).toEqual([
      '0.0 null',
      '0.1 null',
      '1.0 null',
      '1.1 null',
      '0.0 0',
      '0.1 1',
      '1.0 2',
      '1.1 3',
    ]);
  });

  test('a pipeline may be deeper than the call stack', async () => {
    const chain = Object.fromEntries(
      Array.from({ length: 12_000 }, (_, at) => [`p${at}`, at > 0 ? [`p${at - 1}`] : []]),
    );
    expect((await planOf(FOLDERS + INPUT + programs(chain))).plan.runs.at(-1)?.parent).toBe(11_998);
  });

  test('too many runs are refused by arithmetic, from shared children as from a grid', async () => {
    const layers = Array.from({ length: 1100 }, (_, at) => at);
    const next = (at: number) => (at === layers.length - 1 ? [] : [`a${at + 1}`, `b${at + 1}`]);
    const diamonds = Object.fromEntries(
      layers.flatMap((at) => [`a${at}`, `b${at}`].map((name) => [name, next(at)])),
    );
    await expect(planOf(FOLDERS + INPUT + programs(diamonds))).rejects.toThrow('more than 10^15 runs');

    const names = [...'abcdefg'];
    const grid = names
      .map((name) => `[parameter.${name}]\nvalues = ${JSON.stringify([...'0123456789'])}\n`)
      .join('');
    const uses = JSON.stringify(names.map((name) => `param|${name}`));
    await expect(planOf(`${FOLDERS}${PROGRAM}${grid}[input.t]\narguments = ${uses}`)).rejects.toThrow(
      '10,000,000 runs',
    );
  });

  test("the limit also holds for what a remote host's glob matches", async () => {
    const { config } = await planOf(`repeat = 500000\n${FOLDERS}${PROGRAM}[input.t]\nglob = "data/*"`);
    await expect(planRuns(config, { resolve: String, glob: async () => ['1', '2', '3'] })).rejects.toThrow(
      '1,500,000 runs',
    );
  });

  test('a large plan lets other work in', async () => {
    const { config, project } = await planOf(MINIMAL);
    let turns = 0;
    const ticker = setInterval(() => turns++, 0);
    const plan = await planRuns({ ...config, repeat: 1_000_000 }, localSite(project.folder));
    clearInterval(ticker);
    expect(plan.runs.length).toBe(1_000_000);
    expect(turns).toBeGreaterThan(0);
  });
});

describe('durations', () => {
  test.each([
    ['2d 4h', 187_200],
    ['5min', 300],
    ['1 minute', 60],
    ['1h30m', 5400],
    ['30s', 30],
    ['1M', 2_630_016],
    ['1.5h', 5400],
    ['300ms', 0.3],
    ['', undefined],
    ['30', undefined],
    ['5 parsecs', undefined],
    ['1h 30', undefined],
    ['-5s', undefined],
    ['5H', undefined],
  ])('%s', (text, seconds) => expect(parseDuration(text)).toBe(seconds));

  test.each([
    [5400, '1h 30min'],
    [90_061.5, '1d 1h 1min 1s 500ms'],
    [0, '0s'],
  ])('%d seconds', (seconds, text) => {
    expect(formatDuration(seconds)).toBe(text);
    expect(parseDuration(text)).toBe(seconds);
  });
});

describe('labels', () => {
  test('the highest priority wins, then the first declared, even with names that are numbers', async () => {
    const label = (name: string, regex: string, priority: number) =>
      `[label.${name}]\nregex = '${regex}'\npriority = ${priority}\n`;
    const { config } = await planOf(
      MINIMAL + label('2', '(?i)ok', 0) + label('1', 'OK', 0) + label('crash', '\\bException', 5),
    );
    const match = await labelMatcher(config.labels);
    const names = (output: string) =>
      [match(output)?.label, ...(match(output)?.overlapping ?? [])].map((one) => one?.name);
    expect(names('all OK')).toEqual(['2', '1']);
    expect(names('ok\nan Exception')).toEqual(['crash', '2']);
    expect(match('nothing')).toBeUndefined();
  });

  test('an expression that makes other engines backtrack for ever ends', async () => {
    const match = await labelMatcher([{ name: 'l', regex: '^(a+)+$', priority: 0, rerunByDefault: false }]);
    expect(match(`${'a'.repeat(10_000)}!`)).toBeUndefined();
  });
});
