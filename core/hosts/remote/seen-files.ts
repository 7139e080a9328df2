import { createHash } from 'node:crypto';
import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { nullIfMissing, writeAtomically } from '../files';

/** Past this, the copies that were written longest ago are dropped. */
export const MAX_SEEN_BYTES = 200 * 1024 * 1024;
/** What the smallest file takes on a disk. */
const BLOCK_BYTES = 4096;

/** Copies of the remote files that the user has looked at, to read when the host is out of reach. */
export class SeenFiles {
  private writtenSincePrune = Infinity;

  constructor(
    private readonly folder: string,
    private readonly maxBytes = MAX_SEEN_BYTES,
  ) {}

  recall(host: string, path: string): Promise<string | null> {
    return readFile(this.copyOf(host, path), 'utf8').catch(nullIfMissing);
  }

  async keep(host: string, path: string, text: string): Promise<void> {
    await writeAtomically(this.copyOf(host, path), text, 0o600);
    this.writtenSincePrune += Math.max(text.length, BLOCK_BYTES);
    if (this.writtenSincePrune < this.maxBytes / 10) return;
    this.writtenSincePrune = 0;
    await this.prune();
  }

  private async prune(): Promise<void> {
    const copies = [];
    for (const path of (await readdir(this.folder)).map((name) => join(this.folder, name))) {
      const found = await stat(path).catch(nullIfMissing);
      if (found) copies.push({ path, size: Math.max(found.size, BLOCK_BYTES), time: found.mtimeMs });
    }
    let total = 0;
    for (const { path, size } of copies.sort((a, b) => b.time - a.time)) {
      total += size;
      if (total > this.maxBytes) await rm(path, { force: true });
    }
  }

  private copyOf(host: string, path: string): string {
    return join(this.folder, `${createHash('sha256').update(`${host}\0${path}`).digest('hex')}.txt`);
  }
}
