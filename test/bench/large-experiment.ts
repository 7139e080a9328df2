// The life of one large experiment, as the extension host lives it. Prints its Figures.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { dirname } from 'node:path';
import { Experiment } from '../../core/experiment/experiment';
import { draftExperiment } from '../../core/experiment/lifecycle/start/draft';
import { createExperiment } from '../../core/experiment/lifecycle/start/start';
import { loadConfig } from '../../core/gourd/load';
import { localHost } from '../../core/hosts/local';
import { localSite } from '../../core/hosts/local-site';
import { medianTime, percentile, time } from './measure';

export type Figures = Awaited<ReturnType<typeof live>> & {
  reopenMs: number;
  longestStallMs: number;
  peakMb: number;
};

async function live(file: string) {
  const began = performance.now();
  const draft = await draftExperiment({
    config: await loadConfig(file),
    site: localSite(dirname(file)),
    mode: 'local',
  });
  const experiment = await createExperiment(draft);
  const planAndStoreMs = performance.now() - began;

  await experiment.continue(localHost);
  const refreshes: number[] = [];
  while (experiment.status().active) {
    await experiment.pause(1000);
    refreshes.push(await time(() => experiment.refresh(localHost)));
  }
  if (experiment.status().counts.succeeded !== 100_000) throw new Error('Not every run succeeded.');
  const refreshFinishedMs = await medianTime(5, () => experiment.refresh(localHost));
  return { planAndStoreMs, refreshRunningMs: percentile(refreshes, 50), refreshFinishedMs };
}

async function reopen(file: string) {
  return { reopenMs: await time(() => Experiment.open(`${dirname(file)}/out`, 1)) };
}

const [file = '', again] = process.argv.slice(2);
const delays = monitorEventLoopDelay({ resolution: 1 });
delays.enable();
const figures = await (again ? reopen(file) : live(file));
console.log(
  JSON.stringify({
    ...figures,
    longestStallMs: delays.max / 1e6,
    peakMb: process.resourceUsage().maxRSS / 1024,
  }),
);
