// Files of lines that only grow, and say what the user has accepted.
import { appendFile, mkdir, readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf } from '../../errors';
import { explainWriteError, isMissing } from '../files';
import { LoginError } from './errors';

/** Each line's words. An unreadable file is not an empty one: a changed key would pass for a new one. */
export async function readList(file: string): Promise<string[][]> {
  return (await readText(file)).split('\n').map((line) => line.trim().split(/\s+/));
}

export async function addToList(file: string, words: readonly string[]): Promise<void> {
  const lineBreak = /[^\n]$/.test(await readText(file)) ? '\n' : '';
  try {
    await mkdir(dirname(file), { recursive: true, mode: 0o700 });
    await appendFile(file, `${lineBreak}${words.join(' ')}\n`, { mode: 0o600 });
  } catch (error) {
    throw explainWriteError(error, file);
  }
}

function readText(file: string): Promise<string> {
  return readFile(file, 'utf8').catch((error: unknown) => {
    if (isMissing(error)) return '';
    throw new LoginError(`Cannot read ${file}: ${messageOf(error)}.`, 'Make it readable, then try again.');
  });
}
