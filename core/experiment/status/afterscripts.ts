import type { CommandResult, Host } from '../../hosts/host';
import { plural } from '../../text/plural';
import type { Store } from '../store/store';
import type { RunStatus } from '../model';
import { lastWords } from '../executors/observation';
import { wantsAfterscript } from './derive';
import { lock, tryLock } from '../store/lock';

export const DEFAULT_AFTERSCRIPT_TIMEOUT_SECONDS = 30;
export const MAX_AFTERSCRIPT_BYTES = 1024 * 1024;
/** They often run on a login node. */
const AT_ONCE = 4;

export interface AfterscriptOptions {
  readonly timeoutSeconds?: number;
  /** Start none after this long, and leave them to another process that is at it. The rest stay due. */
  readonly budgetMs?: number;
  readonly signal?: AbortSignal;
}

/** Runs the afterscripts that are due. One that failed is due again once its script or time-out changes. */
export async function runAfterscripts(
  store: Store,
  host: Host,
  runs: readonly RunStatus[],
  options: AfterscriptOptions,
): Promise<boolean> {
  const { timeoutSeconds = DEFAULT_AFTERSCRIPT_TIMEOUT_SECONDS, budgetMs, signal } = options;
  const { cache } = store;
  const unanswered = runs.filter(
    (run) => run.afterscript === null && run.replacedBy === null && wantsAfterscript(store, run),
  );
  if (unanswered.length === 0) return false;

  const stamps = await Promise.all(
    store.record.info.programs.map(async ({ afterscript }) => {
      const file = afterscript === null ? null : await host.stat(afterscript);
      return [file?.size, file?.modifiedMs, file?.executable, timeoutSeconds].join();
    }),
  );
  const isDue = ({ id, program }: RunStatus) => {
    const known = cache.afterscripts.get(id);
    return !known || (known.error !== null && known.stamp !== stamps[program]);
  };
  if (!unanswered.some(isDue)) return false;
  const held = await (budgetMs === undefined
    ? lock(store.folder, 'afterscripts', signal)
    : tryLock(store.folder, 'afterscripts'));
  if (!held) return false;

  const deadline = Date.now() + (budgetMs ?? Infinity);
  const work = async (queue: Iterable<RunStatus>) => {
    for (const { id, program } of queue) {
      const { stdout, workFolder } = store.paths(id);
      const result = await host.run([store.programOf(id).afterscript ?? '', stdout], {
        cwd: workFolder,
        timeoutMs: timeoutSeconds * 1000,
        maxOutputBytes: MAX_AFTERSCRIPT_BYTES,
        signal,
      });
      const error = failureOf(result, timeoutSeconds);
      await cache.addAfterscript(id, {
        output: error === null ? result.stdout.trim() : null,
        error,
        stamp: error === null ? '' : (stamps[program] ?? ''),
      });
      if (Date.now() > deadline) return;
    }
  };
  try {
    await cache.sync();
    // The workers share one iterator, so each run goes to one of them.
    const queue = unanswered.filter(isDue).values();
    const ends = await Promise.allSettled(Array.from({ length: AT_ONCE }, () => work(queue)));
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
    return true;
  } finally {
    await held.release();
  }
}

function failureOf({ exitCode, exceeded, stderr }: CommandResult, timeoutSeconds: number): string | null {
  if (exceeded === 'time') return `The afterscript was stopped after ${plural(timeoutSeconds, 'second')}.`;
  if (exceeded === 'output')
    return `The afterscript printed more than ${plural(MAX_AFTERSCRIPT_BYTES, 'byte')}.`;
  if (exitCode === 0) return null;
  const said = lastWords(Buffer.from(stderr));
  return `The afterscript ${exitCode === null ? 'was killed' : `exited with status ${exitCode}`}${said ? `: ${said}` : '.'}`;
}
