// The bytes to the first host of a route, for ssh2: a socket, or a ProxyCommand's pipes.
import { spawn } from 'node:child_process';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import { serveAskpass } from './askpass';
import type { Destination } from './destination';
import { explainSsh } from './explain-ssh';
import type { Login } from './login';
import { overhear } from './overhear';
import { endGroup, OWN_GROUP } from './process-group';

/** How long a host may take to accept the TCP connection. */
const CONNECT_TIMEOUT_MS = 20_000;

export async function dial(
  { alias, hostname, port, proxyCommand }: Destination,
  login: Login,
): Promise<Duplex> {
  if (proxyCommand !== null) return runProxy(alias, proxyCommand, login);
  const socket = connect({
    host: hostname,
    port,
    noDelay: true,
    timeout: CONNECT_TIMEOUT_MS,
    signal: login.signal,
  });
  socket.once('timeout', () => socket.destroy(new Error(`no answer within ${CONNECT_TIMEOUT_MS / 1000} s`)));
  return socket.once('connect', () => socket.setTimeout(0));
}

/** The command is often `ssh -W`, which may have questions of its own. */
async function runProxy(name: string, command: string, login: Login): Promise<Duplex> {
  const { env, close } = await serveAskpass(name, login);
  const line = process.platform === 'win32' ? command : `exec ${command}`;
  const child = spawn(line, { ...OWN_GROUP, shell: true, env });
  const said = overhear(name, child.stderr, login);
  const socket = new Duplex({
    read: () => child.stdout.resume(),
    write: (chunk: Buffer, _encoding, done) => child.stdin.write(chunk, () => done()),
    final: (done) => child.stdin.end(done),
    destroy(error, done) {
      endGroup(child);
      close();
      for (const pipe of child.stdio) pipe?.destroy();
      done(error);
    },
  });
  login.signal.addEventListener('abort', () => socket.destroy());
  child.stdout.once('data', close).on('data', (chunk: Buffer) => socket.push(chunk) || child.stdout.pause());
  // The command's end is reported below, with its own words.
  child.stdin.on('error', () => undefined);
  child.on('error', (error) => socket.destroy(error));
  child.on('close', () => socket.destroy(explainSsh(name, said(), 'its ProxyCommand')));
  return socket;
}
