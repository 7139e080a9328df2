import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runsOf, type Run } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import { waitFor } from '../../lab/processes';
import type { Files, Project } from '../../lab/project';

interface Update {
  revision: number;
  added: number[];
  rerun: number[];
  outdated: number[];
  waiting: number[];
  dropped: number[];
}
type Revised = Run & { revision: number; outdated: boolean; parameters: Record<string, string> };

/** Each start is noted outside the project, which a run cannot write to. */
function sweep(seeds: string, lib: string, more = '', files: Files = {}) {
  const log = tempProject({ starts: '' });
  const config = (values: string, rest = more) =>
    `env = { LOG = '${log.folder}' }\n${rest}\n[program.train]\ncommand = "sh train.sh {seed}"\n[parameter]\nseed = ${values}\n`;
  const project = tempProject({
    'gourd.toml': config(seeds),
    'train.sh': 'echo "$1" >>"$LOG/starts"; . lib/model.sh',
    'lib/model.sh': lib,
    ...files,
  });
  const starts = () => log.read('starts').split('\n').filter(Boolean).sort();
  return { project, log, config, starts };
}

async function current(project: Project): Promise<string[]> {
  const runs = ((await runsOf(project)) as Revised[]).filter((run) => run.replacedBy === null);
  const said = (run: Run) => (existsSync(run.stdoutPath) ? readFileSync(run.stdoutPath, 'utf8').trim() : '');
  return runs
    .map((run) =>
      [
        run.parameters.seed ?? run.program,
        run.state,
        `r${run.revision}`,
        said(run),
        run.outdated && 'outdated',
      ]
        .filter(Boolean)
        .join(' '),
    )
    .sort();
}

describe('update', () => {
  it('mends what failed, adds what is new, and keeps what succeeded', async () => {
    const { project, config, starts } = sweep('[1, 2]', 'echo old; [ "$1" != 2 ]');
    await project.trellis(['run', 'local']);
    project.write({ 'lib/model.sh': 'echo new', 'gourd.toml': config('[0, 2, 1]') });

    const { stderr } = await project.trellis(['rerun']);
    expect(stderr).toMatch(
      /lib\/model.sh and gourd.toml have changed.*files of revision 1.*trellis update 1/,
    );
    expect(await current(project)).toEqual(['1 succeeded r1 old', '2 failed r1 old']);

    const expected = { revision: 2, added: [3], rerun: [4], outdated: [0] };
    expect(await project.json(['update', '--dry'])).toMatchObject(expected);
    expect(await project.json(['update'])).toMatchObject({
      ...expected,
      counts: { succeeded: 3, failed: 0 },
    });
    expect(await current(project)).toEqual([
      '0 succeeded r2 new',
      '1 succeeded r1 old outdated',
      '2 succeeded r2 new',
    ]);
    expect(await project.json(['update'])).toMatchObject({
      revision: 2,
      added: [],
      rerun: [],
      outdated: [0],
    });
    expect(starts()).toEqual(['0', '1', '2', '2', '2']);

    expect(await project.json(['update', '--outdated'])).toMatchObject({
      revision: 3,
      rerun: [5],
      outdated: [],
    });
    expect(await current(project)).toContain('1 succeeded r3 new');
    await project.trellis(['delete', '--yes']);
    expect(readdirSync(project.path('experiments/.snapshots.trellis'), { recursive: true })).toEqual([
      'cache',
    ]);
  });

  it('outdates nothing for a new seed, a new file or a label, and forgets it when an edit is undone', async () => {
    const { project, config } = sweep('[1]', 'echo same');
    await project.trellis(['run', 'local']);
    project.write({ 'gourd.toml': config('[1, 2]'), 'plot.png': 'exported' });
    expect(await project.json(['update'])).toMatchObject({ added: [1], outdated: [] });
    project.write({ 'lib/model.sh': 'echo other' });
    expect(await project.json(['update'])).toMatchObject({ revision: 3, outdated: [0, 1] });
    project.write({ 'lib/model.sh': 'echo same' });
    expect(await project.json(['update'])).toMatchObject({ revision: 4, outdated: [] });
  });

  it("gives runs that wait today's code, drops those no longer asked for, and leaves one that is going", async () => {
    const wait = 'echo old; while [ -d "$LOG" ] && [ ! -e "$LOG/gate" ]; do sleep 0.05; done';
    const { project, log, config, starts } = sweep('[1, 2, 3]', wait, '[local]\nnum_threads = 1');
    await project.trellis(['run', 'local', '--detach']);
    await waitFor('a start', () => starts().length > 0);
    project.write({ 'lib/model.sh': 'echo new', 'gourd.toml': config('[1, 2]') });
    expect(await project.json<Update>(['update', '--detach'])).toMatchObject({
      waiting: [1],
      dropped: [2],
      outdated: [0],
      rerun: [],
    });
    log.write({ gate: '' });
    await project.trellis(['status', '--follow']);
    expect(await current(project)).toEqual(['1 succeeded r1 old outdated', '2 succeeded r2 new']);
    expect(starts()).toEqual(['1', '2']);
  });

  it('knows a run by its input file, not its place, and outdates only the runs of an edited input', async () => {
    const project = tempProject({
      'gourd.toml':
        '[program.a]\ncommand = "cat {input}"\nnext = ["b"]\n[program.b]\ncommand = "rev"\n[input.i]\nglob = "in/*"',
      'in/m': 'mm',
      'in/z': 'zz',
    });
    await project.trellis(['run', 'local']);
    project.write({ 'in/a': 'ab', 'in/z': 'yz' });
    expect(await project.json(['update'])).toMatchObject({ added: [4, 5], rerun: [], outdated: [1, 3] });
    expect(await project.json(['update', '--outdated'])).toMatchObject({ rerun: [6, 7] });
    expect((await current(project)).filter((line) => line.startsWith('b'))).toEqual([
      'b succeeded r1 mm',
      'b succeeded r2 ba',
      'b succeeded r3 zy',
    ]);
  });

  it('keeps the folders of programs when one is added before them, and repeats a summary of new runs', async () => {
    const more = '[program.sum]\ncommand = "wc -l <{results}"\nafter = ["train"]';
    const { project, config } = sweep('[1]', 'true', more);
    await project.trellis(['run', 'local']);
    project.write({ 'gourd.toml': config('[1, 2]', `${more}\n[program.base]\ncommand = "echo base"`) });
    expect((await project.trellis(['update'])).exitCode).toBe(0);
    expect(await current(project)).toEqual([
      '1 succeeded r1',
      '2 succeeded r2',
      'base succeeded r2 base',
      'sum succeeded r2 3',
    ]);
    expect(await project.json(['update'])).toMatchObject({ revision: 2, rerun: [] });
  });

  it('runs a changed afterscript again, and no program', async () => {
    const { project, starts } = sweep('[1]', 'true', '', { after: '#!/bin/sh\necho first' });
    project.write({
      'gourd.toml': project.read('gourd.toml').replace('command', 'afterscript = "./after"\ncommand'),
    });
    await project.trellis(['run', 'local']);
    project.write({
      after: '#!/bin/sh\necho second',
      'gourd.toml': `${project.read('gourd.toml')}[label.two]\nregex = "second"\npriority = 1`,
    });
    expect(await project.json(['update'])).toMatchObject({ revision: 2, rerun: [], outdated: [] });
    expect(await runsOf(project)).toMatchObject([{ afterscript: 'second', label: 'two' }]);
    expect(starts()).toEqual(['1']);
  });

  it('starts each new run once when several are called at once', async () => {
    const { project, config, starts } = sweep('[1]', 'true');
    await project.trellis(['run', 'local']);
    project.write({ 'gourd.toml': config('[1, 2, 3]') });
    await Promise.all([1, 2, 3].map(() => project.trellis(['update'])));
    expect(starts()).toEqual(['1', '2', '3']);
  });
});

it('attach recovers an experiment whose store is gone, with its revisions', async () => {
  const scratch = tempProject();
  const { project, config, starts } = sweep(
    '[1]',
    'echo x',
    `output_path = '${scratch.folder}'\nmetrics_path = '${scratch.folder}'`,
  );
  await project.trellis(['run', 'local']);
  project.write({ 'gourd.toml': config('[1, 2]') });
  await project.trellis(['update']);
  const before = await current(project);
  rmSync(project.path('experiments'), { recursive: true });
  expect((await project.trellis(['status'])).stderr).toContain('attach');
  expect(await project.json(['attach'])).toEqual({ experiments: [1] });
  expect(await current(project)).toEqual(before);

  // Another project has a number 1 of its own, and each store sees what the other did.
  const other = tempProject({ 'gourd.toml': '[program.p]\ncommand = "true"' });
  await other.trellis(['run', 'local']);
  expect(await other.json(['attach', scratch.folder])).toEqual({ experiments: [2] });
  expect(await other.json(['rerun', '-r', '0'])).toMatchObject({ runs: [2] });
  expect(await project.json(['rerun', '-r', '1'])).toMatchObject({ runs: [3] });
  expect(starts()).toEqual(['1', '1', '2', '2']);
  await other.trellis(['delete', '2', '--yes']);
  expect(existsSync(scratch.path('1/0/0/stdout'))).toBe(true);
});

it('leaves nothing for git to see', async () => {
  const { project } = sweep('[1]', 'true');
  const git = (...words: string[]) =>
    execFileSync('git', words, { cwd: project.folder, encoding: 'utf8', stdio: 'pipe' });
  git('init');
  git('add', '.');
  await project.trellis(['run', 'local']);
  expect(git('ls-files', '--others', '--exclude-standard')).toBe('');
});
