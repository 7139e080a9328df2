import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CancelledError } from '../../../core/errors';
import { MAX_MISSED_HEARTBEATS } from '../../../core/hosts/remote/link';
import { HEARTBEAT_MS } from '../../../core/hosts/remote/protocol';
import { TRANSPORTS } from '../../../core/hosts/ssh/channel';
import { LinkLostError, LoginError } from '../../../core/hosts/ssh/errors';
import { ClusterReader } from '../../../core/slurm/cluster/reader';
import { isAlive, waitFor } from '../../lab/processes';
import { ScriptedUser, tempNode, tempSession, tempWire } from '../../lab/ssh';
import { PASSWORD } from '../../lab/ssh-node';

function fakeClock(): void {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'], now: Date.now() });
  onTestFinished(() => void vi.useRealTimers());
}

test('a poll of the cluster is one request', async () => {
  const session = tempSession(await tempNode(), {});
  const reader = new ClusterReader();
  await reader.read(session.host);
  const call = vi.spyOn(await session.host.link(), 'call');
  expect((await reader.read(session.host)).nodes).toHaveLength(4);
  expect(call).toHaveBeenCalledTimes(1);
});

test('new settings replace a login that is under way', async () => {
  const node = await tempNode();
  const session = tempSession(node, { setup: 'export WHICH=old' });
  const first = session.connect({ interactive: true });
  session.reconfigure({ sshConfig: node.sshConfig, setup: 'export WHICH=new' });
  const second = session.host.run(['printenv', 'WHICH']);
  await expect(first).rejects.toThrow(CancelledError);
  expect([(await second).stdout, session.state.kind]).toEqual(['new\n', 'connected']);
});

describe.each(TRANSPORTS)('a link by %s', (transport) => {
  test('fails the command under way when cut, stops it there, and never repeats it', async () => {
    const node = await tempNode();
    const wire = await tempWire(node);
    const { host } = tempSession(node, { name: 'wired', transport });
    await host.startDetached(
      ['sh', '-c', 'while [ -e log -a ! -e gate ]; do sleep 0.05; done; echo on'],
      'log',
    );
    const running = host.run(['sh', '-c', 'echo $$ >>pids; exec sleep 100']);
    const pids = () => readFileSync(join(node.home, 'pids'), 'utf8');
    await waitFor('the command', pids);
    wire.cut();
    await expect(running).rejects.toThrow(LinkLostError);
    await expect.poll(() => isAlive(Number(pids()))).toBe(false);

    await waitFor('a new link', () => host.run(['touch', 'gate']));
    await expect.poll(() => readFileSync(join(node.home, 'log'), 'utf8')).toBe('on\n');
    expect(pids()).toMatch(/^\d+\n$/);
  });

  test('notices a link that went silent, and waits ever longer between attempts', async () => {
    const node = await tempNode();
    const wire = await tempWire(node);
    fakeClock();
    const session = tempSession(node, { name: 'wired', transport });
    const link = await session.connect({ interactive: false });
    wire.freeze();
    wire.down = true;
    const waiting = link.call('stat', { paths: ['/'] });
    vi.advanceTimersByTime(HEARTBEAT_MS * (MAX_MISSED_HEARTBEATS + 1));
    await expect(waiting).rejects.toThrow('it stopped answering');

    const attemptsAt: number[] = [];
    for (let second = 0; second < 16; second++, vi.advanceTimersByTime(1000)) {
      const before = wire.connections;
      await expect(session.host.stat('/')).rejects.toThrow(/lost|Cannot reach/);
      if (wire.connections > before) attemptsAt.push(second);
    }
    expect(attemptsAt).toEqual([1, 3, 7, 15]);
    wire.down = false;
    await session.connect({ interactive: true });
    expect(session.state.kind).toBe('connected');
  });

  test('asks once for all who wait, and only again when the user acts', async () => {
    const node = await tempNode({ asks: 'password', sshd: ['PubkeyAuthentication no'] });
    const wire = await tempWire(node);
    const prompts = new ScriptedUser([PASSWORD]);
    const session = tempSession(node, { name: 'wired', transport, prompts });
    const [link] = await Promise.all(
      [false, true, true].map((interactive) => session.connect({ interactive })),
    );
    fakeClock();
    wire.cut();
    await link!.ended;
    for (const act of [
      () => expect(session.connect({ interactive: true })).rejects.toThrow(CancelledError),
      () => {},
    ]) {
      vi.advanceTimersByTime(3_600_000);
      await expect(session.host.stat('/')).rejects.toThrow(LoginError);
      await act();
    }
    expect([prompts.asked.length, wire.connections, session.state.kind]).toEqual([2, 2, 'needs-user']);
  });

  test.each([
    [
      '/bin/bash',
      {
        '.bashrc': 'echo hi; printf "no line end"; echo oh >&2',
        '.profile':
          'echo "Welcome $USER"; read answer\nPATH=$HOME/bin:$PATH\nload() { export LOADED="$1"; }\n',
      },
    ],
    [
      '/usr/bin/tcsh',
      {
        '.cshrc': 'echo hi\nprintf "no line end"\n',
        '.login': 'echo "Welcome $USER"\nset path = (~/bin $path)\nalias load setenv LOADED\n',
      },
    ],
  ])('finds what the login of %s sets up, through all its noise', async (shell, files) => {
    const home = { ...files, 'bin/tool': '#!/bin/sh\nprintf %s "$LOADED"' };
    const node = await tempNode({ shell, home, banner: '*** Authorised use only ***\n'.repeat(200) });
    const { host } = tempSession(node, { transport, setup: `echo loading; load 'slurm "22"'` });
    expect(await host.run(['tool'])).toMatchObject({ stdout: 'slurm "22"', stderr: '' });

    const failing = tempSession(node, { transport, setup: 'lode slurm' }).host.run(['touch', 'ran']);
    await expect(failing).rejects.toThrow(
      /set-up command of node failed: lode slurm\. It said: ".*lode: command not found/i,
    );
    expect(existsSync(join(node.home, 'ran'))).toBe(false);
  });
});
