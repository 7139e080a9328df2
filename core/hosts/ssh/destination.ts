import { join } from 'node:path';
import { expandHome, SYSTEM_SSH_FOLDER, systemTable, type ConfigFile } from './config-file';
import { LoginError } from './errors';
import { expandTokens, Settings } from './settings';

export const MAX_JUMP_HOSTS = 10;

/** What the SSH config says about one host. */
export interface Destination {
  readonly alias: string;
  readonly hostname: string;
  readonly port: number;
  readonly user: string;
  readonly identityFiles: readonly string[];
  readonly identitiesOnly: boolean;
  readonly kerberos: boolean;
  readonly agent: string | null;
  /** The agent that commands on the host may use, such as the clone of a private repository. */
  readonly forwardedAgent: string | null;
  /** The ways to log in that are allowed, best first. */
  readonly methods: readonly string[];
  /** The name under which its key is recorded. */
  readonly hostKeyName: string;
  readonly userKnownHosts: readonly string[];
  readonly globalKnownHosts: readonly string[];
  readonly hashKnownHosts: boolean;
  /** Whether an unknown key is refused without a question. No setting makes Trellis accept one unasked. */
  readonly strictHostKeys: boolean;
  /** As written; empty for the default. */
  readonly hostKeyAlgorithms: string;
  readonly requiredRsaBits: number;
  readonly proxyJump: readonly string[];
  readonly proxyCommand: string | null;
  /** Settings that ssh2 cannot follow. Without the `routing` ones it might reach the wrong host. */
  readonly beyondSsh2: { readonly routing: readonly string[]; readonly login: readonly string[] };
}

export interface Address {
  readonly alias: string;
  readonly user?: string;
  readonly port?: number;
}

const DEFAULT_KEYS = ['id_rsa', 'id_ecdsa', 'id_ecdsa_sk', 'id_ed25519', 'id_ed25519_sk'];
const ADDRESS =
  /^(?:ssh:\/\/)?(?:([\p{L}\w](?:\\{0,2}[\p{L}\w.@+-])*)@)?(?:\[([\w:.]+)\]|([\p{L}\w][\p{L}\w.+/-]*))(?::(\w+))?$/u;

/** Reads `host`, `user@host` or `user@host:port`. Nothing in it can be taken for an option or by a shell. */
export function parseAddress(name: string): Address {
  const [, user, literal, alias = literal, port] = ADDRESS.exec(name) ?? [];
  if (alias === undefined) {
    throw new LoginError(
      `${JSON.stringify(name)} is not the name of an SSH host.`,
      'Give a host of your SSH config, user@host or user@host:port.',
    );
  }
  // In a ProxyJump, the backslash of DOMAIN\me is often doubled for the shell that ssh starts.
  return {
    alias,
    user: user?.replaceAll('\\\\', '\\'),
    port: port === undefined ? undefined : parsePort(port, alias),
  };
}

export function isAddress(name: string): boolean {
  return ADDRESS.test(name);
}

/** The jump hosts in the order in which they are reached, and then the host itself. */
export function resolveRoute(files: readonly ConfigFile[], name: string): Destination[] {
  const route = [resolveDestination(files, name)];
  // As in OpenSSH, only the first of several jump hosts is reached by its own proxy settings.
  for (let jumps = route[0]?.proxyJump ?? []; jumps.length > 0; jumps = route[0]?.proxyJump ?? []) {
    route.unshift(...jumps.map((jump) => resolveDestination(files, jump)));
    if (route.length > MAX_JUMP_HOSTS + 1) throw tooManyJumps(name);
  }
  return route;
}

export function tooManyJumps(name: string): LoginError {
  return new LoginError(
    `The way to ${name} leads through more than ${MAX_JUMP_HOSTS} jump hosts.`,
    'Look for a ProxyJump that applies to the jump host itself.',
  );
}

export function resolveDestination(files: readonly ConfigFile[], name: string): Destination {
  const address = parseAddress(name);
  const { alias } = address;
  const settings = new Settings(alias, address.user);
  settings.read(files);

  const { hostname, user } = settings;
  const port = address.port ?? parsePort(settings.word('port') ?? '22', alias);
  const tokens = {
    h: hostname,
    p: String(port),
    r: user,
    n: alias,
    k: settings.word('hostkeyalias') ?? alias,
  };
  const path = (word: string) =>
    expandHome(expandTokens(word, tokens)).replace(
      /\$\{(\w+)\}/g,
      (_, key: string) => process.env[key] ?? '',
    );
  const paths = (words: readonly string[]) => words.filter((word) => word !== 'none').map(path);
  const knownHosts = (keyword: string, fallback: string) =>
    paths(settings.first.get(keyword)?.words ?? [fallback, `${fallback}2`]);
  const { identityFiles } = settings;
  const proxy = settings.first.get('proxy');
  const proxyOf = (keyword: string) => (proxy?.keyword === keyword && settings.isOn('proxy') ? proxy : null);
  const command = proxyOf('proxycommand')?.text;
  const agent = agentOf(settings.word('identityagent') ?? 'SSH_AUTH_SOCK', path);
  const forwarded = settings.word('forwardagent') ?? 'no';

  return {
    alias,
    hostname,
    port,
    user,
    identityFiles: paths(
      identityFiles.size > 0 ? [...identityFiles] : DEFAULT_KEYS.map((key) => `~/.ssh/${key}`),
    ),
    identitiesOnly: settings.isOn('identitiesonly'),
    kerberos: settings.isOn('gssapiauthentication'),
    agent,
    forwardedAgent: /^(yes|true)$/i.test(forwarded)
      ? agent
      : settings.isOn('forwardagent')
        ? agentOf(forwarded, path)
        : null,
    methods: methodsOf(settings),
    hostKeyName:
      settings.word('hostkeyalias')?.toLowerCase() ?? (port === 22 ? hostname : `[${hostname}]:${port}`),
    userKnownHosts: knownHosts('userknownhostsfile', '~/.ssh/known_hosts'),
    globalKnownHosts: knownHosts('globalknownhostsfile', join(SYSTEM_SSH_FOLDER, 'ssh_known_hosts')),
    hashKnownHosts: settings.isOn('hashknownhosts'),
    strictHostKeys: /^(yes|true)$/i.test(settings.word('stricthostkeychecking') ?? ''),
    hostKeyAlgorithms: settings.word('hostkeyalgorithms') ?? '',
    requiredRsaBits: Number(settings.word('requiredrsasize') ?? 1024),
    proxyJump: expandTokens(proxyOf('proxyjump')?.words[0] ?? '', tokens)
      .split(',')
      .filter(Boolean),
    proxyCommand: command === undefined ? null : expandTokens(command, tokens),
    beyondSsh2: {
      routing: [
        ...settings.undecided.routing,
        ...settings.used(['CanonicalizeHostname', 'ProxyUseFdpass', 'KnownHostsCommand', 'RevokedHostKeys']),
      ],
      login: [
        ...settings.undecided.login,
        ...settings.used(['CertificateFile', 'PKCS11Provider']),
        // Windows' ssh cannot share a login either.
        ...(process.platform === 'win32' ? [] : settings.used(['ControlPath'])),
      ],
    },
  };
}

function parsePort(text: string, alias: string): number {
  const port = /^\d+$/.test(text) ? Number(text) : portOfService(text);
  if (Number.isInteger(port) && port > 0 && port < 65_536) return port;
  throw new LoginError(`${text} is not a port, for the host ${alias}.`, 'Give a number from 1 to 65535.');
}

function portOfService(name: string): number {
  if (name === 'ssh') return 22;
  const rows = systemTable('/etc/services', /\s*#.*|\s+/);
  return parseInt(rows.find((row) => row[1]?.endsWith('/tcp') && row.includes(name))?.[1] ?? '');
}

function agentOf(word: string, path: (word: string) => string): string | null {
  if (word === 'none') return null;
  const variable = word === 'SSH_AUTH_SOCK' ? word : /^\$(\w+)$/.exec(word)?.[1];
  if (variable === undefined) return path(word);
  return process.env[variable] ?? (process.platform === 'win32' ? '\\\\.\\pipe\\openssh-ssh-agent' : null);
}

function methodsOf(settings: Settings): string[] {
  const switches = {
    publickey: 'pubkeyauthentication',
    'keyboard-interactive': 'kbdinteractiveauthentication',
    password: 'passwordauthentication',
  };
  const allowed = Object.entries(switches).flatMap(([method, key]) =>
    settings.isOn(key, 'yes') ? method : [],
  );
  const preferred = settings.word('preferredauthentications')?.split(',') ?? allowed;
  return preferred.filter((method) => allowed.includes(method));
}
