// What the verbs under `analyse` share: reading the results, and writing a file.
import { resolve } from 'node:path';
import type { Column } from '../../core/analysis/columns';
import { RunEncoder } from '../../core/analysis/encoder';
import { leadMetric } from '../../core/analysis/lead';
import { Results } from '../../core/analysis/results';
import { writeAtomically } from '../../core/hosts/files';
import { UserError } from '../../core/errors';
import type { Experiment } from '../../core/experiment/experiment';
import { Logs } from '../../core/metrics/logs';
import type { ReadingsByRun } from '../../core/metrics/model';
import { plural } from '../../core/text/plural';
import { openExperiment, readStatus, withHostOf } from '../experiment/open';
import type { GlobalOptions } from '../options';
import { printable, printJson } from '../output';

/** After this long, the user is told what they wait for. */
const QUIET_MS = 3000;

export interface AnalyseOptions {
  readonly experiment?: number;
  readonly where?: string;
  readonly output?: string;
}

export interface Read {
  readonly experiment: Experiment;
  readonly results: Results;
  readonly readings: ReadingsByRun;
}

export async function readResults(number: number | undefined, global: GlobalOptions): Promise<Read> {
  const experiment = await openExperiment(global, number);
  const status = await readStatus(experiment, global);
  const logs = await Logs.open(experiment);
  try {
    if (status.stale === null && logs.needHost(status))
      await withHostOf(experiment, global, async (host) => {
        if (await logs.read(status, host, { budgetMs: QUIET_MS })) return;
        printNotes(['Reading the logs. What has been read is kept, so this takes long only once.']);
        await logs.read(status, host);
      });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    printNotes([`warning: the metrics are as last read. ${error.message}`]);
  }
  const { readings, notices } = await logs.metrics(status);
  const encoder = new RunEncoder();
  const results = Results.of(status, readings, encoder);
  // `readStatus` has already warned of a host that is out of reach.
  printNotes(encoder.noticesOf({ ...status, stale: null }, notices));
  const outdated = results.runs.filter((run) => status.runs[run]?.outdated).length;
  if (outdated > 0)
    printNotes([`Made with older code: ${plural(outdated, 'run')}. -w outdated=no leaves them out.`]);
  return { experiment, results, readings };
}

/** Such an experiment keeps Gourd's defaults, which scripts rely on: the wall time, and a cactus plot. */
export function isOnlyBinaries({ info }: Results): boolean {
  return info.metrics.length === 0 && info.programs.every(({ command }) => command === null);
}

export function defaultMetric(results: Results): Column {
  return isOnlyBinaries(results) ? results.column('wall-time') : leadMetric(results);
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
