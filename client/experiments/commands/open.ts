import * as vscode from 'vscode';
import { UserError } from '../../../core/errors';
import { describeRun } from '../../../core/experiment/status/describe-run';
import type { RunStatus } from '../../../core/experiment/model';
import { localHost } from '../../../core/hosts/local';
import type { Services } from '../services';
import type { Tracked } from '../tracking/tracked';
import { pickRun } from './pick';
import { experimentOf, parseItem } from './targets';

export async function showRunDetails(services: Services, clicked?: unknown): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  const title = `Run ${id} of experiment ${tracked.info.number}`;
  await services.pages.show(
    title,
    tracked.ref.folder,
    () => describeRun(tracked.experiment, runWithId(tracked, id)),
    tracked.onDidChange,
  );
}

export function openRunOutput(services: Services, clicked?: unknown): Promise<void> {
  return openFile(services, clicked, 'output', ({ experiment }, id) => experiment.paths(id).stdout);
}

export function openRunErrors(services: Services, clicked?: unknown): Promise<void> {
  return openFile(services, clicked, 'stderr', ({ experiment }, id) => experiment.paths(id).stderr);
}

export function openRunScript(services: Services, clicked?: unknown): Promise<void> {
  return openFile(
    services,
    clicked,
    'batch script',
    ({ experiment }, id) => experiment.slurmPaths(id)?.script,
  );
}

export function openRunSlurmLog(services: Services, clicked?: unknown): Promise<void> {
  return openFile(services, clicked, 'Slurm log', ({ experiment }, id) => experiment.slurmPaths(id)?.log);
}

export async function openExperimentConfig({ tracker }: Services, clicked?: unknown): Promise<void> {
  const { info } = await experimentOf(tracker, clicked);
  await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(info.configFile));
}

async function openFile(
  services: Services,
  clicked: unknown,
  what: string,
  pathOf: (tracked: Tracked, id: number) => string | undefined,
): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  const path = pathOf(tracked, id);
  const { host } = tracked.info;
  // A remote file is not looked for first: that would cost a round trip, and one seen before opens offline.
  if (path !== undefined && (host !== null || (await localHost.stat(path))))
    return services.hosts.open(host, path);
  const { state, reason } = runWithId(tracked, id);
  throw new UserError(`Run ${id} has no ${what}: its state is ${state}.`, reason ?? 'See Show Run Details.');
}

async function runOf({ tracker }: Services, clicked: unknown): Promise<{ tracked: Tracked; id: number }> {
  const tracked = await experimentOf(tracker, clicked);
  return { tracked, id: parseItem(clicked)?.run ?? (await pickRun(tracked)) };
}

function runWithId({ latest, title }: Tracked, id: number): RunStatus {
  const run = latest.runs[id];
  if (run) return run;
  throw new UserError(`${title} has no run ${id}.`, 'Choose one in the Experiments view.');
}
