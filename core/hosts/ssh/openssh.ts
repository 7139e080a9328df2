// The second transport: the system's ssh, for all that the ssh2 library lacks.
import { spawn, type ChildProcess } from 'node:child_process';
import { rmSync } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { codeOf } from '../../errors';
import { serveAskpass } from './askpass';
import { REMOTE_COMMAND, type Channel } from './channel';
import { expandHome, readSshConfig, SYSTEM_SSH_FOLDER } from './config-file';
import { parseAddress, resolveRoute } from './destination';
import { changedHostKey, LoginError, RefusedError, unreachable } from './errors';
import type { Login } from './login';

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
];

export async function openWithOpenssh(
  name: string,
  sshConfig: string | undefined,
  login: Login,
): Promise<Channel> {
  const { alias, user, port } = parseAddress(name);
  const mayBeLax = await maySkipVerification(name, sshConfig);
  const folder = await mkdtemp(join(tmpdir(), 'trellis-ssh-'));
  const askpass = await serveAskpass(folder, name, login);
  const cleanUp = () => {
    askpass.close();
    rmSync(folder, { recursive: true, force: true });
  };
  let config = sshConfig === undefined ? undefined : resolve(expandHome(sshConfig));
  if (mayBeLax) config = await verifyingConfig(folder, config);
  if (login.signal.aborted) cleanUp();
  login.signal.throwIfAborted();

  const options = [
    ...(config === undefined ? [] : ['-F', config]),
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...OVERRIDES.flatMap((override) => ['-o', override]),
  ];
  // In a session of its own, ssh has no terminal to ask on, and Ctrl+C leaves us the link to tidy up with.
  const child = spawn('ssh', ['-T', ...options, '--', alias, REMOTE_COMMAND], {
    env: { ...process.env, ...askpass.env },
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  // A broken pipe means that ssh has ended, which `ended` reports.
  child.stdin.on('error', () => undefined);
  child.stdout.once('data', cleanUp);
  const close = () => {
    cleanUp();
    for (const pipe of child.stdio) pipe?.destroy();
    child.unref();
  };
  const destroy = () => {
    stopWithJumps(child);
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
  await writeFile(path, `StrictHostKeyChecking ask\n${includes.join('')}`);
  return path;
}

function stopWithJumps(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  if (process.platform === 'win32') child.kill();
  else process.kill(-child.pid);
}

function endOf(name: string, child: ChildProcess): Promise<Error | null> {
  let said = '';
  child.stderr?.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-MAX_KEPT_CHARACTERS)));
  return new Promise((settle) => {
    const report = () => settle(child.exitCode === SSH_FAILED_EXIT_CODE ? explain(name, said) : null);
    child.on('close', report).on('exit', () => setTimeout(report, LAST_WORDS_MS).unref());
    child.on('error', (error) => {
      const why = codeOf(error) === 'ENOENT' ? 'it is not on the PATH' : error.message;
      settle(new LoginError(`Cannot run ssh: ${why}.`, 'Install OpenSSH, or use the transport "ssh2".'));
    });
  });
}

function explain(name: string, said: string): Error {
  const lines = said.split(/[\r\n]+/).filter((line) => line.trim() && !/UNKNOWN port 65535/.test(line));
  const words = lines
    .slice(-2)
    .join(' ')
    .replace(/\p{Cc}+/gu, ' ');
  const place = /^Offending \S+ key in (.+?)\r?$/m.exec(said)?.[1];
  if (place !== undefined) {
    const fingerprint = /SHA256:[\w+/]+/.exec(said)?.[0] ?? 'another';
    const host = /^Host key for (\S+) has changed/m.exec(said)?.[1] ?? name;
    const removal = /ssh-keygen -f .+/.exec(said)?.[0] ?? `ssh-keygen -R '${host}'`;
    return changedHostKey(host, fingerprint, place, removal);
  }
  if (/Permission denied \(|Too many authentication failures/.test(said)) {
    return new RefusedError(
      `${name} refused the login. ssh said: "${words}".`,
      'Check your answers, and User and IdentityFile in your SSH config.',
    );
  }
  if (/Host key verification failed|bad configuration option|Bad owner/i.test(said)) {
    return new LoginError(`ssh said: "${words}".`, `Mend that so that "ssh ${name}" works in a terminal.`);
  }
  return unreachable(name, words ? `ssh said "${words}"` : 'the connection closed');
}
