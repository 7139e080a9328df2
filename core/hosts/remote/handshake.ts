import { randomBytes } from 'node:crypto';
import { UserError } from '../../errors';
import type { Channel } from '../ssh/channel';
import { LoginError, SetupError } from '../ssh/errors';
import { LOGIN_TIMEOUT_MS, type Login } from '../ssh/login';
import type { Machine } from './protocol';
import { readerProbe, scriptForReader, startScript } from './start-script';

/** How much of what a login prints is kept, to explain a failure. */
const MAX_TRANSCRIPT_CHARACTERS = 16_384;
const QUOTED_LINES = 6;

/** Starts the helper on a new channel. From then on the channel carries only frames. */
export function startHelper(
  name: string,
  channel: Channel,
  setup: string | null,
  login?: Pick<Login, 'beginStep'>,
): Promise<Machine> {
  const marker = `trellis${randomBytes(8).toString('hex')}`;
  const announcement = new RegExp(`${marker}:([\\w-]+) ?(.*)\\n`);
  let stage = 'shell';
  let printed = '';

  return new Promise((resolve, reject) => {
    const onStage = (next: string, detail: string) => {
      if (stage === 'ready') {
        // Login nodes kill processes that they find too busy, and the shell would go on holding the link.
        if (next === 'ended') channel.destroy();
      } else if (next === 'ready') {
        stage = next;
        channel.stdout.off('data', onOutput).pause();
        resolve(JSON.parse(detail) as Machine);
      } else if (next === 'stdin') {
        channel.stdin.write(readerProbe(marker));
      } else if (next === 'reader') {
        channel.stdin.write(scriptForReader(marker, detail));
      } else if (next !== 'ended') {
        stage = next;
        printed = '';
        login?.beginStep(() => explainDelay(name, stage, printed));
      } else if (stage === 'login') {
        channel.stdin.write(`${marker}\n`);
      } else {
        reject(explain(name, stage, printed, setup));
      }
    };
    const listener = () => {
      let line = '';
      return (chunk: Buffer) => {
        const lines = (line + chunk.toString()).split(/(?<=\n)/);
        line = lines.at(-1)?.endsWith('\n') ? '' : (lines.pop() ?? '').slice(-MAX_TRANSCRIPT_CHARACTERS);
        for (const whole of lines) {
          const [, next, detail = ''] = announcement.exec(whole) ?? [];
          if (next === undefined) printed = (printed + whole).slice(-MAX_TRANSCRIPT_CHARACTERS);
          else onStage(next, detail);
        }
      };
    };
    const onOutput = listener();
    channel.stdout.on('data', onOutput);
    channel.stderr.on('data', listener());
    void channel.ended.then((failure) => reject(failure ?? explain(name, stage, printed, setup)));
    channel.stdin.write(startScript(marker, setup));
  });
}

function lastWords(printed: string): string {
  const words = printed
    .trim()
    .split('\n')
    .slice(-QUOTED_LINES)
    .join(' ')
    .replace(/\p{Cc}+/gu, ' ');
  return words ? ` It said: "${words}".` : '';
}

function explainDelay(name: string, stage: string, printed: string): UserError {
  const what =
    { 'set-up': 'its set-up command', python: 'starting Python' }[stage] ?? "your shell's start-up files";
  return new UserError(
    `${name} accepted the login, but ${what} did not finish within ${LOGIN_TIMEOUT_MS / 1000} s.${lastWords(printed)}`,
    'A file system may be hanging, or a command may be waiting for a terminal. Log in with ssh to see.',
  );
}

function explain(name: string, stage: string, printed: string, setup: string | null): UserError {
  const said = lastWords(printed);
  switch (stage) {
    case 'set-up':
      return new SetupError(
        `The set-up command of ${name} failed: ${setup ?? ''}.${said}`,
        'Mend it so that it works in your login shell there.',
      );
    case 'python':
      return new SetupError(
        `Python 3.6 or later was not found on ${name}.${said}`,
        'Give the host a set-up command that loads it, such as "module load python".',
      );
    case 'closed':
      return new LoginError(
        `Your shell's start-up files or the set-up command on ${name} close every file descriptor, and with them the link.`,
        'Do that only in an interactive shell.',
      );
    default:
      return new UserError(
        `${name} accepted the login, but ran no shell.${said}`,
        `Check that "ssh ${name} sh -c true" works.`,
      );
  }
}
