import { UserError } from '../../../errors';
import type { SlurmConfig } from '../../../gourd/config';
import type { Host } from '../../../hosts/host';
import { onCluster } from '../../../slurm/clusters';
import type { Store } from '../../store/store';
import type { Executor } from '../executor';
import { cancelTasks } from './cancel';
import { SCRIPT_FILE, settleSubmission, submitRuns } from './launch';
import { ArrayObserver } from './observe';
import { slurmLog } from './script';
import { isSubmitted } from './tasks';

/** Each batch is a job array. */
export function slurmExecutor(store: Store, slurm: SlurmConfig): Executor {
  const { layout } = store;
  const observer = new ArrayObserver(store);
  const there = (host: Host) => onCluster(host, slurm.cluster);
  const said = new Set<string>();
  let told = 0;
  return {
    launch: (host, save, ids, task) =>
      submitRuns({ store, host: there(host), save, slurm: store.record.slurm ?? slurm, said }, ids, task),
    settle: (host, save, tag) => settleSubmission(store, there(host), save, tag),
    takeMessages() {
      const messages = [...said].slice(told);
      told = said.size;
      return messages;
    },
    async observe(host, open, source, observation) {
      const lookedAt = Date.now();
      const queue = await source(slurm.cluster).catch((error: unknown) => {
        if (!(error instanceof UserError)) throw error;
        observation.notices.push(
          `Slurm's queue could not be read, so only result files count. ${error.reason}`,
        );
        return undefined;
      });
      observation.queueAskedAt = queue?.askedAt;
      const submitted = open.flatMap(([batch, ids]) =>
        isSubmitted(batch) ? [[batch, ids.filter((id) => store.isOpen(id))] as const] : [],
      );
      await observer.observe({ host: there(host), queue, observation, lookedAt }, new Map(submitted));
    },
    cancel: (host, unwanted) => cancelTasks(store, there(host), unwanted),
    explain(id) {
      const batch = store.index.batchOf[id];
      if (typeof batch?.jobId !== 'number') return null;
      const log = slurmLog(slurm, layout, batch.jobId, observer.taskOf(id));
      return { script: layout.batch(batch.tag, SCRIPT_FILE), log };
    },
    async strayFiles(host) {
      const prefixes = store.state.batches.map(({ jobId }) => `${layout.slurmLogPrefix}${jobId ?? ''}_`);
      const [names] = await host.list([slurm.outputFolder]);
      return (names ?? [])
        .filter((name) => prefixes.some((prefix) => name.startsWith(prefix)))
        .map((name) => layout.join(slurm.outputFolder, name));
    },
    doneFile: () => undefined,
    waitsAcrossBatches: true,
    promisesToKill: true,
    relaunchReason: 'Their tasks ended before their turn.',
  };
}
