import { resolve } from 'node:path';
import { glob } from 'tinyglobby';

/** The absolute paths that a pattern matches on this machine, in code-unit order. */
export async function globHere(folder: string, pattern: string): Promise<string[]> {
  const matches = await glob(pattern, { cwd: folder, expandDirectories: false, onlyFiles: false, dot: true });
  return matches.map((match) => resolve(folder, match)).sort();
}
