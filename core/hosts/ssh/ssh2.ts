// The default transport: SSH spoken by the ssh2 library.
import type { Duplex } from 'node:stream';
import ssh2, { type Client, type ClientChannel, type Prompt } from 'ssh2';
import { codeOf, UserError } from '../../errors';
import { algorithmsFor } from './algorithms';
import { Authentication } from './authentication';
import { REMOTE_COMMAND, type Channel } from './channel';
import { readSshConfig } from './config-file';
import { resolveRoute, type Destination } from './destination';
import { dial } from './dial';
import { LinkLostError, NeedsOpensshError, RefusedError, unreachable } from './errors';
import { readKnownKeys, verifyHostKey, type KnownKey } from './known-hosts';
import type { Login } from './login';

/** How long a goodbye may take before the socket is dropped. */
const CLOSE_GRACE_MS = 500;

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
  for (const hop of route) {
    const known = await readKnownKeys(hop);
    login.signal.throwIfAborted();
    const previous = clients.at(-1);
    const socket = previous ? await forward(previous, hop) : (carrier = await dial(hop, login));
    clients.push(await logIn(hop, known, socket, login));
  }

  const client = clients.at(-1);
  if (!client) throw new Error(`There is no way to ${name}.`);
  const stream = await execute(client, name, Boolean(route.at(-1)?.forwardedAgent));
  return {
    stdin: stream,
    stdout: stream,
    stderr: stream.stderr,
    ended: new Promise((resolve) => {
      const lost = () => resolve(new LinkLostError(name, 'the connection closed'));
      for (const hop of clients) hop.on('error', lost).on('end', lost).on('close', lost);
      stream.on('error', lost).on('close', () => resolve(null));
    }),
    close() {
      client.end().once('close', destroy);
      setTimeout(destroy, CLOSE_GRACE_MS).unref();
    },
    destroy,
  };
}

function execute(client: Client, name: string, agentForward: boolean): Promise<ClientChannel> {
  return new Promise((resolve, reject) => {
    // The library's types leave this option out.
    const options = { agentForward, pty: false };
    client.exec(REMOTE_COMMAND, options, (error, opened) => {
      if (!error) resolve(opened);
      // Like ssh, go on without the agent where the host does not allow it.
      else if (agentForward) resolve(execute(client, name, false));
      else reject(new UserError(`${name} refused to run a command: ${error.message}.`, 'Try again later.'));
    });
  });
}

function logIn(hop: Destination, known: readonly KnownKey[], socket: Duplex, login: Login): Promise<Client> {
  const client = new ssh2.Client();
  const authentication = new Authentication(hop, login);
  return new Promise((resolve, reject) => {
    const fail = (error: Error) => {
      const lacking = /(?:no matching|unknown(?= DH group)) (.+)/i.exec(error.message)?.[1];
      if (error instanceof UserError) reject(error);
      else if (/too many authentication failures/i.test(error.message)) reject(authentication.refusal());
      else if (lacking !== undefined) reject(new NeedsOpensshError(hop.alias, [`the host's ${lacking}`]));
      else reject(unreachable(hop.alias, NETWORK_ERRORS[codeOf(error) ?? ''] ?? error.message));
    };
    client.on('ready', () => resolve(client)).on('error', fail);
    client.on('close', () => fail(new Error('it closed the connection')));
    client.on('banner', (text) => login.hear(hop.alias, text, 'banner'));
    client.on('change password', () =>
      reject(new RefusedError(`Your password on ${hop.alias} has expired.`, 'Log in with ssh to change it.')),
    );
    let accepted: Buffer | undefined;
    client.connect({
      sock: socket,
      username: hop.user,
      agent: hop.forwardedAgent ?? undefined,
      // Its clock would run on while the user looks for a one-time code; the login has its own.
      readyTimeout: 0,
      algorithms: algorithmsFor(hop, known),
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
    onRoundWithoutPrompts(client, (text) => login.hear(hop.alias, text, 'instruction'));
  });
}

/** The library answers such a round by itself, and has no event for it. Device codes come this way. */
function onRoundWithoutPrompts(client: Client, listener: (text: string) => void): void {
  type Round = (protocol: unknown, title: string, instructions: string, prompts?: readonly Prompt[]) => void;
  const internals = client as unknown as { _protocol: { _handlers: { USERAUTH_INFO_REQUEST: Round } } };
  const handlers = internals._protocol._handlers;
  const answer = handlers.USERAUTH_INFO_REQUEST;
  handlers.USERAUTH_INFO_REQUEST = (protocol, title, instructions, prompts) => {
    if (!prompts?.length) listener([title, instructions].filter(Boolean).join('\n'));
    answer(protocol, title, instructions, prompts);
  };
}

function forward(jump: Client, { alias, hostname, port }: Destination): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    jump.forwardOut('127.0.0.1', 0, hostname, port, (error, stream) => {
      if (error) reject(unreachable(alias, `the jump host said "${error.message}"`));
      else resolve(stream);
    });
  });
}
