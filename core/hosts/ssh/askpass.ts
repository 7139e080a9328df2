// The system's ssh asks its questions by running a program. This one passes them to us over a private socket.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { explainWriteError, isExecutable } from '../files';
import { userEnvironment, WINDOWS } from '../programs';
import { userFolder } from '../user-folder';
import { confirmOnce } from './accepted-keys';
import { LoginError } from './errors';
import { asksForPassword, passphraseId, passwordId, type Login } from './login';

const RELAY = `const socket = require('net').connect(process.env.TRELLIS_ASKPASS);
socket.write(JSON.stringify([process.argv.slice(2).join(' '), process.env.SSH_ASKPASS_PROMPT]) + '\\n');
process.exitCode = 1;
socket.on('error', () => {}).on('data', () => (process.exitCode = 0)).pipe(process.stdout);
`;

/**
 * Paths come in variables, because cmd reads a batch file in the OEM code page. In the editor the executable is
 * Electron; only the relay is told to make it Node, and not ssh or the user's ProxyCommand.
 */
const LAUNCHER = WINDOWS
  ? '@set ELECTRON_RUN_AS_NODE=1\r\n@"%TRELLIS_ASKPASS_NODE%" "%TRELLIS_ASKPASS_RELAY%" %*\r\n'
  : '#!/bin/sh\nELECTRON_RUN_AS_NODE=1 exec "$TRELLIS_ASKPASS_NODE" "$TRELLIS_ASKPASS_RELAY" "$@"\n';
const LAUNCHER_NAME = WINDOWS ? 'askpass.cmd' : 'askpass';

/** A socket's whole path must fit in 104 bytes on macOS. */
const MAX_FOLDER_BYTES = 75;

export interface Askpass {
  /** The whole environment for ssh, or for a command that may run ssh. */
  readonly env: NodeJS.ProcessEnv;
  /** Only the user may enter it, and it goes with the rest. */
  readonly folder: string;
  readonly close: () => void;
}

/**
 * Answers ssh's questions through `login`, until it is closed or the login fails. `isForgetful` tells the hosts
 * whose keys ssh will not record.
 */
export async function serveAskpass(
  host: string,
  login: Login,
  isForgetful: (name: string) => boolean = () => false,
): Promise<Askpass> {
  const folder = await folderWithLauncher();
  const relay = join(folder, 'askpass.cjs');
  const address = WINDOWS ? `\\\\.\\pipe\\trellis-${randomUUID()}` : join(folder, 'socket');
  await writeFile(relay, RELAY);

  const server = createServer((socket) => {
    const lines = createInterface({ input: socket.unref() }).on('error', () => socket.destroy());
    lines.once('line', (line) => {
      answer(host, line, login, isForgetful).then(
        (text) => socket.end(`${text}\n`),
        // The socket stays open until ssh is killed: it would send a missing answer as an empty password.
        (error: unknown) => login.abort(error),
      );
    });
  });
  await once(server.listen(address), 'listening');
  const close = () => {
    server.close();
    rmSync(folder, { recursive: true, force: true });
  };
  if (login.signal.aborted) close();
  login.signal.throwIfAborted();
  login.signal.addEventListener('abort', close);
  return {
    env: {
      ...userEnvironment(),
      SSH_ASKPASS: join(folder, LAUNCHER_NAME),
      SSH_ASKPASS_REQUIRE: 'force',
      // Before OpenSSH 8.4, ssh uses the program only if it has a display and no terminal.
      DISPLAY: process.env.DISPLAY ?? 'none',
      TRELLIS_ASKPASS: address,
      TRELLIS_ASKPASS_NODE: process.execPath,
      TRELLIS_ASKPASS_RELAY: relay,
    },
    folder,
    close,
  };
}

/** Where programs may run, if there is such a place: a login by key needs none. */
async function folderWithLauncher(): Promise<string> {
  const create = async (parent: string) => {
    await mkdir(parent, { recursive: true, mode: 0o700 });
    const folder = await mkdtemp(join(parent, 'trellis-ssh-'));
    await writeFile(join(folder, LAUNCHER_NAME), LAUNCHER, { mode: 0o700 });
    return folder;
  };
  for (const parent of WINDOWS ? [] : [tmpdir(), process.env.XDG_RUNTIME_DIR, userFolder(), '/tmp']) {
    if (!parent || Buffer.byteLength(parent) > MAX_FOLDER_BYTES) continue;
    const folder = await create(parent).catch(() => undefined);
    if (folder === undefined) continue;
    if (isExecutable(join(folder, LAUNCHER_NAME))) return folder;
    await rm(folder, { recursive: true });
  }
  return create(tmpdir()).catch((error: unknown) => {
    throw explainWriteError(error, tmpdir());
  });
}

async function answer(
  host: string,
  line: string,
  login: Login,
  isForgetful: (name: string) => boolean,
): Promise<string> {
  const [text, kind] = JSON.parse(line) as [string, string | null];
  if (kind === 'none') {
    login.hear(host, text, 'instruction');
    return '';
  }
  const [, address, type, fingerprint] =
    /^The authenticity of host '(\S+?)(?: .*?)?' can't[^]*?(\S+) key fingerprint is:? (\S+?)\.?$/m.exec(
      text,
    ) ?? [];
  if (address && type && fingerprint) {
    const key = { host: address, type, fingerprint };
    await (isForgetful(address) ? confirmOnce(address, key, login) : login.confirmHostKey(key));
    return 'yes';
  }
  // Windows' cmd may pass on only a question's first line.
  if (text.startsWith('The authenticity of host')) {
    throw new LoginError(
      `A host key on the way to ${host} is not known, and ssh did not pass on its fingerprint.`,
      `Run "ssh ${host}" in a terminal once, to check and accept it.`,
    );
  }
  return login.ask({ host, text, echo: /\(yes\/no/.test(text) }, secretIdOf(text));
}

function secretIdOf(prompt: string): string | undefined {
  const file = /^Enter passphrase for key '(.+)':\s*$/.exec(prompt)?.[1];
  if (file !== undefined) return passphraseId(file);
  const [, user, host, question = 'password'] =
    /^(\S+)@(\S+)'s password:\s*$/.exec(prompt) ?? /^\((\S+)@(\S+)\) (.*)$/.exec(prompt) ?? [];
  return user && host && asksForPassword(question) ? passwordId(user, host) : undefined;
}
