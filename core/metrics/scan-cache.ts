import { appendFile, open } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { nullIfMissing, writeAtomically } from '../hosts/files';
import { decodeScan, encodeScan, scanSchema } from './encoding';
import type { Scan } from './scan';

/** The scans of runs that go are replaced whole, so a page that is open does not save them at every look. */
const SAVE_GOING_MS = 30_000;

export interface Entry {
  readonly scan: Scan;
  /** How the run had ended when its log was read to the end; null while there may be more. */
  readonly ending: string | null;
}

const lineSchema = z.tuple([z.int(), z.string(), z.string().nullable(), scanSchema]);

/**
 * The scans of an experiment's logs, by source and run. `scans.jsonl` gets a line for each log that is read to
 * its end, and `scans-going.jsonl` holds the others. Both are caches: a line that is lost is read again.
 */
export class ScanCache {
  private readonly bySource = new Map<string, Map<number, Entry>>();
  private readonly paths: { readonly ended: string; readonly going: string };
  private unsaved: string[] = [];
  private goingChanged = false;
  private goingSavedAt = -Infinity;

  private constructor(folder: string) {
    this.paths = { ended: join(folder, 'scans.jsonl'), going: join(folder, 'scans-going.jsonl') };
  }

  static async open(folder: string): Promise<ScanCache> {
    const cache = new ScanCache(folder);
    for (const path of [cache.paths.going, cache.paths.ended]) {
      const file = await open(path).catch(nullIfMissing);
      for await (const line of file?.readLines() ?? []) cache.absorb(line);
    }
    return cache;
  }

  get(key: string, run: number): Entry | undefined {
    return this.bySource.get(key)?.get(run);
  }

  /** What is not `lasting` is read again by the next process. */
  set(key: string, run: number, entry: Entry, lasting: boolean): void {
    this.goingChanged ||= entry.ending === null || this.get(key, run)?.ending === null;
    this.put(key, run, entry);
    if (entry.ending !== null && lasting) this.unsaved.push(lineOf(key, run, entry));
  }

  /** A store that cannot be written loses only time. `soon` lets the scans of runs that go wait a while. */
  async save(soon: boolean): Promise<void> {
    const lines = this.unsaved.splice(0);
    // The leading line break closes a line that an earlier writer left torn.
    if (lines.length > 0) await appendFile(this.paths.ended, `\n${lines.join('')}`).catch(() => undefined);
    if (!this.goingChanged || (soon && Date.now() < this.goingSavedAt + SAVE_GOING_MS)) return;
    [this.goingChanged, this.goingSavedAt] = [false, Date.now()];
    const going = [...this.bySource].flatMap(([key, entries]) =>
      [...entries].flatMap(([run, entry]) => (entry.ending === null ? lineOf(key, run, entry) : [])),
    );
    await writeAtomically(this.paths.going, going).catch(() => undefined);
  }

  private put(key: string, run: number, entry: Entry): void {
    const entries = this.bySource.get(key) ?? new Map<number, Entry>();
    this.bySource.set(key, entries.set(run, entry));
  }

  private absorb(line: string): void {
    try {
      const [run, key, ending, scan] = lineSchema.parse(JSON.parse(line));
      this.put(key, run, { scan: decodeScan(scan), ending });
    } catch {
      // A crash or a full disk tore it.
    }
  }
}

function lineOf(key: string, run: number, { scan, ending }: Entry): string {
  return `${JSON.stringify([run, key, ending, encodeScan(scan)])}\n`;
}
