// The system's ssh asks its questions by running a program. This one passes them to us over a private socket.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { quoteCommand } from '../quote';
import { asksForPassword, passphraseId, passwordId, type Login } from './login';

const WINDOWS = process.platform === 'win32';

const RELAY = `const socket = require('net').connect(process.env.TRELLIS_ASKPASS);
socket.write(JSON.stringify([process.argv.slice(2).join(' '), process.env.SSH_ASKPASS_PROMPT]) + '\\n');
process.exitCode = 1;
socket.on('error', () => {}).on('data', () => (process.exitCode = 0)).pipe(process.stdout);
`;

export interface Askpass {
  /** The whole environment for ssh, or for a command that may run ssh. */
  readonly env: NodeJS.ProcessEnv;
  /** Only the user may enter it, and it goes with the rest. */
  readonly folder: string;
  readonly close: () => void;
}

/** Answers ssh's questions through `login`, until it is closed or the login fails. */
export async function serveAskpass(host: string, login: Login): Promise<Askpass> {
  const folder = await mkdtemp(join(tmpdir(), 'trellis-ssh-'));
  const relay = join(folder, 'askpass.cjs');
  const program = join(folder, WINDOWS ? 'askpass.cmd' : 'askpass');
  const address = WINDOWS ? `\\\\.\\pipe\\trellis-${randomUUID()}` : join(folder, 'socket');
  // In the editor, this process's executable is Electron.
  const launcher = WINDOWS
    ? `@set ELECTRON_RUN_AS_NODE=1\r\n@"${process.execPath}" "${relay}" %*\r\n`
    : `#!/bin/sh\nELECTRON_RUN_AS_NODE=1 exec ${quoteCommand([process.execPath, relay])} "$@"\n`;
  await Promise.all([writeFile(relay, RELAY), writeFile(program, launcher, { mode: 0o700 })]);

  const server = createServer((socket) => {
    const lines = createInterface({ input: socket.unref() }).on('error', () => socket.destroy());
    lines.once('line', (line) => {
      answer(host, line, login).then(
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
      ...process.env,
      SSH_ASKPASS: program,
      SSH_ASKPASS_REQUIRE: 'force',
      // Before OpenSSH 8.4, ssh uses the program only if it has a display and no terminal.
      DISPLAY: process.env.DISPLAY ?? 'none',
      TRELLIS_ASKPASS: address,
    },
    folder,
    close,
  };
}

async function answer(host: string, line: string, login: Login): Promise<string> {
  const [text, kind] = JSON.parse(line) as [string, string | null];
  if (kind === 'none') {
    login.prompts?.tell(host, text);
    return '';
  }
  const [, address, type, fingerprint] =
    /^The authenticity of host '(\S+?)(?: .*?)?' can't[^]*?(\S+) key fingerprint is:? (\S+?)\.?$/m.exec(
      text,
    ) ?? [];
  if (address && type && fingerprint) {
    await login.confirmHostKey({ host: address, type, fingerprint });
    return 'yes';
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
