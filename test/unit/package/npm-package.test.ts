import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { tempProject } from '../../lab/fixtures';
import { ROOT } from '../../lab/project';

test('the packed command line runs an example and plots it, far from any node_modules', async () => {
  // A copy, since packing the checkout would build dist/ again under the other tests' feet.
  const project = tempProject({ 'source/scripts/bootstrap.mjs': '', 'package.json': '{}' });
  for (const name of ['package.json', '.npmignore', 'dist']) {
    cpSync(join(ROOT, name), project.path('source', name), { recursive: true });
  }
  const run = (program: string, ...args: string[]) => execa(program, args, { cwd: project.folder });
  const { stdout: tarball } = await run('npm', 'pack', '--silent', './source');
  await run('npm', 'install', '--offline', '--no-audit', `./${tarball}`);

  const trellis = project.path('node_modules/.bin/trellis');
  await run(trellis, 'init', '-e', 'gpu');
  expect((await run(trellis, 'run', 'local')).stdout).toContain('2 succeeded');
  await run(trellis, 'analyse', 'plot', '-o', 'plot.png');
  expect(project.read('plot.png').slice(1, 4)).toBe('PNG');
  expect(existsSync(project.path('node_modules/trellis-slurm/dist/cli.js.map'))).toBe(false);
});
