import { createInterface } from 'node:readline/promises';
import { CancelledError } from '../core/errors';
import type { GlobalOptions } from './options';

export function canPrompt(options: GlobalOptions): boolean {
  return !options.script && process.stdin.isTTY && process.stderr.isTTY;
}

/** Asks on stderr, which leaves stdout to the verb's result. */
export async function ask(question: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<never>((_, reject) =>
    terminal.once('close', () => reject(new CancelledError())),
  );
  try {
    return (await Promise.race([terminal.question(`${question} `), closed])).trim();
  } finally {
    terminal.close();
  }
}

export async function confirm(question: string): Promise<boolean> {
  return /^y(es)?$/i.test(await ask(`${question} [y/N]`));
}
