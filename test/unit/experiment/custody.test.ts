// Trellis removes and overwrites only what is its own, and says when that is gone.
import { cpSync, existsSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { counting, countingProject, numbers, runsOf, type Status } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import type { Project } from '../../lab/project';

function copyOf(original: Project): Project {
  const copy = tempProject();
  cpSync(original.folder, copy.folder, { recursive: true });
  return copy;
}

async function launched(output: string, metrics: string, store: string, scratch?: Project): Promise<Project> {
  const folders = `output_path = '${output}'\nmetrics_path = '${metrics}'\nexperiments_folder = '${store}'\n`;
  const project = tempProject({
    'gourd.toml': `${folders}[program.p]\nbinary = "./p"\n${numbers(1)}`,
    p: counting(),
  });
  if (scratch) symlinkSync(scratch.folder, project.path('linked'));
  await project.trellis(['run', 'local']);
  return project;
}

describe('delete in a copied project', () => {
  it("removes the copy's files and leaves the original's", async () => {
    const original = await launched('out', 'out', 'out');
    const copy = copyOf(original);
    expect(await runsOf(copy)).toMatchObject([
      { state: 'succeeded', stdoutPath: copy.path('out/1/0/0/stdout') },
    ]);
    await copy.trellis(['delete', '--yes']);
    expect([original, copy].map((project) => existsSync(project.path('out/1')))).toEqual([true, false]);
  });

  it.each([
    ['absolute outputs', 'SCRATCH', 'SCRATCH'],
    ['absolute metrics', 'out', 'SCRATCH'],
    ['outputs behind a link', 'linked', 'linked'],
  ])('forgets only its own record with %s, until told otherwise', async (_, output, metrics) => {
    const scratch = tempProject();
    const place = (folder: string) => folder.replace('SCRATCH', scratch.folder);
    const original = await launched(place(output), place(metrics), 'out', scratch);
    const copy = copyOf(original);
    const { stdout } = await copy.trellis(['delete', '--yes', '--script']);
    expect(stdout).toContain(`started in ${original.folder}, which shares its files in `);
    expect(await copy.json(['list'])).toEqual({ experiments: [] });
    expect(existsSync(scratch.path('1/0/0/metrics'))).toBe(true);
    expect(await original.json(['status'])).toMatchObject({ notices: [] });

    await copyOf(original).trellis(['delete', '--yes', '--shared']);
    expect(existsSync(scratch.path('1'))).toBe(false);
    expect(await original.json(['status'])).toMatchObject({ notices: [expect.stringContaining('are gone')] });
  });

  it.each(['SCRATCH', 'linked'])('refuses when the store itself is shared, as %s', async (written) => {
    const scratch = tempProject();
    const folder = written.replace('SCRATCH', scratch.folder);
    const original = await launched(folder, folder, folder, scratch);
    expect(await copyOf(original).trellis(['delete', '--yes'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('--shared'),
    });
    expect(await runsOf(original)).toMatchObject([{ state: 'succeeded' }]);
    expect(await original.json(['delete', '--yes'])).toMatchObject({ deleted: true, kept: [] });
  });
});

it('deletes without more ado in a project that was moved with all its files', async () => {
  const [original, moved] = [await launched('out', 'out', 'out'), tempProject()];
  renameSync(original.folder, moved.folder);
  expect(await moved.json(['delete', '--yes'])).toMatchObject({ deleted: true, kept: [] });
  expect(existsSync(moved.path('out/1'))).toBe(false);
});

describe('a number that Gourd took too', () => {
  it.each([
    ['its lock', { 'out/1.lock': '' }],
    ['its result file', { 'out/1/0/0/metrics': 'type = "Done"\nexit_code = 256\n' }],
  ])('is noticed by %s, and its files are neither deleted nor written to', async (_, gourds) => {
    const project = countingProject(1, 'false');
    await project.trellis(['run', 'local']);
    project.write({ ...gourds, 'out/1/0/0/stdout': 'by Gourd' });
    expect((await project.json<Status>(['status'])).notices).toEqual([
      expect.stringContaining("now Gourd's"),
    ]);
    expect(await project.trellis(['rerun'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining("now Gourd's"),
    });
    expect((await project.trellis(['delete', '--yes'])).stdout).toContain('and stay');
    expect([readdirSync(project.path('out/1/0')), project.read('out/1/0/0/stdout')]).toEqual([
      ['0'],
      'by Gourd',
    ]);
  });

  it('is warned of at a launch beside its experiments', async () => {
    const { stderr } = await countingProject(1, '', '', { 'out/4.lock': '' }).trellis(['run', 'local']);
    expect(stderr).toContain('Gourd keeps experiments in this folder too');
  });
});

it("tells when some of the runs' files are gone", async () => {
  const project = countingProject(2);
  await project.trellis(['run', 'local']);
  rmSync(project.path('out/1/0/0'), { recursive: true });
  expect((await project.trellis(['status'])).stdout).toContain("Some of the runs' files are gone");
});

it("passes over a number that a folder of the user's has, and leaves that folder", async () => {
  const project = countingProject(1, '', '', { 'out/1/notes': 'mine' });
  expect(await project.json(['run', 'local'])).toMatchObject({ experiment: 2 });
  await project.trellis(['delete', '--yes']);
  expect(project.read('out/1/notes')).toBe('mine');
});
