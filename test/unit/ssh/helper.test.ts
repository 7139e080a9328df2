import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, truncateSync, utimesSync, readdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { globSync } from 'tinyglobby';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startHelper } from '../../../core/hosts/remote/handshake';
import { MAX_READ_BYTES, remoteHost } from '../../../core/hosts/remote/host';
import { Link } from '../../../core/hosts/remote/link';
import { frameHead, frameReader } from '../../../core/hosts/remote/protocol';
import { remoteSite } from '../../../core/hosts/remote/site';
import type { Channel } from '../../../core/hosts/ssh/channel';
import { LinkLostError } from '../../../core/hosts/ssh/errors';
import { Login, LOGIN_TIMEOUT_MS } from '../../../core/hosts/ssh/login';
import { tempProject } from '../../lab/fixtures';
import type { Files } from '../../lab/project';
import { waitFor } from '../../lab/processes';
import { findProgram } from '../../lab/requirements';

const [PYTHON_36] = globSync('.pyenv/versions/3.6*/bin/python3.6', { cwd: homedir(), absolute: true });

/** The helper behind this machine's own `sh -s`, in a home folder of its own. */
async function start(
  files: Files,
  { shell = '/bin/sh', setup = '', path = '/usr/bin:/bin' } = {},
  login?: Login,
) {
  // Under the C locale, fish does not find a home folder with accents in its name.
  const home = tempProject(files, { name: 'my home' });
  const env = { HOME: home.folder, SHELL: shell, PATH: path };
  const child = spawn('/bin/sh', ['-s'], { cwd: home.folder, env });
  const close = () => void child.stdin.end();
  onTestFinished(close);
  const { stdin, stdout, stderr } = child;
  const channel: Channel = {
    stdin,
    stdout,
    stderr,
    ended: once(child, 'close').then(() => null),
    close,
    destroy: close,
  };
  const link = new Link('here', await startHelper('here', channel, setup, login), channel);
  return { home, link, host: remoteHost('here', async () => link, close) };
}

describe('starting the helper', () => {
  const profiles = [
    ['dash', '.profile', 'export FROM=profile', 'export BY="set up"'],
    ['bash', '.bash_profile', 'set -x; export FROM=profile', 'export BY="set up"'],
    ['zsh', '.zprofile', 'export FROM=profile', 'export BY="set up"'],
    ['tcsh', '.login', 'set echo\nsetenv FROM profile', 'setenv BY "set up"'],
    // Under the C locale, fish may export an LC_CTYPE of its own.
    ['fish', '.config/fish/config.fish', 'set -e LC_CTYPE; set -x FROM profile', 'set -x BY "set up"'],
  ] as const;
  for (const [name, file, profile, setup] of profiles) {
    const shell = findProgram(name);
    test.skipIf(!shell)(`takes the login environment of ${name}, and adds nothing of its own`, async () => {
      const files = { [file]: `echo noise\n${profile}\n` };
      const { stdout } = await (await start(files, { shell, setup })).host.run(['env']);
      expect(stdout.match(/^(FROM|BY|TRELLIS|LC_).*/gm)?.sort()).toEqual(['BY=set up', 'FROM=profile']);
      await expect(start(files, { shell, setup: 'echo why; false' })).rejects.toThrow(
        /set-up command .* failed.*said: ".*why/,
      );
    });
  }

  const handOvers = [
    ['dash', '.profile', 'read answer; exec env BASH_ENV="$HOME/modules" bash'],
    ['tcsh', '.login', 'set answer = $<\nexec env BASH_ENV="$HOME/modules" bash'],
  ] as const;
  for (const [name, file, profile] of handOvers) {
    const shell = findProgram(name);
    test.skipIf(!shell)(
      `follows ${name} when its profile asks a question and hands over to bash`,
      async () => {
        const files = { [file]: `${profile}\n`, modules: 'module() { export LOADED=$2; }' };
        const { host } = await start(files, { shell, setup: 'module load slurm' });
        expect((await host.run(['printenv', 'LOADED'])).stdout).toBe('slurm\n');
      },
    );

    test.skipIf(!shell)(`does without a profile of ${name} that never gives control back`, async () => {
      const { host } = await start({ [file]: 'exec false\n' }, { shell, setup: 'export BY=setup' });
      expect((await host.run(['printenv', 'BY'])).stdout).toBe('setup\n');
    });
  }

  for (const [name, file] of [
    ['dash', '.profile'],
    ['bash', '.bash_profile'],
    ['zsh', '.zprofile'],
  ] as const) {
    const shell = findProgram(name);
    test.skipIf(!shell).each(['>/dev/null', '>&-'])(
      `lets ${name} do %s to descriptors 3 to 9`,
      async (how) => {
        const line = `exec ${[3, 4, 5, 6, 7, 8, 9].map((number) => number + how).join(' ')}`;
        const { host } = await start({ [file]: `${line}; export FROM=profile` }, { shell, setup: line });
        expect((await host.run(['printenv', 'FROM'])).stdout).toBe('profile\n');
      },
    );
  }

  test.skipIf(!findProgram('bash'))('names a profile that closes every descriptor', async () => {
    const files = { '.bash_profile': 'for n in {3..200}; do eval "exec $n>&-"; done' };
    await expect(start(files, { shell: findProgram('bash') })).rejects.toThrow('close every file descriptor');
  });

  test('gives each slow step its own time, and names the one that hangs', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const login = new Login('here', undefined);
    const steps = vi.spyOn(login, 'beginStep');
    const gate = tempProject();
    const until = (name: string) =>
      `while [ -d "${gate.folder}" -a ! -e "${gate.path(name)}" ]; do sleep 0.02; done`;
    const starting = login.guard(start({ '.profile': until('open') }, { setup: until('never') }, login));
    await waitFor('the profile', () => steps.mock.calls.length === 1);
    vi.advanceTimersByTime(LOGIN_TIMEOUT_MS - 1);
    gate.write({ open: '' });
    await waitFor('the set-up', () => steps.mock.calls.length === 2);
    vi.advanceTimersByTime(LOGIN_TIMEOUT_MS - 1);
    expect(login.signal.aborted).toBe(false);
    vi.advanceTimersByTime(1);
    await expect(starting).rejects.toThrow('here accepted the login, but its set-up command did not finish');
  });

  test('keeps what was on the PATH before the profile reset it', async () => {
    const { host } = await start(
      { '.profile': 'PATH=/new:/usr/bin:/bin' },
      { path: '/first:/usr/bin:/bin:/last' },
    );
    expect((await host.run(['printenv', 'PATH'])).stdout).toBe('/first:/new:/usr/bin:/bin:/last\n');
  });

  test('is not disturbed by what a profile leaves printing, or by modules in the home folder', async () => {
    const profile = '(while [ -d "$HOME" ] && echo tick; do : >"$HOME/ticked"; sleep 0.01; done) &';
    const { home, host } = await start({ '.profile': profile, 'json.py': 'raise SystemExit' });
    await host.remove(home.path('ticked'));
    await expect.poll(() => host.stat(home.path('ticked'))).not.toBeNull();
    expect((await host.run(['true'])).exitCode).toBe(0);
  });

  test('says so when Python is missing', async () => {
    // Each candidate is tried through `sh`; this one finds none.
    const files = { 'bin/sh': '#!/bin/sh\necho false' };
    await expect(start(files, { setup: 'PATH="$HOME/bin:$PATH"' })).rejects.toThrow(
      'Python 3.6 or later was not found on here.',
    );
  });
});

describe('the helper', () => {
  test.skipIf(!PYTHON_36)('works on Python 3.6 under the C locale', async () => {
    const { home, link, host } = await start({ 'é/a': 'ü' }, { setup: `PATH=${dirname(PYTHON_36!)}:$PATH` });
    expect(link.machine.pythonVersion).toMatch(/^3\.6\./);
    const site = await remoteSite(host, home.folder);
    const [uploaded = ''] = await site.glob('é/*');
    await site.upload({});
    await site.download({ url: 'data:,fetched', path: home.path('é/b'), executable: false }, {});
    await host.claim(home.path('é/c'), 'ç');
    expect(await site.glob('~/é/**')).toEqual(['a', 'b', 'c'].map((name) => home.path('é', name)));
    expect((await host.run(['cat', uploaded, 'b', 'c'], { cwd: home.path('é') })).stdout).toBe('üfetchedç');
    expect((await link.call('walk', { folders: [home.path('é')], limit: 3 })).result[0]).toHaveLength(3);
  });

  test('takes the link with it when the host kills it', async () => {
    const { host, link } = await start({});
    await expect(host.run(['sh', '-c', 'kill -9 $PPID'])).rejects.toThrow(LinkLostError);
    expect((await link.ended)?.message).toContain('the connection closed');
  });

  test("expands the login's variables in the remote folder, and refuses one that is not set", async () => {
    const { home, host } = await start({ '.profile': 'export SCRATCH="$HOME/a \\$b" WHO=me' });
    const siteIn = (remoteFolder: string) => remoteSite(host, home.folder, { remoteFolder });
    expect((await siteIn('$SCRATCH/${WHO}s')).snapshot).toContain(home.path('a $b/mes/snapshots/'));
    await expect(siteIn('$WORK/t')).rejects.toThrow('your login on here does not set WORK');
  });

  test('warns of a pattern to upload that matches nothing, and refuses a name that it cannot send', async () => {
    const { home, host } = await start({ 'lib/a.py': '' });
    const site = await remoteSite(host, home.folder, { uploads: ['lib', 'lbi/*.py'] });
    expect(await site.inspect()).toEqual([expect.stringContaining('Nothing matches "lbi/*.py"')]);
    writeFileSync(Buffer.concat([Buffer.from(home.path('lib/caf')), Buffer.from([0xe9])]), '');
    await expect(site.upload({})).rejects.toThrow('its name is not UTF-8');
  });

  test('refuses past its limits, and goes on', async () => {
    const { home, link, host } = await start({ 'data/huge': '', 'data/b': '' });
    truncateSync(home.path('data/huge'), MAX_READ_BYTES + 1);
    await expect(host.read([{ path: home.path('data/huge') }])).rejects.toThrow('too large to read at once');
    await expect(link.call('walk', { folders: [home.folder], limit: 1 })).rejects.toMatchObject({
      code: 'ELIMIT',
    });
    const limits = { matches: 1, entries: 9, folders: 9 };
    await expect(link.call('glob', { folder: home.folder, pattern: '*/*', limits })).rejects.toMatchObject({
      words: 'matches',
    });
    expect(await host.stat(home.folder)).toMatchObject({ isFolder: true });
  });

  test('sends a cached file again if a crash cut it short, and refuses one that changes on the way', async () => {
    const { home, host } = await start({ small: 'whole', large: Buffer.alloc(9_000_000) });
    const upload = async (name: string, report?: (message: string, fraction?: number) => void) => {
      const site = await remoteSite(host, home.folder);
      const path = site.resolve(name, 'input');
      await site.upload({ report });
      return path;
    };
    const first = await upload('small');
    await host.run(['sh', '-c', 'chmod +w "$0"; : >"$0"', first]);
    expect(readFileSync(await upload('small'), 'utf8')).toBe('whole');
    const overwrite = (_: string, fraction = 0) =>
      fraction > 0 && home.write({ large: Buffer.alloc(9_000_000, 1) });
    await expect(upload('large', overwrite)).rejects.toThrow('large changed while it was being uploaded');
  });

  test("prunes abandoned uploads and unused contents, but not what a snapshot holds, nor the user's own files", async () => {
    const [unused, used] = ['a'.repeat(64), `${'b'.repeat(64)}x`];
    const { home, link, host } = await start({
      [`cache/${unused}`]: '',
      [`cache/${used}`]: '',
      'cache/own.pkl': '',
      'unfinished/2020-01-01-0123abcd/file': '',
      'unfinished/thesis/file': '',
    });
    await host.run(['ln', `cache/${used}`, 'snapshot']);
    const prune = (days: number) =>
      link.call('prune', { cache: home.path('cache'), unfinished: home.path('unfinished'), days });
    await prune(1);
    await prune(0);
    expect(existsSync(home.path('cache', unused))).toBe(true);
    utimesSync(home.path('cache/pruned'), 0, 0);
    await prune(0);
    expect([readdirSync(home.path('cache')), readdirSync(home.path('unfinished'))]).toEqual([
      [used, 'own.pkl', 'pruned'],
      ['thesis'],
    ]);
  });
});

describe('frames', () => {
  test('arrive whole however the stream is cut', () => {
    const property = fc.property(
      fc.array(fc.uint8Array()),
      fc.integer({ min: 1, max: 60 }),
      (bodies, step) => {
        const stream = Buffer.concat(bodies.flatMap((body, id) => [frameHead({ id }, body.length), body]));
        const received: unknown[] = [];
        const read = frameReader(({ id }, body) => received.push([id, [...body]]));
        for (let at = 0; at < stream.length; at += step) read(stream.subarray(at, at + step));
        expect(received).toEqual(bodies.map((body, id) => [id, [...body]]));
      },
    );
    fc.assert(property, { seed: 1 });
  });

  test('are told from stray text', () => {
    expect(() => frameReader(() => undefined)(Buffer.from('\nYou have mail.\n'))).toThrow('something else');
  });
});
