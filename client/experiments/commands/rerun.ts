import * as vscode from 'vscode';
import { findBadNode } from '../../../core/experiment/status/bad-node';
import { describeLimits } from '../../../core/experiment/status/describe';
import { worstCaseCost, type Cost } from '../../../core/experiment/lifecycle/start/cost';
import { suggestRaise } from '../../../core/experiment/lifecycle/rerun';
import {
  isFailure,
  isFinished,
  programOf,
  type ExperimentInfo,
  type RunStatus,
} from '../../../core/experiment/model';
import type { ResourceLimits } from '../../../core/gourd/config';
import { plural } from '../../../core/text/plural';
import { withProgress } from '../../commands';
import { confirm, pick } from '../prompts';
import type { Services } from '../services';
import type { Tracked } from '../tracking/tracked';
import { savedConfigFile } from './config-file';
import { updateExperiment } from './update';
import { confirmIfLarge } from './launch';
import { eligibleRuns, eligibleTargets, type Eligible } from './lifecycle';
import { askLimits } from './limits';
import { pickRuns } from './pick';
import { idsOf, namesRuns, type Target } from './targets';

const FINISHED: Eligible = { adjective: 'finished', test: ({ state }) => isFinished(state) };

interface LimitChange {
  readonly limits?: ResourceLimits;
  readonly raised?: ResourceLimits;
}

export async function rerun(services: Services, clicked?: unknown, selection?: unknown): Promise<void> {
  const { tracker } = services;
  for (const target of await eligibleTargets(tracker, clicked, selection, FINISHED)) {
    const { tracked } = target;
    const runs = await chooseRuns(target);
    if (await meansUpdate(services, tracked, runs)) {
      await updateExperiment(services, { experiment: tracked.ref });
      continue;
    }
    const exclusion = await chooseExclusion(tracked, runs);
    const chosen = await chooseLimits(tracked, runs);
    const change = { ...chosen, limits: { ...exclusion, ...chosen.limits } };
    await confirmIfLarge(costOf(runs, change, tracked.info), tracked.info.mode);
    await withProgress(`Rerunning ${plural(runs.length, 'run')} of ${tracked.title}`, (task) =>
      tracked.act((experiment, host) => experiment.rerun(host, idsOf(runs), { ...change, ...task })),
    );
  }
}

/** Asks only when the project has changed since the runs were defined. */
async function meansUpdate(
  { configs }: Services,
  tracked: Tracked,
  runs: readonly RunStatus[],
): Promise<boolean> {
  await savedConfigFile(configs, vscode.Uri.file(tracked.info.configFile));
  const notice = await withProgress('Looking for changes in the project', () =>
    tracked.act((experiment, host) => experiment.rerunNotice(host, idsOf(runs), tracked.todayOptions)),
  );
  if (notice === null) return false;
  const [update, same] = ['Update Instead', 'Rerun All the Same'];
  const detail = `${notice}\n\nAn update runs the failed runs with the project as it is now, and adds the runs that are new.`;
  return (await confirm('The project has changed. Which is meant?', detail, update, same)) === update;
}

/** Runs that were named are taken as they are. Of an experiment or a program, the failures are offered first. */
async function chooseRuns(target: Target): Promise<readonly RunStatus[]> {
  const { tracked, items } = target;
  const runs = eligibleRuns(target, FINISHED);
  if (items.length > 0 && items.every(namesRuns)) return runs;
  const scopes = [
    { label: 'Failed runs', runs: runs.filter((run) => isFailure(run, tracked.info)) },
    { label: 'All finished runs', runs },
  ];
  return pickRuns(tracked, runs, scopes, 'Which runs should run again? Earlier attempts are kept.');
}

async function chooseExclusion(tracked: Tracked, runs: readonly RunStatus[]): Promise<ResourceLimits> {
  const node = tracked.info.mode === 'slurm' ? findBadNode(tracked.latest.runs) : undefined;
  if (!node || !runs.some(({ machine }) => machine?.hostname === node.name)) return {};
  const choices = [
    { label: `Rerun without ${node.name}`, limits: { exclude: node.exclude } },
    { label: 'Rerun on any node', limits: {} },
  ];
  return (await pick(choices, { title: tracked.title, placeHolder: node.finding })).limits;
}

async function chooseLimits(tracked: Tracked, runs: readonly RunStatus[]): Promise<LimitChange> {
  const { timeouts, outOfMemory, limits: raised } = suggestRaise(tracked.latest, idsOf(runs));
  if (Object.keys(raised).length === 0) return {};
  const causes = [
    timeouts > 0 && `${plural(timeouts, 'run')} ran out of time.`,
    outOfMemory > 0 && `${plural(outOfMemory, 'run')} ran out of memory.`,
  ];
  const { change } = await pick<{ label: string; description?: string; change?: LimitChange }>(
    [
      { label: 'Raise their limits', description: describeLimits(raised), change: { raised } },
      { label: 'Keep the same limits', change: {} },
      { label: 'Set other limits…' },
    ],
    { title: tracked.title, placeHolder: causes.filter(Boolean).join(' ') },
  );
  return change ?? { limits: await askLimits(tracked, runs, 'Rerun') };
}

/** An upper bound, in which raised limits hold for every run. Each run is priced as a program of its own. */
function costOf(runs: readonly RunStatus[], { limits, raised }: LimitChange, info: ExperimentInfo): Cost {
  return worstCaseCost(
    runs.map((_, program) => ({ program })),
    runs.map((run) => ({
      limits: { ...run.limits, ...raised, ...limits },
      wholeNode: programOf(run, info)?.wholeNode,
    })),
  );
}
