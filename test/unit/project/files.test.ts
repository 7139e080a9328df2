import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, symlinkSync, truncateSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig } from '../../../core/gourd/load';
import { readProject } from '../../../core/project/project';
import { tempProject } from '../../lab/fixtures';
import type { Files, Project } from '../../lab/project';

const PROGRAM = '[program.p]\ncommand = "cat train.py"\n';
const CLUTTER: Files = {
  'train.py': '',
  'curves-3.png': '',
  'conf/a.json': '',
  '.env': 'secret',
  'conf/key.pem': 'secret',
  '.gitignore': '.env\n*.pem\n',
  '.python-version': '',
  'myenv/pyvenv.cfg': '',
  'myenv/lib/x.py': '',
  '__pycache__/m.pyc': '',
  'experiments/3/0/0/stdout': '',
  'experiments/3.trellis/id': '',
  'experiments/ablation.py': '',
};

async function namesOf(project: Project, config = 'gourd.toml'): Promise<string[] | undefined> {
  return (await readProject(await loadConfig(project.path(config)))).files?.map(({ name }) => name);
}

const git = (cwd: string, ...words: string[]) => execFileSync('git', words, { cwd, stdio: 'pipe' });

describe("a project's files", () => {
  it('are what git does not ignore, tracked or not, with nested repositories and links', async () => {
    const project = tempProject({
      ...CLUTTER,
      'gourd.toml': PROGRAM,
      'forced.pem': '',
      gone: '',
      'sub/lib.py': '',
      '../shared/util.py': '',
    });
    git(project.folder, 'init');
    git(project.path('sub'), 'init');
    git(project.folder, 'add', '-f', 'forced.pem', 'gone');
    rmSync(project.path('gone'));
    symlinkSync('../shared', project.path('shared'));
    symlinkSync('.', project.path('circle'));
    expect(await namesOf(project)).toEqual([
      ...['.gitignore', '.python-version', 'conf/a.json', 'experiments/ablation.py', 'forced.pem'],
      ...['shared/util.py', 'sub/lib.py', 'train.py'],
    ]);
  });

  it('are what is not hidden, generated or in a .gitignore, without git', async () => {
    const project = tempProject({ ...CLUTTER, 'gourd.toml': PROGRAM });
    expect(await namesOf(project)).toEqual(['conf/a.json', 'experiments/ablation.py', 'train.py']);
  });

  it("keep to the repository's .gitignore on a machine that lacks git", async () => {
    const project = tempProject({
      '.git/HEAD': '',
      '.gitignore': '*.pem',
      'a/gourd.toml': PROGRAM,
      'a/key.pem': '',
      'a/train.py': '',
    });
    vi.stubEnv('PATH', '/nowhere');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await namesOf(project, 'a/gourd.toml')).toEqual(['train.py']);
  });

  it('follow `files` and leave out `links`', async () => {
    const top = 'files = [".env", "!*.json", "!experiments", "conf/*.pem"]\nlinks = { data = "/tmp" }\n';
    const project = tempProject({ ...CLUTTER, 'data/big': '', 'gourd.toml': top + PROGRAM });
    expect(await namesOf(project)).toEqual(['.env', 'conf/key.pem', 'train.py']);
  });
});

describe('a snapshot', () => {
  it('is shared by launches of an unchanged project, and made again after a purge', async () => {
    const project = tempProject({ 'gourd.toml': PROGRAM, 'train.py': 'code' });
    const snapshots = () =>
      readdirSync(project.path('experiments/.snapshots.trellis')).filter((name) => /^\w{16}$/.test(name));
    await project.trellis(['run', 'local']);
    rmSync(project.path('experiments/.snapshots.trellis', snapshots()[0]!, 'train.py'));
    await project.trellis(['run', 'local']);
    expect([snapshots().length, project.read('experiments/2/0/0/stdout')]).toEqual([1, 'code']);
    await project.trellis(['delete', '2', '--yes']);
    expect(snapshots()).toHaveLength(1);
  });

  it('of a large project is refused, with its largest parts named', async () => {
    const project = tempProject({ 'gourd.toml': PROGRAM, 'train.py': '', 'data/set': '' });
    truncateSync(project.path('data/set'), 300_000_000);
    expect(await project.trellis(['run', 'local'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/largest parts are data\/ \(300 MB, 1 file\)[^]*links[^]*--force/),
    });
    expect(existsSync(project.path('experiments'))).toBe(false);
  });
});
