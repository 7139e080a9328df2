import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { CancelledError } from '../../core/errors';
import { describeOthers, type Prompts } from '../../core/hosts/ssh/login';
import type { GlobalOptions } from '../options';
import { printable } from '../output';
import { canPrompt } from '../prompt';

/** A login's questions on the terminal, if there is one. Its instructions are printed in any case. */
export function terminalPrompts(options: GlobalOptions): Prompts {
  const tell: Prompts['tell'] = (host, text) => console.error(lines(`(${host}) ${text}`));
  if (!canPrompt(options)) return { tell };
  return {
    ask({ host, text, instructions, echo = false }, signal) {
      if (instructions) console.error(lines(instructions));
      return readLine(`(${host}) ${lines(text).trimEnd()} `, echo, signal);
    },
    async trust(key, signal) {
      const { host, type, fingerprint } = key;
      console.error(
        lines(
          `The host key of ${host} is not known yet:\n  ${type} ${fingerprint}\n${describeOthers(key)}`.trim(),
        ),
      );
      const question = 'Is it the one that the administrators publish? [y/N] ';
      return /^y(es)?$/i.test((await readLine(question, true, signal)).trim());
    },
    tell,
  };
}

/** Unlike `ask`, it can hide what is typed, and keeps a password's outer spaces. */
async function readLine(question: string, echo: boolean, signal: AbortSignal): Promise<string> {
  const output = echo ? process.stderr : new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  const closed = new Promise<never>((_, reject) =>
    terminal.once('close', () => reject(new CancelledError())),
  );
  if (!echo) process.stderr.write(question);
  try {
    return await Promise.race([terminal.question(question, { signal }), closed]);
  } finally {
    terminal.close();
    if (!echo) process.stderr.write('\n');
  }
}

function lines(text: string): string {
  return text.split(/\r?\n/).map(printable).join('\n');
}
