import { truncateSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { analyse } from '../../../core/gourd/analyse';
import {
  MAX_FILE_BYTES,
  MAX_HEADERS,
  MAX_NESTING,
  MAX_PROBLEMS_PER_CODE,
  MAX_REGEX_LENGTH,
  MAX_SEARCHED_FOLDERS,
  MAX_TOKENS,
} from '../../../core/gourd/limits';
import { ConfigError, experimentsFolderOf, loadConfig } from '../../../core/gourd/load';
import { decodeText } from '../../../core/text/decode';
import { tempProject } from '../../lab/fixtures';
import { FILES, FOLDERS, INPUT, LIMITS, MINIMAL, planOf, PROGRAM, SLURM } from './fixture';

const fileOf = (text: string | Uint8Array, files = {}) =>
  tempProject({ ...FILES, ...files, 'gourd.toml': text }).path('gourd.toml');

async function errorsOf(...call: Parameters<typeof loadConfig>) {
  const error: unknown = await loadConfig(...call).catch((thrown: unknown) => thrown);
  if (!(error instanceof ConfigError)) throw new Error('The config was not refused.', { cause: error });
  return error.problems.map(({ code, span }) => `${code} ${error.text.slice(span.start, span.end)}`);
}

test("the manual's spellings and the tool's give the same config", async () => {
  const dialect = async (s: string, cpus: string, fetch: string, options: string) => {
    const text = `${FOLDERS}${SLURM}additional_args = ${options}\n[resource_limits]\n${cpus} = 2\n[program${s}.p]\nfetch = ${fetch}
      [input${s}.i]\narguments = ["param|x"]\n[parameter${s}.x]\nvalues = ["1"]`;
    const config = await loadConfig(fileOf(text));
    return { ...config, file: '', text: '', warnings: [], parameters: [...config.parameters.keys()] };
  };
  const manual = await dialect(
    's',
    'cpu_limit',
    '" https://example.org/p |bin/p "',
    '["--qos=long", "--exclusive"]',
  );
  const options = '{ a = { name = "qos", value = "long" }, b = { name = "--exclusive", value = "" } }';
  expect(await dialect('', 'cpus', '{ url = "https://example.org/p", store = "bin/p" }', options)).toEqual(
    manual,
  );
  expect(manual.programs[0]?.source).toEqual({ kind: 'fetch', url: 'https://example.org/p', store: 'bin/p' });
  expect(manual.limits).toStrictEqual({ cpus: 2 });
});

test("a short limit keeps its seconds, Slurm's folder stays its own, and begin is one that sbatch takes", async () => {
  const text = `${MINIMAL}${SLURM}begin = "now+32min"\n${LIMITS}[program.p.resource_limits]\ntime_limit = "30s"`;
  const { slurm, limits, programs } = await loadConfig(fileOf(text));
  expect(slurm).toMatchObject({ outputFolder: 'logs', begin: 'now+32minutes', runsPerTask: 1 });
  expect({ ...limits, ...programs[0]?.limits }).toEqual({ timeLimitSeconds: 30, cpus: 1, memPerCpuMb: 512 });
});

test('all but a program may be left out', async () => {
  const config = await loadConfig(
    tempProject({ ...FILES, 'sweep.gourd.toml': PROGRAM }).path('sweep.gourd.toml'),
  );
  expect(config).toMatchObject({
    outputPath: 'experiments',
    metricsPath: 'experiments',
    experimentsFolder: 'experiments',
    hasSlurmTable: false,
    slurm: { experimentName: 'sweep', outputFolder: 'experiments/slurm-logs', partition: undefined },
    warnings: [],
  });
  expect(config.limits).toStrictEqual({});
});

test('an error gives its place, and the experiments can still be found', async () => {
  const file = fileOf(`${FOLDERS}[program.p]\nbinary = ["\n`);
  await expect(loadConfig(file)).rejects.toThrow(/gourd\.toml:5:10: .* and 1 other error/);
  expect(await experimentsFolderOf(file)).toBe(file.replace('gourd.toml', 'out'));
  expect(await experimentsFolderOf(fileOf(PROGRAM))).toMatch(/[/\\]experiments$/);
  await expect(experimentsFolderOf(fileOf('experiments_folder = 1'))).rejects.toThrow(ConfigError);
  await expect(loadConfig(`${file}.none`)).rejects.toThrow('There is no');
});

test("a schema's error stops the config, and gives its line", async () => {
  const file = fileOf(`input_schema = "in.toml"\n${MINIMAL}`, {
    'in.toml': '[[input]]\nfile = "data/a.txt"\n[[input]]\nfiel = "x"',
  });
  await expect(loadConfig(file)).rejects.toThrow('"in.toml" has 1 error. On its line 4: Unknown key "fiel"');
});

test('an empty schema is refused, unless it says that it has no inputs', async () => {
  const withSchema = (text: string) =>
    loadConfig(fileOf(`input_schema = "in.toml"\n${MINIMAL}`, { 'in.toml': text }));
  await expect(withSchema('')).rejects.toThrow('no [[input]] table');
  expect((await withSchema('input = []')).inputs).toHaveLength(1);
});

describe('files as people save them', () => {
  const text = `${FOLDERS}${PROGRAM}[input.i]\narguments = ["é", """two\nlines"""]\n`;
  const utf16 = (source: string) => Buffer.from(source, 'utf16le');
  const forms = [
    ['utf-8-bom', (source: string) => Buffer.from(`\ufeff${source}`)],
    ['utf-8', (source: string) => Buffer.from(source.replaceAll('\n', '\r\n'))],
    ['utf-16', (source: string) => utf16(`\ufeff${source}`)],
    ['utf-16', (source: string) => utf16(`\ufeff${source}`).swap16()],
    ['utf-16', (source: string) => utf16(source)],
    ['utf-16', (source: string) => utf16(source).swap16()],
  ] as const;

  test.each(forms)('%s (%#) gives the same plan', async (encoding, save) => {
    expect(decodeText(save(text)).encoding).toBe(encoding);
    const { plan } = await planOf(save(`input_schema = "in.toml"\n${text}`), {
      'in.toml': save('[[input]]\narguments = ["ü"]\n'),
    });
    expect(plan.inputs.map((input) => input.arguments)).toEqual([['é', 'two\nlines'], ['ü']]);
  });

  test('an old code page is not guessed at, unless only a comment has its letters', async () => {
    expect(await errorsOf(fileOf(Buffer.from(text, 'latin1')))).toEqual(['gourd/encoding "é"']);
    const { warnings } = await loadConfig(fileOf(Buffer.from(`# é\n${MINIMAL}`, 'latin1')));
    expect(warnings?.map(({ code }) => code)).toEqual(['gourd/encoding']);
  });

  test('a stray byte in UTF-8 is blamed, and not the accents around it', async () => {
    const stray = Buffer.concat([
      Buffer.from(`${text}\n[input.z]\narguments = ["`),
      Buffer.from('\xff"]', 'latin1'),
    ]);
    expect(await errorsOf(fileOf(stray))).toEqual(['gourd/encoding "\ufffd"']);
  });

  test('a name whose accents are encoded in another way is named as the cause', async () => {
    const file = fileOf(`${MINIMAL}\n[input.z]\nfile = "${'éèê.txt'.normalize('NFD')}"`, { 'éèê.txt': '' });
    await expect(loadConfig(file)).rejects.toThrow('encodes its accents in another way');
  });

  test('lines that end in a carriage return alone are named as the cause', async () => {
    await expect(loadConfig(fileOf(MINIMAL.replaceAll('\n', '\r')))).rejects.toThrow('carriage return');
  });
});

describe('limits', () => {
  test('patterns that are each within bounds share one budget', async () => {
    const inputs = [...'vwxyz'].map((name) => `[input.${name}]\nglob = "**/${name}"\n`).join('');
    const glob = vi.fn(() => Promise.resolve({ found: ['/x'], folders: 0.4 * MAX_SEARCHED_FOLDERS }));
    const source = { path: fileOf(''), text: `${MINIMAL}\n${inputs}`, encoding: 'utf-8' } as const;
    const { problems } = await analyse(
      source,
      {},
      { glob, read: () => undefined, dependOn: () => undefined },
    );
    expect(problems.map(({ code }) => code)).toEqual(['gourd/glob-limit']);
    expect(glob).toHaveBeenCalledTimes(3);
  });

  test('a file that is too large, or is no file, is not read', async () => {
    const file = fileOf('');
    truncateSync(file, MAX_FILE_BYTES + 1);
    await expect(loadConfig(file)).rejects.toThrow('larger than 16 MiB');
    expect(await errorsOf(fileOf(`input_schema = ${JSON.stringify(file)}\n${MINIMAL}`))).toEqual([
      expect.stringContaining('gourd/input-schema'),
    ]);
    await expect(loadConfig('/dev/zero')).rejects.toThrow('not a regular file');
  });

  test.each([`a = ${'['.repeat(1e5)}`, `a = ${'{a='.repeat(1e5)}`, `[${'a.'.repeat(1e5)}a]`])(
    'deep nesting (%#)',
    async (text) => {
      await expect(loadConfig(fileOf(text))).rejects.toThrow(`more than ${MAX_NESTING} levels`);
    },
  );

  test('more mistakes in one list than a call takes arguments', async () => {
    const errors = await errorsOf(
      fileOf(`${FOLDERS}${PROGRAM}[input.i]\narguments = [${'1,'.repeat(150_000)}]`),
    );
    expect(errors).toEqual(Array.from({ length: MAX_PROBLEMS_PER_CODE }, () => 'gourd/wrong-type 1'));
  });

  test('too many tables or values, and too long an expression', async () => {
    await expect(loadConfig(fileOf('[a]\n'.repeat(MAX_HEADERS + 1)))).rejects.toThrow('200,000 tables');
    await expect(loadConfig(fileOf(`a = [${'"",'.repeat(MAX_TOKENS)}]`))).rejects.toThrow('keys and values');
    await expect(
      loadConfig(fileOf(`${MINIMAL}[label.l]\nregex = "${'a'.repeat(MAX_REGEX_LENGTH + 1)}"`)),
    ).rejects.toThrow('between them');
  });

  test('a flood of warnings is cut short without hiding the error after it', async () => {
    const many = '"p", '.repeat(2 * MAX_PROBLEMS_PER_CODE);
    const file = fileOf(`${FOLDERS}${INPUT}${PROGRAM}[program.q]\nbinary = "run.sh"\nnext = [${many}"none"]`);
    expect(await errorsOf(file)).toEqual(['gourd/unknown-program "none"']);
  });
});

test('a run tells once that an omitted rerun_by_default differs from Gourd', async () => {
  const labels = '[label.a]\nregex = "a"\n[label.b]\nregex = "b"\npriority = 1';
  const { warnings } = await loadConfig(fileOf(`${PROGRAM}afterscript = "run.sh"\n${labels}`));
  expect(warnings?.map(({ code }) => code)).toEqual(['gourd/rerun-default']);
});
