import type { Readable } from 'node:stream';
import type { Login } from './login';

const MAX_KEPT_CHARACTERS = 8192;

/** What ssh says of its own progress and failures. Failures are explained once it has ended. */
const CHATTER =
  /^(debug\d|Warning: |Authenticated |Transferred: |Bytes per second|ssh: |[a-z]\w*_\w+: |muxclient: |channel \d|Control ?[Ss]ocket|Connection (closed|reset|to|timed)|Received disconnect|Disconnected from|Failed to add the host|Load key|no such identity|X11 forwarding|stdio forwarding|Host key verification|\*\* |@|Killed by signal)|Permission denied| line \d+: /;

/**
 * Passes on to the login what ssh, or a ProxyCommand, prints while it logs in. Returns a function that gives
 * the end of all that it printed.
 */
export function overhear(host: string, stderr: Readable, login: Login): () => string {
  let said = '';
  stderr.on('data', (chunk: Buffer) => {
    const text = chunk.toString();
    said = (said + text).slice(-MAX_KEPT_CHARACTERS);
    // ssh ends its own messages and a host's instructions with CR LF, and prints a banner as it came.
    const lines = text.split(/(?<=\n)/).filter((line) => !CHATTER.test(line));
    const kind =
      lines.some((line) => line.endsWith('\r\n')) && !/@{20}/.test(said) ? 'instruction' : 'banner';
    login.hear(host, unescaped(lines.join('')), kind);
  });
  return () => said;
}

/** ssh writes the bytes outside ASCII as octal escapes. */
function unescaped(text: string): string {
  return text.replace(/(\\[23][0-7]{2})+/g, (run) =>
    Buffer.from(
      run
        .split('\\')
        .slice(1)
        .map((octal) => parseInt(octal, 8)),
    ).toString(),
  );
}
