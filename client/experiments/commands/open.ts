import * as vscode from 'vscode';
import { UserError } from '../../../core/errors';
import { describeRun } from '../../../core/experiment/status/describe-run';
import type { RunStatus } from '../../../core/experiment/model';
import { lastWordsOf, pathOfLog, type RunLog } from '../../../core/experiment/status/run-logs';
import { localHost } from '../../../core/hosts/local';
import { pick } from '../prompts';
import { openRunLog } from '../run-log';
import type { Services } from '../services';
import type { Tracked } from '../tracking/tracked';
import { pickRun } from './pick';
import { experimentOf, parseItem } from './targets';

export async function showRunDetails(services: Services, clicked?: unknown): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  const title = `Run ${id} of #${tracked.info.number} ${tracked.name}`;
  await services.pages.show(
    title,
    tracked.ref.folder,
    () => describeRun(tracked.experiment, runWithId(tracked, id)),
    tracked.onDidChange,
  );
}

export function openRunOutput(services: Services, clicked?: unknown): Promise<void> {
  return openLog(services, clicked, 'stdout');
}

export function openRunErrors(services: Services, clicked?: unknown): Promise<void> {
  return openLog(services, clicked, 'stderr');
}

export function openRunSlurmLog(services: Services, clicked?: unknown): Promise<void> {
  return openLog(services, clicked, 'Slurm log');
}

/** Opens whichever log tells why a run failed, or its details if it left none. */
export async function openRunFailure(services: Services, clicked?: unknown): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  const words = await tracked
    .read((experiment, host) => lastWordsOf(experiment, host, id))
    .catch(
      // The viewer has what was seen before, or asks for the login.
      () => ({ name: 'stderr' as const }),
    );
  const item = { experiment: tracked.ref, run: id };
  await (words ? openLog(services, item, words.name) : showRunDetails(services, item));
}

export async function openRunScript(services: Services, clicked?: unknown): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  const path = await existing(tracked, id, 'batch script', tracked.experiment.slurmPaths(id)?.script);
  await services.hosts.open(tracked.info.host, path);
}

/** Shows what a run has made: in the Explorer, or as a list for another machine's folder. */
export async function openRunFolder(services: Services, clicked?: unknown): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  const { host: name } = tracked.info;
  const top = await existing(tracked, id, 'folder', tracked.experiment.paths(id).workFolder);
  if (name === null) {
    const uri = vscode.Uri.file(top);
    const command = vscode.workspace.getWorkspaceFolder(uri) ? 'revealInExplorer' : 'revealFileInOS';
    return vscode.commands.executeCommand(command, uri);
  }
  const host = await services.hosts.connect(name, { interactive: true });
  let path = top;
  for (let [names] = await host.list([path]); names;) {
    const entries = names.sort().map((entry) => ({ label: entry.replaceAll('$(', '\\$('), entry }));
    const download = { label: "$(cloud-download) Download the run's files", entry: undefined };
    const { entry } = await pick([download, ...entries], { title: `${name}:${path}` });
    if (entry === undefined)
      return vscode.commands.executeCommand('trellis.downloadResults', {
        ...parseItem(clicked),
        experiment: tracked.ref,
        run: id,
      });
    path = `${path}/${entry}`;
    [names] = (await host.stat(path))?.isFolder ? await host.list([path]) : [];
  }
  await services.hosts.open(name, path);
}

export async function openExperimentConfig({ tracker }: Services, clicked?: unknown): Promise<void> {
  const { info } = await experimentOf(tracker, clicked);
  await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(info.configFile));
}

async function openLog(services: Services, clicked: unknown, log: RunLog): Promise<void> {
  const { tracked, id } = await runOf(services, clicked);
  await existing(tracked, id, log, pathOfLog(tracked.experiment, id, log));
  await openRunLog(services.hosts, tracked, id, log);
}

async function existing(
  tracked: Tracked,
  id: number,
  what: string,
  path: string | undefined,
): Promise<string> {
  // A remote file is not looked for first: that would cost a round trip, and one seen before opens offline.
  if (path !== undefined && (tracked.info.host !== null || (await localHost.stat(path)))) return path;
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
