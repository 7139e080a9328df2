import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, chmodSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { CancelledError, UserError } from '../../../core/errors';
import type { Host } from '../../../core/hosts/host';
import { localHost } from '../../../core/hosts/local';
import { Session } from '../../../core/hosts/remote/session';
import { TRANSPORTS } from '../../../core/hosts/ssh/channel';
import { readTail, TAIL_BYTES, textOfTail } from '../../../core/hosts/tail';
import { isAlive, waitFor } from '../../lab/processes';
import { useNode } from '../../lab/ssh';

const AWKWARD = `a b 'c' "d" $(touch x) \`y\` é\\ *\n-z`;

const node = await useNode();
const hosts: [string, Host][] = TRANSPORTS.map((transport) => [
  transport,
  new Session({ name: 'node', sshConfig: node.sshConfig, transport }).host,
]);

describe.each([['this machine', localHost] as const, ...hosts])('a host: %s', (_, host) => {
  let folder: string;
  beforeEach(() => {
    folder = mkdtempSync(node.path('work-'));
    chmodSync(folder, 0o777);
  });
  afterAll(() => host.close());
  const pidIn = (name: string) => Number(readFileSync(join(folder, name), 'utf8'));

  test('passes arguments, input and variables on as they are', async () => {
    const script = 'printf "%s|" "$@" "$V" "$PWD" "${HOME-unset}" "${PATH:+kept}"; cat; echo oh >&2; exit 3';
    const options = { cwd: folder, stdin: AWKWARD, env: { V: AWKWARD }, unsetEnv: ['HOM*', 'PAT'] };
    expect(await host.run(['sh', '-c', script, 'sh', AWKWARD, ''], options)).toEqual({
      exitCode: 3,
      stdout: `${AWKWARD}||${AWKWARD}|${folder}|unset|kept|${AWKWARD}`,
      stderr: 'oh\n',
      exceeded: null,
    });
    expect(readdirSync(folder)).toEqual([]);
  });

  test('streams more than a pipe holds, and lets a command ignore its input', async () => {
    const stdin = 'é'.repeat(2_000_000);
    expect((await host.run(['cat'], { stdin })).stdout === stdin).toBe(true);
    expect((await host.run(['true'], { stdin })).exitCode).toBe(0);
  });

  test('gives failures as results, in order', async () => {
    await host.write(join(folder, 'plain'), 'echo');
    await host.write(join(folder, 'bare'), 'exit 7', { executable: true });
    const results = await host.runAll([
      ['no-such-program'],
      [join(folder, 'plain')],
      [join(folder, 'bare')],
      ['sh', '-c', 'kill -9 $$'],
      ['true'],
    ]);
    expect(results.map(({ exitCode }) => exitCode)).toEqual([127, 126, 7, null, 0]);
  });

  test('kills the whole group at a limit', async () => {
    // On a busy machine the limit may come before the child does.
    const slow = await waitFor('a child to outlast the limit', async () => {
      const result = await host.run(['sh', '-c', 'sleep 100 & echo $! >pid; wait'], {
        cwd: folder,
        timeoutMs: 200,
      });
      return pidIn('pid') > 0 && result;
    });
    expect(slow).toMatchObject({ exitCode: null, exceeded: 'time' });
    await expect.poll(() => isAlive(pidIn('pid'))).toBe(false);
    const loud = await host.run(['yes'], { maxOutputBytes: 10 });
    expect(loud).toMatchObject({ stdout: 'y\n'.repeat(5), exceeded: 'output' });
  });

  test('answers others while a command runs, and kills it on cancellation', async () => {
    const stop = new AbortController();
    const running = host.run(['sh', '-c', 'echo $$ >pid; exec sleep 100'], {
      cwd: folder,
      signal: stop.signal,
    });
    await expect.poll(async () => (await host.stat(join(folder, 'pid')))?.size).toBeGreaterThan(0);
    stop.abort();
    await expect(running).rejects.toThrow(CancelledError);
    await expect.poll(() => isAlive(pidIn('pid'))).toBe(false);
  });

  test('serves many more requests at once than sshd allows sessions', async () => {
    const words = Array.from({ length: 80 }, (_, index) => String(index));
    const results = await Promise.all(words.map((word) => host.run(['printf', word])));
    expect(results.map(({ stdout }) => stdout)).toEqual(words);
  });

  test('starts a detached command in a session of its own', async () => {
    const log = join(folder, 'log');
    await host.startDetached(['sh', '-c', 'echo $$ $(cut -d" " -f6 /proc/$$/stat)'], log);
    await expect.poll(() => readFileSync(log, 'utf8')).toMatch(/^(\d+) \1\n$/);
  });

  test('writes, reads, lists and removes files of any name and content', async () => {
    const path = join(folder, AWKWARD, AWKWARD);
    const data = randomBytes(100_000);
    await host.write(path, 'old');
    await host.write(path, data, { executable: true });
    expect(await host.stat(path)).toMatchObject({ isFolder: false, size: data.length, executable: true });
    expect(await host.list([join(folder, AWKWARD), join(path, 'below')])).toEqual([[AWKWARD], null]);
    const parts = [
      { offset: 5, maxBytes: 3 },
      { offset: -4 },
      { offset: 200_000 },
      { offset: -200_000, maxBytes: 2 },
    ];
    const read = await host.read([
      { path: `${path}x` },
      { path: folder },
      ...parts.map((part) => ({ path, ...part })),
    ]);
    const expected = [data.subarray(5, 8), data.subarray(-4), data.subarray(0, 0), data.subarray(0, 2)];
    expect(read).toEqual([null, null, ...expected.map((part) => ({ data: part, size: data.length }))]);

    await host.run(['ln', '-s', join(folder, AWKWARD), join(folder, 'link')]);
    await host.remove(join(folder, 'link'));
    expect(existsSync(path)).toBe(true);
    await host.remove(join(folder, AWKWARD));
    await host.remove(join(folder, AWKWARD));
    expect(await host.stat(path)).toBeNull();
  });

  test('lets exactly one of several claimants win', async () => {
    const claims = ['a', 'b', 'c', 'd', 'e', 'f'];
    const answers = await Promise.all(claims.map((text) => host.claim(join(folder, 'new/claim'), text)));
    expect(new Set(answers).size).toBe(1);
    expect(claims).toContain(answers[0]);
    expect(readdirSync(join(folder, 'new'))).toEqual(['claim']);
  });

  test('explains a write that cannot succeed', async () => {
    await host.write(join(folder, 'file'), '');
    const failure = host.write(join(folder, 'file/below'), '');
    await expect(failure).rejects.toThrow(UserError);
    await expect(failure).rejects.toThrow(/^Cannot write .*file\/below/);
  });

  test('reads only the tail of a 5 GB log, then what is added, and notices a fresh start', async () => {
    const log = join(folder, 'log');
    const append = (text: string) => host.run(['sh', '-c', 'cat >>log'], { cwd: folder, stdin: text });
    await host.write(log, '');
    truncateSync(log, 5e9);
    await append('line\n'.repeat(TAIL_BYTES / 4));
    const first = await readTail(host, log);
    expect(first?.data.length).toBe(TAIL_BYTES);
    expect(await readTail(host, log, first)).toBe(first);
    await append('last\n');
    const second = await readTail(host, log, first);
    const text = textOfTail(second!);
    expect(text.slice(0, 50)).toBe('[The first 5 GB of this file are not shown.]\nline\n');
    expect(text.slice(-10)).toBe('line\nlast\n');

    await host.write(log, 'again\n');
    const third = await readTail(host, log, second);
    await host.write(log, 'AGAIN\nand more\n');
    expect([third, await readTail(host, log, third)].map((tail) => textOfTail(tail!))).toEqual([
      'again\n',
      'AGAIN\nand more\n',
    ]);
  });
});

test('all of that took one login for each transport', () => {
  expect(node.logins).toBe(TRANSPORTS.length);
});
