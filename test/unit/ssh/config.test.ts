import { homedir, userInfo } from 'node:os';
import { execa } from 'execa';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hostNames, readSshConfig } from '../../../core/hosts/ssh/config-file';
import {
  isAddress,
  parseAddress,
  resolveDestination,
  resolveRoute,
} from '../../../core/hosts/ssh/destination';
import { overridesFor } from '../../../core/hosts/ssh/openssh-config';
import { tempProject } from '../../lab/fixtures';
import { findProgram } from '../../lab/requirements';

/** `$DIR` in a file stands for the folder that holds them. */
async function configOf(files: Record<string, string>) {
  const project = tempProject({}, { name: 'ssh' });
  for (const [name, text] of Object.entries(files))
    project.write({ [name]: text.replaceAll('$DIR', project.folder) });
  return { path: project.path('config'), files: await readSshConfig(project.path('config')) };
}

const TANGLED = {
  config: `# Comments, case, = and quotes
include $DIR/conf.d/*.conf $DIR/absent
Host alpha "beta" # a comment
  HostName=%h.Example.org\r
  Port = 2200
  User "first"
  IdentityFile "/keys/with space"
  Include $DIR/inner
Host *.lan !secret.lan gam?a
  user lan
  ProxyCommand nc -x "socks#1" gate 22
  ProxyJump ignored
Host delta
  ProxyJump None
  HostKeyAlias shared
Match host *.EXAMPLE.org user first
  Port 1
  IdentityFile '/keys/matched'
Match !originalhost alpha,beta,delta
  Port 2201
Match final host beta.example.org
  IdentitiesOnly yes
Host alpha.example.*
  IdentityFile /keys/by-real-name
Host *
  User last
  ProxyJump gate,me@second:2222
  IdentityFile /keys/any
  UserKnownHostsFile /known/a "/known/b c"
`,
  'conf.d/2.conf': 'Host included\n  Port 2\n  User two\n',
  'conf.d/.hidden.conf': 'Host included\n  Port 3\n',
  'conf.d/1.conf': 'Host included\n  Port 1\n',
  inner: 'HashKnownHosts yes\nHost never\n  Port 9\n',
};

describe('the SSH config', () => {
  const names = ['alpha', 'beta', 'other@beta', 'a.lan', 'secret.lan', 'gamma', 'delta', 'included', 'never'];
  test.skipIf(!findProgram('ssh')).each(names)('gives %s what ssh -G gives it', async (name) => {
    const { path, files } = await configOf(TANGLED);
    const { stdout } = await execa('ssh', ['-F', path, '-G', name]);
    const values = (key: string) =>
      [...stdout.matchAll(new RegExp(`^${key} (.*)$`, 'gm'))].map(([, value]) => value);
    const found = resolveDestination(files, name);
    expect(found).toMatchObject({
      hostname: values('hostname')[0],
      port: Number(values('port')[0]),
      user: values('user')[0],
      identityFiles: values('identityfile'),
      identitiesOnly: values('identitiesonly')[0] === 'yes',
      hashKnownHosts: values('hashknownhosts')[0] === 'yes',
      proxyCommand: values('proxycommand')[0] ?? null,
      proxyJump: values('proxyjump')[0]?.split(',') ?? [],
      userKnownHosts: ['/known/a', '/known/b c'],
    });
  });

  test('lists the hosts that it names, included ones too', async () => {
    expect(hostNames((await configOf(TANGLED)).files)).toEqual([
      'included',
      'alpha',
      'beta',
      'never',
      'delta',
    ]);
  });

  test('leads through the jump hosts of the first jump host', async () => {
    const { files } = await configOf({ config: 'Host c\nProxyJump b,me@[::1]:2022\nHost b\nProxyJump a\n' });
    expect(resolveRoute(files, 'c').map(({ hostKeyName }) => hostKeyName)).toEqual([
      'a',
      'b',
      '[::1]:2022',
      'c',
    ]);
  });

  test("reads ssh's rarer spellings", async () => {
    const config = `Host far
Port ssh
ProxyJump CORP\\me@a,CORP\\\\you@b:ssh
IdentityFile2 ~${userInfo().username}/key
ChallengeResponseAuthentication no
KbdInteractiveAuthentication yes`;
    expect(resolveRoute((await configOf({ config })).files, 'far')).toMatchObject([
      { user: 'CORP\\me' },
      { user: 'CORP\\you', port: 22 },
      { port: 22, identityFiles: [`${homedir()}/key`], methods: ['publickey', 'password'] },
    ]);
  });

  test.each(['UserKnownHostsFile /k', 'RevokedHostKeys /k', 'HostKeyAlgorithms ssh-ed25519'])(
    'does not guess at a condition on %s',
    async (line) => {
      const { files } = await configOf({ config: `Match exec "at-work"\n${line}` });
      expect(resolveDestination(files, 'host').beyondSsh2.routing).toEqual(['Match exec']);
    },
  );

  test.each([
    ['linux', 'auto', []],
    ['linux', 'autoask', ['ControlMaster=no']],
    ['win32', 'auto', ['ControlMaster=no', 'ControlPath=none']],
  ] as const)('on %s, ControlMaster %s is overridden by %j', (platform, mode, expected) => {
    const settings = new Map(Object.entries({ controlmaster: mode, controlpath: '/socket' }));
    const overrides = overridesFor({ alias: 'host', settings }, platform);
    expect(overrides.filter((line) => line.startsWith('Control'))).toEqual(expected);
  });

  test('refuses circles', async () => {
    await expect(configOf({ config: 'Include $DIR/config' })).rejects.toThrow('more than 16 deep');
    const { files } = await configOf({ config: 'ProxyJump gate' });
    expect(() => resolveRoute(files, 'host')).toThrow('more than 10 jump hosts');
  });

  test('leaves a condition to the system ssh only where the way to the host depends on it', async () => {
    const config = 'Match host far exec "on-vpn"\nProxyJump gate\nMatch exec "is-mac"\nAddKeysToAgent yes\n';
    const { files } = await configOf({ config });
    expect(['far', 'near'].map((name) => resolveDestination(files, name).beyondSsh2.routing)).toEqual([
      ['Match exec'],
      [],
    ]);
  });

  test('remembers a condition on which only the choice of keys depends', async () => {
    const { files } = await configOf({ config: 'Match exec "is-mac"\nIdentityAgent ~/agent\n' });
    expect(resolveDestination(files, 'host').beyondSsh2).toEqual({ routing: [], login: ['Match exec'] });
  });

  test('is read whatever it holds', async () => {
    const words = [
      'Host',
      'Match',
      'User',
      'IdentityFile',
      'ProxyCommand',
      'host',
      '!',
      '*',
      '"',
      "'",
      '\\',
      '%',
      '=',
      '#',
      ' ',
      '\n',
      '(',
      'x',
    ];
    const project = tempProject();
    const property = fc.asyncProperty(
      fc.array(fc.constantFrom(...words), { maxLength: 60, size: 'max' }),
      async (parts) => {
        project.write({ config: parts.join('') });
        expect(resolveDestination(await readSshConfig(project.path('config')), 'x').port).toBe(22);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('a typed host', () => {
  test.each([
    ['login.example.org', { alias: 'login.example.org' }],
    ['me@uni.edu@login:2222', { alias: 'login', user: 'me@uni.edu', port: 2222 }],
    ['ssh://me@[::1]:22', { alias: '::1', user: 'me', port: 22 }],
  ])('may be %s', (name, address) => expect(parseAddress(name)).toEqual(address));

  test.each(['', '-oProxyCommand=x', 'me@-x', '-l@x', 'a b', 'a;b', '$(id)', '`id`@x', 'a\n', 'ssh me@x'])(
    'may not be %j',
    (name) => expect(isAddress(name)).toBe(false),
  );
});
