// What the files of Gourd's runs say. It makes them all at the start, empty.
import { constants } from 'node:os';
import { dirname } from 'node:path';
import type { Host } from '../../../hosts/host';
import { figuresOf, inferredOutcome, recordedOutcome, type Outcome } from '../../store/outcome';
import type { Store } from '../../store/store';
import { LOG_TAIL } from '../observation';
import { forEachFile, parseResult } from '../result-file';
import { slurmEnding } from '../slurm/endings';

/** What Gourd records after any signal. Any other `exit_code` is the raw status of `wait`. */
const KILLED = -33;
const RESULT_BYTES = 4096;
const MISSING: Outcome = {
  ...inferredOutcome(
    'lost',
    'Its result file is missing. If the project was copied, copy its output and metrics folders too.',
  ),
  provisionalSince: null,
};

/** For a run without a result, what it is if nothing of the experiment is going any more. */
export async function readGourdResults(
  store: Store,
  host: Host,
  ids: readonly number[],
): Promise<Map<number, Outcome>> {
  const outcomes = new Map(ids.map((id) => [id, MISSING]));
  const pathOf = (id: number) => store.paths(id).metrics;
  await forEachFile(host, ids, pathOf, RESULT_BYTES, (id, data) =>
    outcomes.set(id, outcomeOf(data.toString())),
  );
  const logged = ids.flatMap((id) => (outcomes.get(id)?.metrics ? [] : { id, path: gourdLog(store, id) }));
  const asked = logged.flatMap(({ id, path }) => (path === null ? [] : { id, path, ...LOG_TAIL }));
  const logs = await host.read(asked);
  for (const [index, { id }] of asked.entries()) {
    const ending = slurmEnding(undefined, logs[index]?.data.toString() ?? '');
    if (ending) outcomes.set(id, { ...inferredOutcome(ending.state, ending.reason), provisionalSince: null });
  }
  return outcomes;
}

/** What Slurm and Gourd's wrapper said in a run's task. */
export function gourdLog({ index, layout }: Store, id: number): string | null {
  const jobId = index.batchOf[id]?.jobId;
  return typeof jobId === 'number'
    ? layout.join(dirname(layout.output), `gourd_${jobId}_${index.taskOf[id] ?? 0}.err`)
    : null;
}

function outcomeOf(text: string): Outcome {
  if (text.trim() === '') return inferredOutcome('unscheduled', 'Gourd has not started it.');
  const result = parseResult(text);
  if (!result) return inferredOutcome('lost', 'It started, and Gourd has recorded no result.');
  const status = result.exitCode ?? 0;
  const figures = figuresOf(result.metrics);
  if (status === KILLED) {
    const outcome = recordedOutcome(status, { signal: 'unknown' }, figures, null);
    return { ...outcome, reason: 'It was killed by a signal. Gourd does not record which.' };
  }
  const signal = Object.entries(constants.signals).find(([, number]) => number === (status & 0x7f))?.[0];
  // Gourd on Windows has the plain exit code, and no rusage.
  const isRaw = result.metrics?.maxRssKb !== undefined || status % 256 === 0;
  return isRaw ? recordedOutcome(signal ? 1 : status >> 8, { signal }, figures, null) : result;
}
