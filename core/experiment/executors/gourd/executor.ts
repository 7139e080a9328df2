import { UserError } from '../../../errors';
import type { Host } from '../../../hosts/host';
import { localHost } from '../../../hosts/local';
import { hasEnded, type QueueSource } from '../../../slurm/submit/queue';
import type { Outcome } from '../../store/outcome';
import type { Store } from '../../store/store';
import type { Executor } from '../executor';
import { RUNNING, type Sighting } from '../observation';
import { TaskTable } from '../slurm/tasks';
import { gourdLog, readGourdResults } from './results';

const PENDING: Sighting = { state: 'pending', reason: null };

/** Only looks on: Gourd executes these runs, and the store refuses every change before it gets here. */
export function gourdExecutor(store: Store): Executor {
  const refuse = () => Promise.reject(new RangeError("Gourd's runs are not ours to change."));
  return {
    launch: refuse,
    settle: refuse,
    cancel: () => Promise.resolve(),
    async recall() {
      const { cache, gourd, index } = store;
      const ids = [...index.runs.keys()].filter((id) => !cache.outcomes.get(id)?.metrics);
      await cache.addOutcomes(await readGourdResults(store, localHost, ids));
      for (const [id, output] of gourd?.afterscripts.entries() ?? []) {
        // Gourd runs an afterscript even on the empty output of a run that has not started.
        if (output !== undefined && cache.outcomes.get(id)?.state !== 'unscheduled')
          cache.afterscripts.set(id, { output, error: null, stamp: '', source: '' });
      }
    },
    async observe(host, open, queue, { sightings }) {
      const isAlive = await livenessOf(store, host, queue);
      const ids = open.flatMap(([, members]) => members.filter((id) => store.isOpen(id)));
      const ended = new Map<number, Outcome>();
      const alive: number[] = [];
      for (const [id, outcome] of await readGourdResults(store, host, ids)) {
        if (outcome.provisionalSince !== null && isAlive(id)) {
          alive.push(id);
          sightings.set(id, outcome.state === 'lost' ? RUNNING : PENDING);
        } else ended.set(id, { ...outcome, provisionalSince: null });
      }
      await store.cache.reopen(alive);
      await store.cache.addOutcomes(ended);
    },
    explain(id) {
      const log = gourdLog(store, id);
      return log === null ? null : { log };
    },
    strayFiles: () => Promise.resolve([]),
    doneFile: () => undefined,
    waitsAcrossBatches: true,
    promisesToKill: true,
    relaunchReason: null,
  };
}

/** Asked before the files are read, so that no run can end in between. */
async function livenessOf(store: Store, host: Host, queue: QueueSource): Promise<(id: number) => boolean> {
  const { info } = store.record;
  if (info.mode === 'local') {
    const { stdout } = await host.run(['ps', '-A', '-ww', '-o', 'args=']);
    const isGoing = stdout
      .split('\n')
      .some((line) => /gourd/.test(line) && line.includes(`${info.number}.lock`));
    return () => isGoing;
  }
  const jobs = await queue(undefined).then(
    (answer) => answer?.jobs ?? [],
    (error: unknown) => {
      // A project that was copied from its cluster has no Slurm to ask.
      if (error instanceof UserError) return [];
      throw error;
    },
  );
  const tasks = new TaskTable(jobs.filter((job) => !hasEnded(job.state)));
  return (id) => tasks.get(store.index.batchOf[id]?.jobId ?? -1, store.index.taskOf[id] ?? 0) !== undefined;
}
