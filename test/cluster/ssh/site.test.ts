import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
} from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isCancellation } from '../../../core/errors';
import { globHere } from '../../../core/hosts/glob';
import { remoteSite, type RemoteSiteOptions } from '../../../core/hosts/remote/site';
import { TRANSPORTS, type Transport } from '../../../core/hosts/ssh/channel';
import { tempProject } from '../../lab/fixtures';
import type { Files } from '../../lab/project';
import { tempNode, tempSession, tempWire } from '../../lab/ssh';

async function setUp(transport: Transport, files: Files = {}) {
  const node = await tempNode();
  const wire = await tempWire(node);
  const project = tempProject(files);
  const { host } = tempSession(node, { name: 'wired', transport });
  const site = (options?: RemoteSiteOptions) => remoteSite(host, project.folder, options);
  return { node, wire, project, host, site };
}

async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe.each(TRANSPORTS)('a site by %s', (transport) => {
  test("keeps the project's layout, sends only what changed, and leaves earlier launches alone", async () => {
    const large = randomBytes(3_500_000);
    const { node, wire, project, host, site } = await setUp(transport, {
      'run.sh': '#!/bin/sh\ncd "$(dirname "$0")"; cat lib/a ../common/b data/link; ls -d data/empty',
      'lib/a': 'first ',
      '../common/b': 'outside ',
      'data/large': large,
      'data/small': randomBytes(500_000),
      unused: '',
    });
    mkdirSync(project.path('data/empty'));
    symlinkSync('../lib/a', project.path('data/link'));
    symlinkSync('.', project.path('data/circle'));
    const launch = async () => {
      const launched = await site({ uploads: ['lib', '../common/*'] });
      const [program, data] = [launched.resolve('./run.sh', 'program'), launched.resolve('data', 'input')];
      expect(await launched.inspect()).toEqual([]);
      const before = wire.sentBytes;
      await launched.upload({});
      return { program, data, sent: wire.sentBytes - before };
    };
    const first = await launch();
    const unchanged = await launch();
    project.write({ 'lib/a': 'second ' });
    const edited = await launch();

    expect(first.sent).toBeGreaterThan(4_000_000);
    expect(Math.max(unchanged.sent, edited.sent)).toBeLessThan(10_000);
    expect((await host.run([first.program])).stdout).toBe('first outside first data/empty\n');
    expect((await host.run([edited.program])).stdout).toBe('second outside second data/empty\n');
    expect(readFileSync(join(edited.data, 'large')).equals(large)).toBe(true);
    expect(existsSync(join(edited.data, '../unused'))).toBe(false);
    expect([first.program, join(first.data, 'large')].map((path) => statSync(path).mode & 0o777)).toEqual([
      0o555, 0o444,
    ]);
    expect(readdirSync(join(node.home, '.trellis/unfinished'))).toEqual([]);
  });

  test('reports progress, and after a cancellation leaves no snapshot', async () => {
    const { node, project, host, site } = await setUp(transport, { big: '' });
    truncateSync(project.path('big'), 40_000_000);
    const launched = await site();
    launched.resolve('big', 'input');
    const stop = new AbortController();
    let last = 0;
    const report = (_: string, fraction = 0) => {
      last = fraction;
      if (fraction > 0.05) stop.abort();
    };
    await expect(launched.upload({ signal: stop.signal, report })).rejects.toSatisfy(isCancellation);
    expect(last).toBeLessThan(0.5);
    const folders = ['snapshots', 'unfinished', 'cache'].map((name) => join(node.home, '.trellis', name));
    await expect.poll(() => host.list(folders)).toEqual([[], [], []]);
  });
});

describe('a site', () => {
  test('changes nothing before the upload, and warns of what will not run', async () => {
    const arm = Buffer.from(readFileSync('/bin/true'));
    arm.writeUInt16LE(process.arch === 'arm64' ? 62 : 183, 18);
    const { node, site } = await setUp('ssh2', {
      crlf: '#!/bin/sh\r\necho\r\n',
      arm,
      fine: readFileSync('/bin/true'),
    });
    const launched = await site();
    for (const name of ['crlf', 'arm', 'fine', '/bin/true']) launched.resolve(name, 'program');
    expect(await launched.inspect()).toEqual([
      expect.stringMatching(/^arm is built for .*, but the host runs Linux/),
    ]);
    expect(existsSync(join(node.home, '.trellis'))).toBe(false);
    await launched.upload({});
    expect(readFileSync(launched.resolve('crlf', 'program'), 'utf8')).toBe('#!/bin/sh\necho\n');
  });

  test('refuses files that are missing on their side, and a folder that it cannot write to', async () => {
    const { site } = await setUp('ssh2');
    const inspect = async (written: string) => {
      const launched = await site();
      launched.resolve(written, 'program');
      return launched.inspect();
    };
    await expect(inspect('~/absent')).rejects.toThrow(/home\/absent does not exist on wired/);
    await expect(inspect('/etc/passwd')).rejects.toThrow('is not an executable file');
    await expect(inspect('absent')).rejects.toThrow(/Cannot upload .*absent: it does not exist/);
    await expect((await site({ remoteFolder: '/usr/trellis' })).upload({})).rejects.toThrow(
      'Cannot write /usr/trellis on wired: permission denied.',
    );
  });

  test("matches the cluster's files as the local glob would", async () => {
    const { node, site } = await setUp('ssh2');
    const names = [
      'a.in',
      'B.in',
      '.dot.in',
      'é (1).in',
      '{x,y}',
      'r [1]/c.in',
      'r 1/d.in',
      'd/e/f.in',
      'd/g\n.in',
    ];
    await node.writeHome(Object.fromEntries(names.map((name) => [`data/${name}`, ''])));
    const data = join(node.home, 'data');
    symlinkSync('..', join(data, 'd/up'));
    symlinkSync('../r 1', join(data, 'd/across'));
    symlinkSync('nowhere', join(data, 'broken.in'));
    const launched = await site();
    const patterns = [
      '*.in',
      '**',
      '**/*.in',
      '*/',
      '[!a]*',
      '[a-b].in',
      '? (1).in',
      '{x,y}',
      'r [1]/*',
      'r [0-9]/*',
      'd/../a.in',
    ];
    for (const pattern of patterns) {
      const expected = await globHere(data, pattern);
      expect(expected).not.toEqual([]);
      expect(await launched.glob(`~/data/${pattern}`), pattern).toEqual(expected);
      const filesOnly = { filesOnly: true };
      expect(await launched.glob(`${data}/${pattern}`, filesOnly), pattern).toEqual(
        await globHere(data, pattern, filesOnly),
      );
    }
  });

  test('downloads on the cluster, once, and never keeps half a file', async () => {
    const { project, site } = await setUp('ssh2');
    const agents: string[] = [];
    const url = await serve((request, response) => {
      agents.push(request.headers['user-agent'] ?? '');
      if (request.url === '/moved') response.writeHead(302, { location: '/whole' }).end();
      else if (request.url === '/whole') response.end('content');
      else response.writeHead(200, { 'content-length': 100 }).write('half', () => response.destroy());
    });
    const fetch = async (name: string) => {
      const launched = await site();
      const path = launched.resolve(`store/${name}`, 'download');
      await launched.download({ url: `${url}/${name}`, path, executable: true }, {});
      return path;
    };
    const path = await fetch('moved');
    expect(await fetch('moved')).toBe(path);
    expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o100]).toEqual(['content', 0o100]);
    expect(agents).toEqual([expect.stringMatching(/^Python/), expect.stringMatching(/^Python/)]);
    expect(existsSync(project.path('store'))).toBe(false);

    await expect(fetch('half')).rejects.toThrow(/^Cannot download/);
    expect(readdirSync(join(path, '..'))).toEqual(['moved']);
  });

  test('downloads here and uploads when the cluster cannot', async () => {
    const { site } = await setUp('ssh2');
    const content = randomBytes(2_500_000);
    const url = await serve((request, response) => {
      if (request.headers['user-agent']?.startsWith('Python')) request.destroy();
      else response.end(content);
    });
    const launched = await site();
    for (const written of ['store/file', '~/scratch/file']) {
      const path = launched.resolve(written, 'download');
      await launched.download({ url, path, executable: false }, {});
      expect(readFileSync(path).equals(content)).toBe(true);
      expect(readdirSync(join(path, '..'))).toEqual(['file']);
    }
  });
});
