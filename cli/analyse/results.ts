// What the verbs under `analyse` share: reading the results, and writing a file.
import { resolve } from 'node:path';
import { RunEncoder } from '../../core/analysis/encoder';
import { Results } from '../../core/analysis/results';
import { writeAtomically } from '../../core/hosts/files';
import { openExperiment, readStatus } from '../experiment/open';
import type { GlobalOptions } from '../options';
import { printable, printJson } from '../output';

export interface AnalyseOptions {
  readonly experiment?: number;
  readonly where?: string;
  readonly output?: string;
}

export async function readResults(number: number | undefined, global: GlobalOptions): Promise<Results> {
  const status = await readStatus(await openExperiment(global, number), global);
  const encoder = new RunEncoder();
  const results = Results.of(status, encoder);
  // `readStatus` has already warned of a host that is out of reach.
  printNotes(encoder.noticesOf({ ...status, stale: null }));
  return results;
}

/** On stderr, which leaves stdout to the table. */
export function printNotes(notes: readonly string[]): void {
  for (const note of notes) console.error(printable(note));
}

export async function saveFile(
  file: string,
  data: string | Uint8Array,
  global: GlobalOptions,
): Promise<void> {
  const path = resolve(file);
  if (!global.dry) await writeAtomically(path, data);
  if (global.json) printJson({ file: path });
  else console.log(`${global.dry ? 'Would write' : 'Wrote'} ${printable(path)}`);
}
