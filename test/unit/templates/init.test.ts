import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { globSync } from 'tinyglobby';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../core/gourd/load';
import { exampleNamed, EXAMPLES } from '../../../core/templates/examples';
import { guidedTemplate, type KnownCluster } from '../../../core/templates/guided';
import type { Question } from '../../../core/templates/questions';
import { writeTemplate } from '../../../core/templates/write';
import { runsOf } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import { ROOT } from '../../lab/project';

/** A PATH on which there is certainly no Slurm. */
const WITHOUT_SLURM = { env: { PATH: '/nonexistent' } };

test('every file under examples/ is embedded', () => {
  const cwd = join(ROOT, 'examples');
  const onDisk = globSync('*/**', { cwd, ignore: ['*/experiments/**', '*/__pycache__/**'] });
  const embedded = EXAMPLES.flatMap(({ name, files }) =>
    Object.entries(files).map(([file, text]) => [`${name}/${file}`, text]),
  );
  expect(Object.fromEntries(embedded)).toEqual(
    Object.fromEntries(onDisk.map((file) => [file, readFileSync(join(cwd, file), 'utf8')])),
  );
});

test.each(EXAMPLES.map(({ name }) => name))('the example %s is written without a fault', async (name) => {
  const project = tempProject();
  expect((await project.trellis(['init', 'new folder', '-e', name])).stdout).toContain("cd 'new folder' &&");
  expect(await project.json(['check', 'new folder/gourd.toml'])).toEqual([]);
});

test('the pipeline example labels each planner as it deserves', async () => {
  const project = tempProject();
  await project.trellis(['init', '-e', 'pipeline']);
  expect((await project.trellis(['run', 'local'])).exitCode).toBe(0);
  const runs = await runsOf(project);
  const verdicts = (planner: string) =>
    runs.filter(({ parent }) => runs[parent ?? -1]?.program === planner).map(({ label }) => label);
  expect(verdicts('nearest')).toEqual(['optimal', 'detour', 'detour']);
  expect(verdicts('two-opt')).toEqual(['optimal', 'optimal', 'optimal']);
});

test('the training example learns, and resumes as if it had never stopped', async () => {
  const project = tempProject(exampleNamed('training').files);
  const train = async (epochs: number) =>
    (await execa('python3', ['train.py', '--lr=0.1', `--epochs=${epochs}`], { cwd: project.folder })).stdout;
  const whole = await train(10);
  expect(Number(/accuracy=(\S+)$/.exec(whole)?.[1])).toBeGreaterThan(0.8);
  rmSync(project.path('checkpoint.json'));
  expect(`${await train(4)}\n${await train(10)}`).toBe(whole);
});

test('without questions, the template runs as it is', async () => {
  const project = tempProject();
  await project.trellis(['init'], WITHOUT_SLURM);
  expect(await project.json(['check', 'gourd.toml'])).toEqual([]);
  expect((await project.trellis(['run', 'local'])).exitCode).toBe(0);
  expect(project.read('experiments/1/0/2/stdout')).toBe('arguments: --size 1000\nlines of input: 0\n');
});

test('one file in the way stops all of it, even a dangling link', async () => {
  const project = tempProject({ 'sort.py': 'mine' });
  symlinkSync('elsewhere', project.path('measure.py'));
  const { exitCode, stderr } = await project.trellis(['init', '-e', 'comparison']);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('already has sort.py, measure.py')]);
  expect(readdirSync(project.folder).sort()).toEqual(['measure.py', 'sort.py']);
  expect(project.read('sort.py')).toBe('mine');
});

test('a failure half-way takes back what was written', async () => {
  const project = tempProject({ maps: 'a file where a folder should be' });
  expect((await project.trellis(['init', '-e', 'pipeline'])).stderr).toContain('Move what is in the way');
  expect(readdirSync(project.folder)).toEqual(['maps']);
});

test('a dry run writes nothing, and a misspelt example is guessed', async () => {
  const project = tempProject();
  expect((await project.trellis(['init', 'x', '-e', 'gpu', '--dry'])).stdout).toContain(
    'Would write gourd.toml',
  );
  expect(existsSync(project.path('x'))).toBe(false);
  expect((await project.trellis(['init', '-e', 'pipline'])).stderr).toContain('Did you mean pipeline?');
  expect((await project.trellis(['init', '--list-examples'])).stdout).toMatch(
    /^training .*\ncomparison .*\ngrid-search /,
  );
});

describe('the guided template', () => {
  const partition = { state: 'UP', hidden: false, isDefault: false, maxSeconds: null };
  const cluster = {
    partitions: [
      { ...partition, name: 'long' },
      { ...partition, name: 'secret', hidden: true },
      { ...partition, name: 'broken', state: 'DOWN' },
      { ...partition, name: 'short', isDefault: true, maxSeconds: 300 },
    ],
    nodes: [
      { partitions: ['short'], gres: [] },
      { partitions: ['long'], gres: [{ name: 'gpu' }] },
    ],
    user: {
      accounts: [{ name: 'other' }, { name: 'mine', isDefault: true }].map((account) => ({
        isDefault: false,
        ...account,
      })),
    },
  } as unknown as KnownCluster;

  async function answer(typed: readonly string[]) {
    const asked: Question[] = [];
    const ask = (question: Question) =>
      Promise.resolve(typed[asked.push(question) - 1] ?? question.suggestion);
    const project = tempProject({ 'a "b"': '#!/bin/sh\n', '1.in': '' });
    await writeTemplate(project.folder, await guidedTemplate(project.folder, ask, cluster));
    return { asked, config: await loadConfig(project.path('gourd.toml')) };
  }

  test("offers the usable partitions and the user's accounts, defaults first", async () => {
    const { asked, config } = await answer([]);
    const offered = asked.flatMap(({ choices }) => choices?.map(({ value }) => value).join() ?? []);
    expect(offered).toEqual(['short,long', 'mine,other']);
    expect(config).toMatchObject({
      slurm: { partition: 'short', account: 'mine' },
      limits: { timeLimitSeconds: 300 },
    });
    expect(asked.at(-1)?.check?.('1h')).toBe('short allows at most 5min.');
  });

  test('asks for GPUs where there are some', async () => {
    expect((await answer(['', '', 'long'])).config.limits).toEqual({ timeLimitSeconds: 600, gpus: '1' });
  });

  test('keeps answers as text', async () => {
    const { config } = await answer(['a "b"', '*.in', 'short', 'it\'s "mine"']);
    expect(config.programs[0]?.source).toMatchObject({ words: [['./a "b"']] });
    expect(config.inputs[0]?.stdin).toEqual({ kind: 'glob', pattern: '*.in' });
    expect(config.slurm.account).toBe('it\'s "mine"');
  });
});
