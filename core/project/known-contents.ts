// The hashes of a project's files, kept between launches so that an unchanged file is never read again.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { KnownContents } from '../hosts/contents';
import { writeAtomically } from '../hosts/files';

const FILE = '.trellis-hashes';

/** Each cache's entries as they were read, to tell whether it has learnt anything. */
const asRead = new WeakMap<KnownContents, unknown[]>();

/** It is only a cache: what cannot be read is hashed again. */
export async function readKnownContents(folder: string): Promise<KnownContents> {
  const known: KnownContents = new Map();
  for (const line of (await readFile(join(folder, FILE), 'utf8').catch(() => '')).split('\0')) {
    const [, sha256, size, executable, stamp = '', path = ''] =
      /^([\da-f]{64}) (\d+) (x?)\t(.*?)\t(.+)$/s.exec(line) ?? [];
    if (sha256) known.set(path, { sha256, size: Number(size), executable: executable === 'x', stamp });
  }
  asRead.set(known, [...known.values()]);
  return known;
}

export async function writeKnownContents(folder: string, known: KnownContents): Promise<void> {
  const before = asRead.get(known) ?? [];
  if ([...known.values()].every((entry, index) => entry === before[index])) return;
  const lines = [...known].map(
    ([path, { sha256, size, executable, stamp }]) =>
      `${sha256} ${size} ${executable ? 'x' : ''}\t${stamp}\t${path}\0`,
  );
  await writeAtomically(join(folder, FILE), lines.join('')).catch(() => undefined);
}
