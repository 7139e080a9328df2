import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../../errors';
import type { Command, Host } from '../../../hosts/host';
import { RUNNER_FILE } from '../../../runner/protocol';
import { confirmBatch, intendBatch, newTag, settleBatch } from '../batch';
import type { Store, Save } from '../../store/store';
import { lastWords, LOG_TAIL } from '../observation';
import { recountFailures } from '../failures';
import { poolOrder } from '../order';
import { findPython, PYTHON_FLAGS } from './python';

const START_TIMEOUT_MS = 30_000;
/** A runner that starts says nothing, so one that speaks has only this long left. */
const LAST_WORDS_MS = 2000;
const LONGEST_PAUSE_MS = 200;

/** Starts a detached pool for the runs, and returns once it has taken them on. */
export async function launchPool(
  store: Store,
  host: Host,
  save: Save,
  ids: readonly number[],
): Promise<void> {
  const { layout, record } = store;
  const tag = newTag();
  const runner = await runnerCommand(host, (name) => layout.batch(tag, name));
  const wanted = record.local.numThreads ?? (await processorCount(host));
  const { enforceTimeLimit, enforceLimits } = record.local;
  await recountFailures(store, host);
  await intendBatch(store, host, save, {
    tag,
    ids: poolOrder(store.index.runs, ids, (id) => store.programOf(id)),
    runsPerTask: ids.length,
    threads: Math.min(wanted || Infinity, ids.length),
    enforce: enforceLimits ? 'all' : enforceTimeLimit ? 'time' : 'nothing',
    job: null,
  });

  const log = layout.batch(tag, 'log');
  await host.startDetached([...runner, layout.batch(tag)], log);
  let deadline = Date.now() + START_TIMEOUT_MS;
  for (let pause = 5; Date.now() < deadline; pause = Math.min(pause * 1.5, LONGEST_PAUSE_MS)) {
    await sleep(pause);
    const [owner, said] = await host.read([{ path: layout.batch(tag, 'owner') }, { path: log }]);
    if (owner) return confirmBatch(store, save, tag, null);
    if (said?.data.length) deadline = Math.min(deadline, Date.now() + LAST_WORDS_MS);
  }
  if (await settleBatch(store, host, save, tag)) return;
  const [said] = await host.read([{ path: log, ...LOG_TAIL }]);
  throw new UserError(
    `The runner did not start: ${lastWords(said?.data) || 'it gave no sign of life'}.`,
    `Check that ${runner[0]} works and is Python 3.6 or later, then continue the experiment.`,
  );
}

/** @param inBatch Gives the path of a file in the batch's folder. */
export async function runnerCommand(host: Host, inBatch: (name: string) => string): Promise<Command> {
  const python = await findPython(host);
  if (python !== undefined) return [python, ...PYTHON_FLAGS, inBatch(RUNNER_FILE)];
  if (host.name !== null) {
    throw new UserError(`${host.name} has no Python 3.6 or later.`, "Load one in the host's set-up command.");
  }
  const path = inBatch('runner.cjs');
  await host.write(path, (await import('../../../runner/node-runner?bundle')).default);
  return [process.execPath, path];
}

async function processorCount(host: Host): Promise<number> {
  if (host.name === null) return availableParallelism();
  const { stdout } = await host.run(['sh', '-c', 'nproc || getconf _NPROCESSORS_ONLN'], {
    unsetEnv: ['OMP_*'],
  });
  return Number.parseInt(stdout) || 1;
}
