// What the system's ssh makes of the user's config, and what Trellis puts in front of it.
import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isNowhere } from './accepted-keys';
import { SYSTEM_SSH_FOLDER } from './config-file';
import { MAX_JUMP_HOSTS, parseAddress, tooManyJumps } from './destination';
import { cannotRunSsh, explainSsh } from './explain-ssh';

/** A host on the way, with its settings as `ssh -G` prints them. */
export interface Hop {
  readonly alias: string;
  readonly settings: ReadonlyMap<string, string>;
}

interface Asking {
  readonly config: string | undefined;
  readonly env: NodeJS.ProcessEnv;
  readonly signal: AbortSignal;
}

/** A config written for interactive logins may ask for things that would break or clash with ours. */
const OVERRIDES = [
  'RemoteCommand=none',
  'ClearAllForwardings=yes',
  'PermitLocalCommand=no',
  'NumberOfPasswordPrompts=1',
  // Any quieter, and ssh keeps a login's instructions to itself.
  'LogLevel=INFO',
];

/** The host itself, and then its jump hosts. Only ssh can judge every `Match`. */
export async function askForRoute(name: string, asking: Asking): Promise<[Hop, ...Hop[]]> {
  const route: [Hop, ...Hop[]] = [await askForHop(name, asking)];
  for (let first: Hop | undefined = route[0]; first;) {
    if (route.length > MAX_JUMP_HOSTS + 1) throw tooManyJumps(name);
    const names: string[] = first.settings.get('proxyjump')?.split(',') ?? [];
    const jumps = await Promise.all(names.map((jump) => askForHop(jump, asking)));
    route.push(...jumps);
    [first] = jumps;
  }
  return route;
}

/** ssh's arguments up to and including the host. */
export function sshArguments(
  name: string,
  config: string | undefined,
  overrides: readonly string[],
): string[] {
  const { alias, user, port } = parseAddress(name);
  return [
    ...(config === undefined ? [] : ['-F', config]),
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...overrides.flatMap((override) => ['-o', override]),
    '--',
    alias,
  ];
}

/** A ControlMaster that we start serves the user's own later logins, so it keeps what those need. */
export function overridesFor({ settings }: Hop, platform = process.platform): string[] {
  const master = settings.has('controlpath') ? (settings.get('controlmaster') ?? 'false') : 'false';
  // Windows' ssh fails on a ControlPath, and a master that asks would go on asking us after we are gone.
  const mayServe = platform !== 'win32' && master !== 'false' && !master.endsWith('ask');
  return [
    ...OVERRIDES,
    ...(mayServe ? [] : ['ControlMaster=no', 'ForwardX11=no']),
    ...(platform === 'win32' ? ['ControlPath=none'] : []),
    // A master would otherwise sit on a dead link long after a sleep, and stall each login.
    ...(settings.get('serveraliveinterval') === '0' ? ['ServerAliveInterval=15'] : []),
  ];
}

/** The names, as ssh's question gives them, of the hosts whose accepted keys ssh would throw away. */
export function forgetfulNames(route: readonly Hop[]): Set<string> {
  const names = route.filter(keepsNoKeys).map(({ settings }) => {
    const [hostname = '', port = '22'] = [settings.get('hostname'), settings.get('port')];
    return settings.get('hostkeyalias') ?? (port === '22' ? hostname : `[${hostname}]:${port}`);
  });
  return new Set(names);
}

/**
 * The config to use: the user's, behind settings that raise the checking of host keys where it is lax. They
 * never lower it. Unlike `-o`, a config file reaches the jump hosts too.
 */
export async function raisedConfig(
  route: readonly Hop[],
  config: string | undefined,
  folder: string,
): Promise<string | undefined> {
  const blocks = route.flatMap((hop) => {
    const { alias, settings } = hop;
    const level = (other: Hop) => other.settings.get('stricthostkeychecking') ?? '';
    const isStrict = route.some((other) => other.alias === alias && level(other) === 'true');
    const lines = [
      !['true', 'ask'].includes(level(hop)) && `StrictHostKeyChecking ${isStrict ? 'yes' : 'ask'}`,
      settings.get('nohostauthenticationforlocalhost') === 'yes' && 'NoHostAuthenticationForLocalhost no',
      // With no file at all, ssh refuses a new key without asking.
      settings.get('userknownhostsfile') === 'none' && 'UserKnownHostsFile /dev/null',
      hop !== route[0] &&
        /^(QUIET|SILENT|FATAL|ERROR)$/.test(settings.get('loglevel') ?? '') &&
        'LogLevel INFO',
    ].filter(Boolean);
    return lines.length > 0 ? [`Host ${alias}`, ...lines] : [];
  });
  if (blocks.length === 0) return config;
  const files = config === undefined ? ['~/.ssh/config', join(SYSTEM_SSH_FOLDER, 'ssh_config')] : [config];
  // Include takes a pattern, and passes in silence over one that matches nothing.
  const includes = files.map((file) => `Include "${file.replaceAll('\\', '/').replace(/[[*?]/g, '[$&]')}"`);
  const path = join(folder, 'config');
  await writeFile(path, [...blocks, 'Host *', ...includes, ''].join('\n'));
  return path;
}

function keepsNoKeys({ settings }: Hop): boolean {
  return isNowhere(settings.get('userknownhostsfile')?.split(' ')[0] ?? 'none');
}

function askForHop(name: string, { config, env, signal }: Asking): Promise<Hop> {
  const { alias } = parseAddress(name);
  const words = ['-G', '-T', ...sshArguments(name, config, [])];
  return new Promise((resolve, reject) => {
    execFile('ssh', words, { env, signal, windowsHide: true }, (error, stdout, stderr) => {
      if (error) {
        reject(
          typeof error.code === 'number' ? explainSsh(name, stderr, 'ssh', 'config') : cannotRunSsh(error),
        );
        return;
      }
      const pairs = [...stdout.matchAll(/^(\w+) (.*)$/gm)].map(
        ([, key = '', value = '']) => [key, value] as const,
      );
      resolve({ alias, settings: new Map(pairs) });
    });
  });
}
