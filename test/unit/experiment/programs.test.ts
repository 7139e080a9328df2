import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { downloadHere } from '../../../core/hosts/download';
import { FOLDERS, numbers, runsOf } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import type { Project } from '../../lab/project';

async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function outputs(project: Project): Promise<string[]> {
  return (await runsOf(project)).map((run) => readFileSync(run.stdoutPath, 'utf8'));
}

describe('fetch', () => {
  it('follows redirects, makes a program executable, and downloads once', async () => {
    const asked: string[] = [];
    const base = await serve((request, response) => {
      asked.push(request.url ?? '');
      if (request.url === '/old') response.writeHead(302, { location: '/program' }).end();
      else response.end(request.url === '/program' ? '#!/bin/sh\ntr a-z A-Z' : 'input');
    });
    const project = tempProject({
      'gourd.toml': `${FOLDERS}[program.p]\nfetch = "${base}/old | cache/p"\n[input.x]\nfetch = { url = "${base}/in", store = "cache/in" }`,
    });
    await project.trellis(['plan']);
    expect(asked).toEqual([]);
    await project.trellis(['run', 'local']);
    await project.trellis(['run', 'local']);
    expect(await outputs(project)).toEqual(['INPUT']);
    expect(asked.sort()).toEqual(['/in', '/old', '/program']);
  });

  it.each<[string, RequestListener, RegExp]>([
    ['a refusal', (_, response) => response.writeHead(404).end(), /answered 404/],
    [
      'a cut',
      (_, response) =>
        response.writeHead(200, { 'content-length': 9 }).write('half', () => response.destroy()),
      /Cannot download/,
    ],
    ['a stall', (_, response) => response.writeHead(200).write('half'), /nothing arrived/],
  ])('leaves no file after %s', async (name, listener, words) => {
    const project = tempProject();
    const download = { url: await serve(listener), path: project.path('file'), executable: false };
    await expect(downloadHere(download, {}, name === 'a stall' ? 100 : undefined)).rejects.toThrow(words);
    expect(readdirSync(project.folder)).toEqual([]);
  });
});

describe('a git program', () => {
  function repository() {
    const origin = tempProject({ source: '#!/bin/sh\necho first' });
    const git = (...words: string[]) =>
      execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...words], {
        cwd: origin.folder,
        encoding: 'utf8',
        stdio: 'pipe',
      });
    git('init');
    git('add', '.');
    git('commit', '-m', 'first');
    const first = git('rev-parse', 'HEAD').trim();
    origin.write({ source: '#!/bin/sh\necho second' });
    git('commit', '-am', 'second');
    return { origin, first, git };
  }
  const config = (uri: string, commit: string, build: string) =>
    `${FOLDERS}[program.p.git]\ngit_uri = "${uri}"\ncommit_id = "${commit}"\nbuild_command = '${build}'\npath = "./built"\n${numbers(1)}`;

  it("is built once, from that commit's files", async () => {
    const { origin, first } = repository();
    const project = tempProject({
      'gourd.toml': config(origin.folder, first, `cp source built && echo x >>"${origin.path('builds')}"`),
    });
    await project.trellis(['run', 'local']);
    expect((await project.trellis(['run', 'local'])).exitCode).toBe(0);
    expect(await outputs(project)).toEqual(['first\n']);
    expect(origin.read('builds')).toBe('x\n');
  });

  it.each(['HEAD', 'work', 'moved', 'work~0'])(
    'named %s is built again once that names another commit',
    async (name) => {
      const { origin, git } = repository();
      git('switch', '-c', 'work');
      const project = tempProject({ 'gourd.toml': config(origin.folder, name, 'cp source built') });
      for (const word of ['third', 'fourth']) {
        origin.write({ source: `#!/bin/sh\necho ${word}` });
        git('commit', '-am', word);
        git('tag', '-fam', word, 'moved');
        await project.trellis(['run', 'local']);
        expect(await outputs(project)).toEqual([`${word}\n`]);
        expect(await project.json(['status'])).toMatchObject({
          programs: [{ commit: git('rev-parse', 'HEAD').trim() }],
        });
      }
    },
  );

  it('that fails to build has its log at hand, and starts nothing', async () => {
    const { origin, first } = repository();
    const project = tempProject({
      'gourd.toml': config(origin.folder, first, 'echo no compiler >&2; false'),
    });
    const { exitCode, stderr } = await project.trellis(['run', 'local']);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('build_command failed: no compiler')]);
    expect(readFileSync(/log is (.*)\.$/.exec(stderr)![1]!, 'utf8')).toContain('no compiler');
    expect(existsSync(project.path('out/1.trellis'))).toBe(false);
    project.write({ 'gourd.toml': config(origin.folder, 'f'.repeat(40), 'true') });
    expect((await project.trellis(['run', 'local'])).stderr).toContain('has no commit');
  });

  it("records the project's own commit and each program's hash", async () => {
    const { origin } = repository();
    origin.write({ 'gourd.toml': `${FOLDERS}[program.p]\nbinary = "./source"\n${numbers(1)}` });
    await origin.trellis(['run', 'local']);
    const sh = (script: string) =>
      execFileSync('sh', ['-c', script], { cwd: origin.folder, encoding: 'utf8' }).split(/\s/)[0];
    expect(await origin.json(['status'])).toMatchObject({
      provenance: {
        configText: origin.read('gourd.toml'),
        git: { commit: sh('git rev-parse HEAD'), dirty: false },
      },
      programs: [{ sha256: sh('sha256sum source') }],
    });
  });
});
