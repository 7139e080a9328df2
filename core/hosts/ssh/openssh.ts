// The second transport: the system's ssh, for all that the ssh2 library lacks.
import { spawn, type ChildProcess } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { codeOf } from '../../errors';
import { serveAskpass } from './askpass';
import { REMOTE_COMMAND, type Channel } from './channel';
import { expandHome, readSshConfig, SYSTEM_SSH_FOLDER } from './config-file';
import { parseAddress, resolveRoute } from './destination';
import { LoginError } from './errors';
import { explainSsh } from './explain-ssh';
import type { Login } from './login';
import { endGroup, OWN_GROUP } from './process-group';

const SSH_FAILED_EXIT_CODE = 255;
const MAX_KEPT_CHARACTERS = 8192;
/** How long ssh's last words may take to arrive; a ControlMaster that it left behind keeps the pipe open. */
const LAST_WORDS_MS = 200;

/** A config written for interactive logins may ask for things that would break or clash with ours. */
const OVERRIDES = [
  'RemoteCommand=none',
  'ClearAllForwardings=yes',
  'PermitLocalCommand=no',
  'ForwardX11=no',
  'NumberOfPasswordPrompts=1',
  'LogLevel=ERROR',
  // A ControlMaster that we start would otherwise sit on a dead link long after a sleep, and stall each login.
  'ServerAliveInterval=15',
];

export async function openWithOpenssh(
  name: string,
  sshConfig: string | undefined,
  login: Login,
): Promise<Channel> {
  const { alias, user, port } = parseAddress(name);
  const mayBeLax = await maySkipVerification(name, sshConfig);
  const askpass = await serveAskpass(name, login);
  let config = sshConfig === undefined ? undefined : resolve(expandHome(sshConfig));
  if (mayBeLax) config = await verifyingConfig(askpass.folder, config);
  login.signal.throwIfAborted();

  const options = [
    ...(config === undefined ? [] : ['-F', config]),
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...OVERRIDES.flatMap((override) => ['-o', override]),
  ];
  const child = spawn('ssh', ['-T', ...options, '--', alias, REMOTE_COMMAND], {
    ...OWN_GROUP,
    env: askpass.env,
  });
  // A broken pipe means that ssh has ended, which `ended` reports.
  child.stdin.on('error', () => undefined);
  child.stdout.once('data', askpass.close);
  const close = () => {
    askpass.close();
    for (const pipe of child.stdio) pipe?.destroy();
    child.unref();
  };
  const destroy = () => {
    endGroup(child);
    close();
  };
  login.signal.addEventListener('abort', destroy);
  return {
    stdin: child.stdin,
    stdout: child.stdout,
    stderr: child.stderr,
    ended: endOf(name, child),
    close,
    destroy,
  };
}

async function maySkipVerification(name: string, sshConfig: string | undefined): Promise<boolean> {
  const files = await readSshConfig(sshConfig);
  try {
    return resolveRoute(files, name).some(
      (hop) => hop.hostKeyChecking === 'lax' || hop.beyondSsh2.routing.length > 0,
    );
  } catch (error) {
    // A config that we cannot follow is for ssh to judge.
    if (error instanceof LoginError) return true;
    throw error;
  }
}

/** Host keys are verified whatever the config says. Unlike `-o`, a config file reaches the jump hosts too. */
async function verifyingConfig(folder: string, config: string | undefined): Promise<string> {
  const files = config === undefined ? ['~/.ssh/config', join(SYSTEM_SSH_FOLDER, 'ssh_config')] : [config];
  const includes = files.map((file) => `Include "${file.replaceAll('\\', '/')}"\n`);
  const path = join(folder, 'config');
  await writeFile(
    path,
    `StrictHostKeyChecking ask\nNoHostAuthenticationForLocalhost no\n${includes.join('')}`,
  );
  return path;
}

function endOf(name: string, child: ChildProcess): Promise<Error | null> {
  let said = '';
  child.stderr?.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-MAX_KEPT_CHARACTERS)));
  return new Promise((settle) => {
    const report = () => settle(child.exitCode === SSH_FAILED_EXIT_CODE ? explainSsh(name, said) : null);
    child.on('close', report).on('exit', () => setTimeout(report, LAST_WORDS_MS).unref());
    child.on('error', (error) => {
      const why = codeOf(error) === 'ENOENT' ? 'it is not on the PATH' : error.message;
      settle(new LoginError(`Cannot run ssh: ${why}.`, 'Install OpenSSH, or use the transport "ssh2".'));
    });
  });
}
