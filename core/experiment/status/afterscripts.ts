import type { CommandResult, Host, RunOptions } from '../../hosts/host';
import { plural } from '../../text/plural';
import type { AfterscriptResult } from '../store/cache';
import type { Store } from '../store/store';
import type { RunStatus } from '../model';
import { lastWords } from '../executors/observation';
import { lock, tryLock } from '../store/lock';

export const DEFAULT_AFTERSCRIPT_TIMEOUT_SECONDS = 30;
export const MAX_AFTERSCRIPT_BYTES = 1024 * 1024;
/** They often run on a login node. */
const AT_ONCE = 4;
/** Over SSH several go in one round trip: more while trips are quick, so that slow scripts still show progress. */
const TRIP = { growth: 4, most: 64, quickMs: 700, slowMs: 3000 };

export interface AfterscriptOptions {
  readonly timeoutSeconds?: number;
  /** Start none after this long, and leave them to another process that is at it. The rest stay due. */
  readonly budgetMs?: number;
  readonly signal?: AbortSignal;
}

/** An afterscript judges the output of a program that came to its own end, well or badly, or ran out of time. */
export function wantsAfterscript(store: Store, { id, state, metrics }: RunStatus): boolean {
  const ended = state === 'timeout' || (metrics !== null && (state === 'succeeded' || state === 'failed'));
  return ended && scriptOf(store, id) !== null;
}

/** What the run's afterscript gave, unless that was another script, or an attempt that has since been requeued. */
export function afterscriptResult(store: Store, id: number): AfterscriptResult | undefined {
  const result = store.cache.afterscripts.get(id);
  return result && result.source === sourceOf(store, id) ? result : undefined;
}

/** Runs the afterscripts that are due. One that failed is due again once its script or time-out changes. */
export async function runAfterscripts(
  store: Store,
  host: Host,
  runs: readonly RunStatus[],
  options: AfterscriptOptions,
): Promise<boolean> {
  const { timeoutSeconds = DEFAULT_AFTERSCRIPT_TIMEOUT_SECONDS, budgetMs, signal } = options;
  const unanswered = runs.filter(
    (run) =>
      (run.afterscript === null || run.afterscriptError !== null) &&
      run.replacedBy === null &&
      wantsAfterscript(store, run),
  );
  if (unanswered.length === 0) return false;

  const stamps = await Promise.all(
    store.record.info.programs.map(async ({ afterscript }) => {
      const file = afterscript === null ? null : await host.stat(afterscript);
      return [file?.size, file?.modifiedMs, file?.executable, timeoutSeconds].join();
    }),
  );
  const isDue = ({ id, program }: RunStatus) => {
    const known = afterscriptResult(store, id);
    return !known || (known.error !== null && known.stamp !== stamps[program]);
  };
  if (!unanswered.some(isDue)) return false;
  const held = await (budgetMs === undefined
    ? lock(store.folder, 'afterscripts', signal)
    : tryLock(store.folder, 'afterscripts'));
  if (!held) return false;

  const deadline = Date.now() + (budgetMs ?? Infinity);
  const limits = { timeoutMs: timeoutSeconds * 1000, maxOutputBytes: MAX_AFTERSCRIPT_BYTES, signal };
  const work = async (stack: RunStatus[]) => {
    for (let size = 1; stack.length > 0;) {
      const trip = stack.splice(-Math.min(size, Math.ceil(stack.length / AT_ONCE))).reverse();
      const sources = trip.map(({ id }) => sourceOf(store, id));
      const start = Date.now();
      const results = await runTrip(store, host, trip, limits);
      await store.cache.addAfterscripts(
        trip.flatMap(({ id, program }, place) => {
          const [result, source = ''] = [results[place], sources[place]];
          if (!result) return [];
          const error = failureOf(result, timeoutSeconds);
          const stamp = error === null ? '' : (stamps[program] ?? '');
          return [[id, { output: outputOf(result), error, stamp, source }]];
        }),
      );
      if (Date.now() > deadline) return;
      if (host.name !== null) size = nextSize(size, Date.now() - start);
    }
  };
  try {
    await store.cache.sync();
    // The workers share one stack, so each run goes to one of them.
    const stack = unanswered.filter(isDue).reverse();
    const ends = await Promise.allSettled(Array.from({ length: AT_ONCE }, () => work(stack)));
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
    return true;
  } finally {
    await held.release();
  }
}

/** That of the newest revision, whichever the run was started with. */
function scriptOf(store: Store, id: number): string | null {
  return store.record.info.programs[store.run(id).program]?.afterscript ?? null;
}

function sourceOf(store: Store, id: number): string {
  if (store.gourd) return '';
  const hash = store.record.info.programs[store.run(id).program]?.afterscriptSha256 ?? '';
  return store.cache.outcomes.get(id)?.metrics ? hash : `${hash} without a result`;
}

function runTrip(
  store: Store,
  host: Host,
  runs: readonly RunStatus[],
  limits: RunOptions,
): Promise<CommandResult[]> {
  const calls = runs.map(({ id }) => ({ script: scriptOf(store, id) ?? '', ...store.paths(id) }));
  if (host.name === null) {
    return Promise.all(
      calls.map(({ script, stdout, workFolder }) =>
        host.run([script, stdout], { ...limits, cwd: workFolder }),
      ),
    );
  }
  const inFolder = ['/bin/sh', '-c', 'cd "$1" && exec "$2" "$3"', 'sh'] as const;
  return host.runAll(
    calls.map(({ script, stdout, workFolder }) => [...inFolder, workFolder, script, stdout]),
    limits,
  );
}

function nextSize(size: number, tookMs: number): number {
  if (tookMs < TRIP.quickMs) return Math.min(TRIP.most, size * TRIP.growth);
  return tookMs > TRIP.slowMs ? Math.ceil(size / TRIP.growth) : size;
}

/** A checker may print its verdict and then exit with a failure. What one printed before it was killed is no verdict. */
function outputOf({ exitCode, exceeded, stdout }: CommandResult): string | null {
  if (exceeded !== null || exitCode === null) return null;
  return exitCode === 0 ? stdout.trim() : stdout.trim() || null;
}

function failureOf({ exitCode, exceeded, stderr }: CommandResult, timeoutSeconds: number): string | null {
  if (exceeded === 'time') return `The afterscript was stopped after ${plural(timeoutSeconds, 'second')}.`;
  if (exceeded === 'output')
    return `The afterscript printed more than ${plural(MAX_AFTERSCRIPT_BYTES, 'byte')}.`;
  if (exitCode === 0) return null;
  const said = lastWords(Buffer.from(stderr));
  return `The afterscript ${exitCode === null ? 'was killed' : `exited with status ${exitCode}`}${said ? `: ${said}` : '.'}`;
}
