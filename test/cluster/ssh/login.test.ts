import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CancelledError } from '../../../core/errors';
import { TRANSPORTS } from '../../../core/hosts/ssh/channel';
import { LoginError, NeedsOpensshError, RefusedError } from '../../../core/hosts/ssh/errors';
import { tempProject } from '../../lab/fixtures';
import { CLI } from '../../lab/project';
import { freePort, waitFor } from '../../lab/processes';
import { keeping, logIn, ScriptedUser, tempNode, tempSession, tempWire } from '../../lab/ssh';
import { CODE, CODE_PROMPT, PASSWORD, type LoginNode } from '../../lab/ssh-node';

/** Returns its socket. */
async function tempAgent(node: LoginNode): Promise<string> {
  const socket = node.path('agent');
  const agent = spawn('ssh-agent', ['-D', '-a', socket], { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void agent.kill());
  await once(agent.stdout, 'data');
  return socket;
}

async function fingerprintOf(key: string): Promise<string> {
  return (await execa('ssh-keygen', ['-lf', `${key}.pub`])).stdout.split(' ')[1]!;
}

describe.each(TRANSPORTS)('logging in by %s', (transport) => {
  test('goes through two jump hosts, verifying each, or through a ProxyCommand', async () => {
    const [node, first, second] = await Promise.all([tempNode(), tempNode(), tempNode()]);
    first.addHost('first', {}, node.sshConfig);
    second.addHost('second', {}, node.sshConfig);
    node.addHost('jumped', { ProxyJump: 'first,second' });
    node.addHost('proxied', { ProxyCommand: `ssh -F ${node.sshConfig} -W "%h:%p" first` });
    expect(await logIn(node, { name: 'jumped', transport })).toBe(node.port);
    expect(await logIn(node, { name: 'proxied', transport })).toBe(node.port);
    expect([first.logins, second.logins]).toEqual([2, 1]);

    writeFileSync(second.knownHosts, `node-${second.port} ${first.read('host_key.pub')}`);
    await expect(logIn(node, { name: 'jumped', transport })).rejects.toThrow(/host key of .* has changed/);
    expect([second.logins, node.logins]).toEqual([1, 2]);
  });

  test('asks about an unknown host key, even if the config would not, and records it', async () => {
    const node = await tempNode();
    writeFileSync(node.knownHosts, '');
    node.addHost('new', { HostKeyAlias: '', HashKnownHosts: 'yes', StrictHostKeyChecking: 'no' });
    const options = { name: 'new', transport };
    const fingerprint = await fingerprintOf(node.path('host_key'));
    await expect(logIn(node, options)).rejects.toThrow(fingerprint);
    const prompts = new ScriptedUser([false, true]);
    await expect(logIn(node, { ...options, prompts })).rejects.toThrow(CancelledError);
    expect([node.read('known_hosts'), node.logins]).toEqual(['', 0]);

    await logIn(node, { ...options, prompts });
    expect(prompts.shownKeys.map((key) => key.fingerprint)).toEqual([fingerprint, fingerprint]);
    const found = await execa('ssh-keygen', ['-F', `[127.0.0.1]:${node.port}`, '-f', node.knownHosts]);
    expect(found.stdout).toMatch(/^\|1\|/m);
    expect(await logIn(node, options)).toBe(node.port);
  });

  test('refuses a changed or revoked host key without asking anything', async () => {
    const node = await tempNode({ asks: 'password' });
    node.addHost('lax', { StrictHostKeyChecking: 'no' });
    const genuine = node.read('known_hosts');
    await node.makeKey('other');
    writeFileSync(node.knownHosts, `# old\nnode-${node.port} ${node.read('other.pub')}`);
    const prompts = new ScriptedUser([true, PASSWORD]);
    const fingerprint = await fingerprintOf(node.path('host_key'));
    const refusal = logIn(node, { name: 'lax', transport, prompts });
    await expect(refusal).rejects.toThrow(`it is now ${fingerprint}`);
    await expect(refusal).rejects.toThrow(`${node.knownHosts}:2`);
    await expect(refusal).rejects.toThrow('ssh-keygen -f');
    writeFileSync(node.knownHosts, `${genuine}@revoked * ${node.read('host_key.pub')}`);
    await expect(logIn(node, { transport, prompts })).rejects.toThrow(/revoked/i);
    expect([prompts.asked, prompts.shownKeys, node.logins]).toEqual([[], [], 0]);
  });

  const formats = [
    ['ed25519', ['-t', 'ed25519', '-a', '2']],
    ['rsa', ['-t', 'rsa', '-b', '2048', '-a', '2']],
    ['ecdsa in PEM', ['-t', 'ecdsa', '-m', 'PEM']],
  ] as const;
  // The system's ssh reads the keys itself.
  test.each(transport === 'ssh2' ? formats : formats.slice(0, 1))(
    'unlocks a key with a passphrase: %s',
    async (_, flags) => {
      const node = await tempNode();
      const key = await node.makeKey('key', [...flags, '-N', 'open sesame']);
      node.authorise(key);
      rmSync(`${key}.pub`);
      node.addHost('locked', { IdentityFile: key });
      const prompts = new ScriptedUser(['wrong', 'open sesame']);
      const kept = new Map<string, string>();
      const options = { name: 'locked', transport, secrets: keeping(kept) };
      await expect(logIn(node, { ...options, prompts })).rejects.toThrow(RefusedError);
      expect([prompts.asked.length, kept.size]).toEqual([1, 0]);
      await logIn(node, { ...options, prompts });
      expect([...kept]).toEqual([[`passphrase of ${key}`, 'open sesame']]);
      expect(await logIn(node, options)).toBe(node.port);
    },
  );

  test('takes a locked key from the agent, and never asks about one that the host would refuse', async () => {
    const node = await tempNode();
    const socket = await tempAgent(node);
    const key = await node.makeKey('key', ['-t', 'ecdsa', '-N', '']);
    const useless = await node.makeKey('useless', ['-t', 'ed25519', '-a', '2', '-N', 'secret']);
    node.authorise(key);
    node.addHost('agent', { IdentityFile: useless, IdentityAgent: socket });
    const prompts = new ScriptedUser();
    await expect(logIn(node, { name: 'agent', transport, prompts })).rejects.toThrow(RefusedError);
    await execa('ssh-add', [key], { env: { SSH_AUTH_SOCK: socket } });
    expect(await logIn(node, { name: 'agent', transport, prompts })).toBe(node.port);
    expect(prompts.asked).toEqual([]);
  });

  test('forwards the agent only where the config asks and the host allows', async () => {
    const [node, strict] = await Promise.all([tempNode(), tempNode({ sshd: ['AllowAgentForwarding no'] })]);
    const socket = await tempAgent(node);
    await execa('ssh-add', [await node.makeKey('key')], { env: { SSH_AUTH_SOCK: socket } });
    node.addHost('kept', { IdentityAgent: socket });
    node.addHost('forwarded', { IdentityAgent: socket, ForwardAgent: 'yes' });
    strict.addHost('refused', { IdentityAgent: socket, ForwardAgent: 'yes' }, node.sshConfig);
    const listing = async (name: string) =>
      (await tempSession(node, { name, transport }).host.run(['ssh-add', '-l'])).exitCode;
    expect(await Promise.all(['kept', 'forwarded', 'refused'].map(listing))).toEqual([2, 0, 2]);
  });

  test("passes on a ProxyCommand's own questions, and does not retry it unasked", async () => {
    const [node, gate] = await Promise.all([tempNode(), tempNode({ asks: 'password' })]);
    gate.addHost('gate', { PubkeyAuthentication: 'no', NumberOfPasswordPrompts: 1 }, node.sshConfig);
    node.addHost('proxied', { ProxyCommand: `ssh -F ${node.sshConfig} -W %h:%p gate` });
    const session = tempSession(node, {
      name: 'proxied',
      transport,
      prompts: new ScriptedUser(['no', PASSWORD]),
    });
    await expect(session.connect({ interactive: false })).rejects.toThrow('may not prompt');
    await expect(session.connect({ interactive: true })).rejects.toThrow(RefusedError);
    expect(session.state.kind).toBe('needs-user');
    await session.connect({ interactive: true });
    expect(gate.read('sshd.log').match(/^(Failed|Accepted) password/gm)).toEqual([
      'Failed password',
      'Accepted password',
    ]);
  });

  test('sends a password once, and forgets a kept one that has stopped working', async () => {
    const node = await tempNode({ asks: 'password', sshd: ['PubkeyAuthentication no'] });
    node.addHost('plain', { HostKeyAlias: '' });
    writeFileSync(node.knownHosts, `[127.0.0.1]:${node.port} ${node.read('host_key.pub')}`);
    const kept = new Map([['password of labuser@127.0.0.1', 'stale']]);
    const prompts = new ScriptedUser([PASSWORD]);
    const options = { name: 'plain', transport, secrets: keeping(kept) };
    await expect(logIn(node, { ...options, prompts })).rejects.toThrow(RefusedError);
    await expect(logIn(node, options)).rejects.toThrow(/may not prompt/);
    expect([kept.size, prompts.asked]).toEqual([0, []]);
    await logIn(node, { ...options, prompts });
    expect([...kept.values()]).toEqual([PASSWORD]);
    expect(node.read('sshd.log').match(/^Failed password/gm)).toHaveLength(1);
  });

  test("asks the host's own two prompts after a key, and keeps only the password", async () => {
    const sshd = ['AuthenticationMethods publickey,keyboard-interactive'];
    const node = await tempNode({ asks: 'password and code', sshd });
    const prompts = new ScriptedUser([PASSWORD, '000000', PASSWORD, CODE, CODE]);
    const kept = new Map<string, string>();
    const options = { transport, prompts, secrets: keeping(kept) };
    await expect(logIn(node, options)).rejects.toThrow(RefusedError);
    await logIn(node, options);
    await logIn(node, options);
    const asked = prompts.asked.map(({ text }) => text.replace(/^\(.*?\) /, '').trim());
    expect(asked).toEqual(['Password:', CODE_PROMPT, 'Password:', CODE_PROMPT, CODE_PROMPT]);
    expect([...kept.values()]).toEqual([PASSWORD]);
  });

  test('says why a host is out of reach', async () => {
    const node = await tempNode();
    node.addHost('closed', { Port: await freePort() });
    node.addHost('broken', { ProxyCommand: `sh -c "echo no VPN >&2"` });
    await expect(logIn(node, { name: 'closed', transport })).rejects.toThrow(
      /Cannot reach closed: .*(listens|refused)/,
    );
    await expect(logIn(node, { name: 'broken', transport })).rejects.toThrow(/Cannot reach broken: .*no VPN/);
    await expect(logIn(node, { name: '-oProxyCommand=id', transport })).rejects.toThrow(LoginError);
  });

  test("keeps the editor's ELECTRON_RUN_AS_NODE from a ProxyCommand, and gives it to the prompts' relay", async () => {
    const [node, gate] = await Promise.all([tempNode(), tempNode({ asks: 'password' })]);
    const electron = node.path('électron $x');
    const script = `#!/bin/sh\n[ "$ELECTRON_RUN_AS_NODE" = 1 ] && exec '${process.execPath}' "$@"\n`;
    writeFileSync(electron, script, { mode: 0o755 });
    const { execPath } = process;
    process.execPath = electron;
    vi.stubEnv('ELECTRON_RUN_AS_NODE', '1');
    onTestFinished(() => void ((process.execPath = execPath), vi.unstubAllEnvs()));
    gate.addHost('gate', { PubkeyAuthentication: 'no' }, node.sshConfig);
    const proxy = `env >${node.path('env')}; exec ssh -F ${node.sshConfig} -W %h:%p gate`;
    node.addHost('proxied', { ProxyCommand: `sh -c '${proxy}'` });
    await logIn(node, { name: 'proxied', transport, prompts: new ScriptedUser([PASSWORD]) });
    expect(node.read('env')).not.toContain('ELECTRON_RUN_AS_NODE');
  });

  test("takes neither a banner nor ssh's own remarks for something that the user had to do", async () => {
    const node = await tempNode({ banner: 'Authorised use only.\nSee https://localhost/rules\n' });
    appendFileSync(node.sshConfig, 'RhostsRSAAuthentication no\n');
    const wire = await tempWire(node);
    const session = tempSession(node, { name: 'wired', transport, prompts: new ScriptedUser() });
    const link = await session.connect({ interactive: true });
    wire.cut();
    await link.ended;
    expect(session.state.kind).toBe('lost');
  });

  test('ignores what a config asks of interactive logins', async () => {
    const node = await tempNode();
    node.addHost('chatty', { RemoteCommand: 'tmux attach', RequestTTY: 'force' });
    expect(await logIn(node, { name: 'labuser@chatty', transport })).toBe(node.port);
  });
});

describe('what only the system ssh can do', () => {
  test('a certificate, in a file or in the agent', async () => {
    const node = await tempNode({ sshd: ['TrustedUserCAKeys $NODE/authority.pub'] });
    const [authority, key] = await Promise.all([node.makeKey('authority'), node.makeKey('key')]);
    await execa('ssh-keygen', ['-q', '-s', authority, '-I', 'test', '-n', 'labuser', `${key}.pub`]);
    node.addHost('certified', { IdentityFile: key });
    const refusal = logIn(node, { name: 'certified' });
    await expect(refusal).rejects.toThrow(NeedsOpensshError);
    await expect(refusal).rejects.toThrow('it lacks certificates');
    expect(await logIn(node, { name: 'certified', transport: 'openssh' })).toBe(node.port);

    const socket = await tempAgent(node);
    await execa('ssh-add', [key], { env: { SSH_AUTH_SOCK: socket } });
    node.addHost('issued', { IdentityFile: 'none', IdentityAgent: socket });
    await expect(logIn(node, { name: 'issued' })).rejects.toThrow('it lacks certificates');
    expect(await logIn(node, { name: 'issued', transport: 'openssh' })).toBe(node.port);
  });

  test('a post-quantum key exchange', async () => {
    const node = await tempNode({ sshd: ['KexAlgorithms sntrup761x25519-sha512@openssh.com'] });
    await expect(logIn(node, {})).rejects.toThrow(NeedsOpensshError);
    expect(await logIn(node, { transport: 'openssh' })).toBe(node.port);
  });

  test('an existing ControlMaster, which stays up afterwards', async () => {
    const node = await tempNode();
    node.addHost('shared', { ControlPath: node.path('master') });
    const master = spawn('ssh', ['-F', node.sshConfig, '-MN', 'shared'], { stdio: 'ignore' });
    onTestFinished(() => void master.kill());
    await waitFor('the master', () => existsSync(node.path('master')));
    writeFileSync(node.path('authorized_keys'), '');
    await expect(logIn(node, { name: 'shared' })).rejects.toThrow('it lacks ControlPath');
    const session = tempSession(node, { name: 'shared', transport: 'openssh' });
    await session.connect({ interactive: false });
    session.close();
    expect(await logIn(node, { name: 'shared', transport: 'openssh' })).toBe(node.port);
    expect(node.logins).toBe(1);
  });
});

test('ssh asks its questions where TMPDIR is mounted noexec', async () => {
  const node = await tempNode();
  writeFileSync(node.knownHosts, '');
  const script = 'mount -t tmpfs -o noexec none "$TMPDIR" && exec "$@"';
  const flags = ['--host', 'node', '--ssh-config', node.sshConfig, '--transport', 'openssh', 'diagnose'];
  const { stdout } = await execa(
    'unshare',
    ['--mount', 'sh', '-c', script, 'sh', process.execPath, CLI, ...flags],
    {
      env: { TMPDIR: tempProject().folder },
      reject: false,
    },
  );
  expect(stdout).toContain(await fingerprintOf(node.path('host_key')));
});

test("a ControlMaster that Trellis starts forwards X11 for the user's own ssh", async () => {
  const node = await tempNode({ sshd: ['X11Forwarding yes', 'LogLevel DEBUG1'] });
  const master = { ControlMaster: 'auto', ControlPath: node.path('master'), ControlPersist: 60 };
  node.addHost('shared', { ...master, ForwardX11: 'yes', ForwardX11Trusted: 'yes' });
  const ssh = (...words: string[]) =>
    execa('ssh', ['-F', node.sshConfig, ...words], { env: { DISPLAY: ':9' } });
  vi.stubEnv('DISPLAY', ':9');
  onTestFinished(async () => void (vi.unstubAllEnvs(), await ssh('-O', 'exit', 'shared')));
  await logIn(node, { name: 'shared', transport: 'openssh' });
  const requests = () => node.read('sshd.log').match(/req x11-req/g)?.length ?? 0;
  const before = requests();
  await ssh('shared', 'true');
  expect([requests() - before, node.logins]).toEqual([1, 1]);
});

test('ssh2 asks for the type of host key that is on record', async () => {
  const node = await tempNode();
  const key = await node.makeKey('ecdsa', ['-t', 'ecdsa', '-N', '']);
  const other = await tempNode({ sshd: [`HostKey ${key}`] });
  writeFileSync(other.knownHosts, `node-${other.port} ${readFileSync(`${key}.pub`, 'utf8')}`);
  expect(await logIn(other, {})).toBe(other.port);
});

test('ssh2 answers a host that asks twice by one method, and keeps neither answer', async () => {
  const node = await tempNode({ asks: 'password', sshd: ['AuthenticationMethods password,password'] });
  const kept = new Map<string, string>();
  await logIn(node, { prompts: new ScriptedUser([PASSWORD, PASSWORD]), secrets: keeping(kept) });
  expect([node.logins, kept.size]).toEqual([1, 0]);
});
