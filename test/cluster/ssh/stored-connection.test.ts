import { cpSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FOLDERS, numbers } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import type { Project } from '../../lab/project';
import { tempNode } from '../../lab/ssh';

const RECORD = 'out/1.trellis/experiment.json';

async function launched() {
  const node = await tempNode();
  const config = `${FOLDERS}[program.p]\nbinary = "/bin/echo"\n${numbers(1)}`;
  const project = tempProject({ 'gourd.toml': config });
  const flags = ['--host', 'node', '--ssh-config', node.sshConfig, '--setup', 'touch ~/set-up'];
  expect(await project.trellis([...flags, 'run', 'local'])).toMatchObject({ exitCode: 0 });
  /** `user` names the folder that holds what that user has connected to. */
  const download = (where: Project, user?: string, more: readonly string[] = []) =>
    where.trellis([...more, 'download'], { env: user ? { XDG_STATE_HOME: node.path(user) } : {} });
  return { node, project, flags, download };
}

function copyOf(project: Project): Project {
  const copy = tempProject();
  cpSync(project.folder, copy.folder, { recursive: true, preserveTimestamps: true });
  return copy;
}

test("a stored connection serves the user's own copy, and nobody else's", async () => {
  const { node, project, flags, download } = await launched();
  const copy = copyOf(project);
  expect(await download(copy)).toMatchObject({ exitCode: 0 });

  const record = JSON.parse(copy.read(RECORD));
  copy.write({ evil: `ProxyCommand touch ${node.path('ran')}\n` });
  for (const change of [{ sshConfig: copy.path('evil') }, { setup: `touch ~/ran` }]) {
    const forged = { ...record, connection: { ...record.connection, ...change } };
    for (const experimentsFolder of [record.experimentsFolder, '/home/else/experiments']) {
      writeFileSync(copy.path(RECORD), JSON.stringify({ ...forged, experimentsFolder }));
      const { exitCode, stderr } = await download(copy);
      expect([exitCode, stderr]).toEqual([1, expect.stringContaining(Object.values(change)[0]!)]);
    }
  }
  expect(await download(copy, undefined, flags.slice(0, 4))).toMatchObject({ exitCode: 0 });
  expect([node.logins, existsSync(node.path('ran')), existsSync(node.path('home/ran'))]).toEqual([
    3,
    false,
    false,
  ]);

  const gift = copyOf(project);
  rmSync(project.path('out'), { recursive: true });
  expect((await download(gift, 'colleague')).stderr).toContain('may come from someone else');
  expect(await download(gift, 'colleague', flags)).toMatchObject({ exitCode: 0 });
  expect(await download(gift, 'colleague')).toMatchObject({ exitCode: 0 });
});

test('an experiment whose connection was never noted is known by the age of its file', async () => {
  const { node, project, download } = await launched();
  rmSync(node.path('home/set-up'));
  expect(await download(project, 'in place')).toMatchObject({ exitCode: 0 });
  expect(existsSync(node.path('home/set-up'))).toBe(true);

  const record = JSON.parse(project.read(RECORD));
  rmSync(project.path(RECORD));
  project.write({
    [RECORD]: JSON.stringify({ ...record, info: { ...record.info, createdAt: '2020-01-01T00:00:00Z' } }),
  });
  expect((await download(project, 'cloned to the same path')).stderr).toContain('may come from someone else');
});
