import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { TRANSPORTS } from '../../../core/hosts/ssh/channel';
import { LoginError } from '../../../core/hosts/ssh/errors';
import { tempProject } from '../../lab/fixtures';
import { ROOT } from '../../lab/project';
import { logIn, ScriptedUser, tempNode } from '../../lab/ssh';

describe.each(TRANSPORTS)('host keys over %s', (transport) => {
  test.each(['/dev/null', 'none'])(
    'are remembered, several a name, where the config keeps them in %s',
    async (nowhere) => {
      const [one, two] = await Promise.all([tempNode(), tempNode()]);
      vi.stubEnv('XDG_STATE_HOME', one.path('state'));
      onTestFinished(() => void vi.unstubAllEnvs());
      const site = { HostKeyAlias: 'site', UserKnownHostsFile: nowhere, StrictHostKeyChecking: 'no' };
      one.addHost('one', site);
      two.addHost('two', site, one.sshConfig);
      one.addHost('strict', { ...site, StrictHostKeyChecking: 'yes' });
      const prompts = new ScriptedUser([true, true]);
      await logIn(one, { name: 'one', transport, prompts });
      await expect(logIn(one, { name: 'two', transport })).rejects.toThrow('is not known');
      await logIn(one, { name: 'two', transport, prompts });
      expect([prompts.shownKeys.map((key) => key.others), prompts.told]).toEqual([[0, 1], []]);
      for (const other of TRANSPORTS)
        expect(await logIn(one, { name: 'two', transport: other })).toBe(two.port);
      expect(await logIn(one, { name: 'one', transport })).toBe(one.port);
      await expect(logIn(one, { name: 'strict', transport })).rejects.toThrow(LoginError);
    },
  );

  test('are never checked less strictly than the config asks', async () => {
    const [node, gate] = await Promise.all([tempNode(), tempNode()]);
    const strict = { StrictHostKeyChecking: 'yes', UserKnownHostsFile: node.path('empty') };
    writeFileSync(node.path('empty'), '');
    gate.addHost('lax', { StrictHostKeyChecking: 'no' }, node.sshConfig);
    gate.addHost('strict', strict, node.sshConfig);
    node.addHost('revoking', { ...strict, RevokedHostKeys: node.path('empty') });
    node.addHost('local', { ...strict, NoHostAuthenticationForLocalhost: 'yes' });
    node.addHost('behind-lax', { ...strict, ProxyJump: 'lax' });
    node.addHost('behind-strict', { StrictHostKeyChecking: 'no', ProxyJump: 'strict' });
    node.addHost('picky', { HostKeyAlgorithms: '-ssh-ed25519*' });
    const prompts = new ScriptedUser([true]);
    for (const name of ['revoking', 'local', 'behind-lax', 'behind-strict', 'picky']) {
      await expect(logIn(node, { name, transport, prompts }), name).rejects.toThrow(LoginError);
    }
    expect([prompts.shownKeys, node.logins, node.read('empty')]).toEqual([[], 0, '']);
  });

  test('are found without the port and under the name of a signature, unless they are too short', async () => {
    const key = await (await tempNode()).makeKey('rsa', ['-t', 'rsa', '-b', '2048', '-N', '']);
    const node = await tempNode({ sshd: [`HostKey ${key}`] });
    const rsa = readFileSync(`${key}.pub`, 'utf8');
    node.addHost('plain', { HostKeyAlias: '' });
    node.addHost('demanding', { RequiredRSASize: 3072 });
    const entries = [
      `127.0.0.1 ${node.read('host_key.pub')}`,
      `node-${node.port} ${rsa.replace('ssh-rsa', 'rsa-sha2-512')}`,
    ];
    writeFileSync(node.knownHosts, entries.join(''));
    for (const name of ['plain', 'node']) expect(await logIn(node, { name, transport })).toBe(node.port);
    await expect(logIn(node, { name: 'demanding', transport })).rejects.toThrow(/2048 bits|key length/);
  });
});

test('a lax config is raised, and still read, in a folder with a pattern for a name', async () => {
  const node = await tempNode();
  const project = tempProject({ config: `${node.read('ssh_config')}StrictHostKeyChecking no\n` });
  expect(await logIn(node, { sshConfig: project.path('config'), transport: 'openssh' })).toBe(node.port);
});

describe('ssh2 on a simulated BoringSSL', () => {
  const diagnose = async (sshConfig: string, host: string, env = {}) => {
    const preload = { NODE_OPTIONS: `-r "${join(ROOT, 'test/lab/as-boringssl.cjs')}"`, ...env };
    const flags = ['--host', host, '--ssh-config', sshConfig, 'diagnose'];
    return (await tempProject().trellis(flags, { env: preload })).stdout;
  };

  test.each([
    ['KexAlgorithms diffie-hellman-group-exchange-sha256,diffie-hellman-group14-sha256', 'Connected'],
    ['KexAlgorithms diffie-hellman-group16-sha512', "lacks the host's DH group"],
    ['Ciphers chacha20-poly1305@openssh.com', /lacks the host's .*cipher/],
  ])('meets a host with %s', async (line, outcome) => {
    expect(await diagnose((await tempNode({ sshd: [line] })).sshConfig, 'node')).toMatch(outcome);
  });

  test('says which key it cannot use, and takes no host key for a changed one', async () => {
    const first = await tempNode();
    const hostKey = await first.makeKey('ecdsa', ['-t', 'ecdsa', '-N', '']);
    const node = await tempNode({ sshd: [`HostKey ${hostKey}`] });
    const cipher = ['-Z', 'chacha20-poly1305@openssh.com', '-a', '2'];
    node.addHost('chacha', {
      IdentityFile: await node.makeKey('key', ['-t', 'ecdsa', ...cipher, '-N', 'secret']),
    });
    expect(await diagnose(node.sshConfig, 'chacha')).toContain('lacks the key format of');
    expect(await diagnose(node.sshConfig, 'node', { NO_ED25519: '1' })).toContain(
      'lacks ssh-ed25519 host keys',
    );
    writeFileSync(node.knownHosts, `node-${node.port} ${first.read('ecdsa.pub')}`);
    expect(await diagnose(node.sshConfig, 'node', { NO_ED25519: '1' })).toContain('lacks Ed25519 keys');
  });
});
