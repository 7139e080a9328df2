// The default transport: SSH spoken by the ssh2 library.
import { spawn } from 'node:child_process';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import ssh2, { type Client, type ClientChannel, type ServerHostKeyAlgorithm } from 'ssh2';
import { codeOf, UserError } from '../../errors';
import { Authentication } from './authentication';
import { REMOTE_COMMAND, type Channel } from './channel';
import { readSshConfig } from './config-file';
import { resolveRoute, type Destination } from './destination';
import { LinkLostError, NeedsOpensshError, RefusedError, unreachable } from './errors';
import { readKnownKeys, verifyHostKey, type KnownKey } from './known-hosts';
import type { Login } from './login';

/** How long a host may take to accept the TCP connection. */
export const CONNECT_TIMEOUT_MS = 20_000;
/** How long a goodbye may take before the socket is dropped. */
const CLOSE_GRACE_MS = 500;

const HOST_KEY_ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];

const NETWORK_ERRORS: Readonly<Record<string, string>> = {
  ENOTFOUND: 'no machine has that name',
  EAI_AGAIN: 'its name could not be looked up',
  ECONNREFUSED: 'nothing listens on its port',
};

export async function openWithSsh2(
  name: string,
  sshConfig: string | undefined,
  login: Login,
): Promise<Channel> {
  const route = resolveRoute(await readSshConfig(sshConfig), name);
  const beyond = route.flatMap((hop) => hop.beyondSsh2.routing);
  if (beyond.length > 0) throw new NeedsOpensshError(name, [...new Set(beyond)]);

  const clients: Client[] = [];
  let carrier: Duplex | undefined;
  const destroy = () => carrier?.destroy();
  login.signal.addEventListener('abort', destroy);
  for (const hop of route) {
    const known = await readKnownKeys(hop);
    login.signal.throwIfAborted();
    const previous = clients.at(-1);
    const socket = previous ? await forward(previous, hop) : (carrier = dial(hop));
    clients.push(await logIn(hop, known, socket, login));
  }

  const stream = await new Promise<ClientChannel>((resolve, reject) => {
    clients.at(-1)?.exec(REMOTE_COMMAND, (error, opened) => {
      if (error)
        reject(new UserError(`${name} refused to run a command: ${error.message}.`, 'Try again later.'));
      else resolve(opened);
    });
  });
  return {
    stdin: stream,
    stdout: stream,
    stderr: stream.stderr,
    ended: new Promise((resolve) => {
      const lost = () => resolve(new LinkLostError(name, 'the connection closed'));
      for (const client of clients) client.on('error', lost).on('end', lost).on('close', lost);
      stream.on('error', lost).on('close', () => resolve(null));
    }),
    close() {
      clients.at(-1)?.end();
      clients.at(-1)?.once('close', destroy);
      setTimeout(destroy, CLOSE_GRACE_MS).unref();
    },
    destroy,
  };
}

function logIn(hop: Destination, known: readonly KnownKey[], socket: Duplex, login: Login): Promise<Client> {
  const client = new ssh2.Client();
  const authentication = new Authentication(hop, login);
  return new Promise((resolve, reject) => {
    const fail = (error: Error) => {
      if (/too many authentication failures/i.test(error.message)) reject(authentication.refusal());
      else reject(unreachable(hop.alias, NETWORK_ERRORS[codeOf(error) ?? ''] ?? error.message));
    };
    client.on('ready', () => resolve(client)).on('error', fail);
    client.on('close', () => fail(new Error('it closed the connection')));
    client.on('banner', (text) => (authentication.banner += text));
    client.on('change password', () =>
      reject(new RefusedError(`Your password on ${hop.alias} has expired.`, 'Log in with ssh to change it.')),
    );
    let accepted: Buffer | undefined;
    client.connect({
      sock: socket,
      username: hop.user,
      // Its clock would run on while the user looks for a one-time code; the login has its own.
      readyTimeout: 0,
      algorithms: { serverHostKey: preferKnown(known) },
      hostVerifier(key: Buffer, verdict: (trusted: boolean) => void) {
        // Long sessions exchange keys again.
        if (accepted) {
          verdict(accepted.equals(key));
          return;
        }
        verifyHostKey(hop, known, key, login)
          .then(() => {
            accepted = key;
            verdict(true);
          })
          .catch(reject);
      },
      authHandler(offered, partial, proceed) {
        authentication.next(offered, partial).then(proceed).catch(reject);
      },
    });
  });
}

function preferKnown(known: readonly KnownKey[]): ServerHostKeyAlgorithm[] {
  const isKnown = (algorithm: string) =>
    known.some(({ marker, type }) => !marker && type === algorithm.replace(/^rsa-sha2.*/, 'ssh-rsa'));
  return HOST_KEY_ALGORITHMS.toSorted((a, b) => Number(isKnown(b)) - Number(isKnown(a)));
}

function dial({ hostname, port, proxyCommand }: Destination): Duplex {
  if (proxyCommand !== null) return runProxy(proxyCommand);
  const socket = connect({ host: hostname, port, noDelay: true, timeout: CONNECT_TIMEOUT_MS });
  socket.once('timeout', () => socket.destroy(new Error(`no answer within ${CONNECT_TIMEOUT_MS / 1000} s`)));
  return socket.once('connect', () => socket.setTimeout(0));
}

function runProxy(command: string): Duplex {
  const child = spawn(process.platform === 'win32' ? command : `exec ${command}`, {
    shell: true,
    windowsHide: true,
  });
  let said = '';
  child.stderr.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-1000)));
  const socket = new Duplex({
    read: () => child.stdout.resume(),
    write: (chunk: Buffer, _encoding, done) => child.stdin.write(chunk, () => done()),
    final: (done) => child.stdin.end(done),
    destroy(error, done) {
      child.kill();
      for (const pipe of child.stdio) pipe?.destroy();
      done(error);
    },
  });
  child.stdout.on('data', (chunk: Buffer) => socket.push(chunk) || child.stdout.pause());
  // The command's end is reported below, with its own words.
  child.stdin.on('error', () => undefined);
  child.on('error', (error) => socket.destroy(error));
  child.on('close', () => socket.destroy(new Error(`its ProxyCommand ended${said && `: ${said.trim()}`}`)));
  return socket;
}

function forward(jump: Client, { alias, hostname, port }: Destination): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    jump.forwardOut('127.0.0.1', 0, hostname, port, (error, stream) => {
      if (error) reject(unreachable(alias, `the jump host said "${error.message}"`));
      else resolve(stream);
    });
  });
}
