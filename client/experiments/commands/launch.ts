import { basename, dirname, sep } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../../../core/errors';
import { describeCost, isLarge, type Cost } from '../../../core/experiment/lifecycle/start/cost';
import { draftExperiment, type Draft } from '../../../core/experiment/lifecycle/start/draft';
import { BuildError } from '../../../core/experiment/lifecycle/start/git-build';
import { describeDraft, previewScripts } from '../../../core/experiment/lifecycle/start/preview';
import { PartialLaunchError, startExperiment } from '../../../core/experiment/lifecycle/start/start';
import type { RunMode } from '../../../core/experiment/model';
import { ConfigError, loadConfig } from '../../../core/gourd/load';
import { SlurmError } from '../../../core/slurm/commands';
import { LARGE_PROJECT_ADVICE } from '../../../core/project/size';
import { positionsIn } from '../../../core/text/lines';
import { plural } from '../../../core/text/plural';
import { requireTrust, withProgress } from '../../commands';
import { log } from '../../log';
import { readSetting } from '../../settings';
import { VIEW_ID } from '../names';
import { confirm, notify, pick } from '../prompts';
import type { Services } from '../services';
import { settings } from '../settings';
import { savedConfigFile } from './config-file';

/** The preview lists at most so many of each. */
const PREVIEWED = { runs: 1000, scripts: 50 };

/** The configs being launched now, so that a double click starts one experiment. */
const launching = new Set<string>();

export async function runLocally(services: Services, argument?: unknown): Promise<void> {
  requireTrust();
  const file = await savedConfigFile(services.configs, argument);
  await launch(services, file, 'local', await chooseMachine(services.hosts.active));
}

export async function runOnSlurm(services: Services, argument?: unknown): Promise<void> {
  requireTrust();
  await launch(services, await savedConfigFile(services.configs, argument), 'slurm', services.hosts.active);
}

export async function previewExperiment(services: Services, argument?: unknown): Promise<void> {
  requireTrust();
  const file = await savedConfigFile(services.configs, argument);
  await explainingFailure(services, file, () =>
    withProgress(`Planning ${basename(file)}`, async ({ signal }) => {
      const draft = await prepare(services, file, services.hosts.active);
      const text = describeDraft(draft, await previewScripts(draft), PREVIEWED);
      signal.throwIfAborted();
      await services.pages.show(`Preview of ${draft.name}`, file, () => text);
    }),
  );
}

export async function confirmDraft({ name, warnings, excess }: Draft): Promise<void> {
  const doubts = [...(excess === null ? [] : [excess, LARGE_PROJECT_ADVICE]), ...warnings];
  if (doubts.length > 0) await confirm(`Run ${name} anyway?`, doubts.join('\n\n'), 'Run Anyway');
}

export async function confirmIfLarge(cost: Cost, mode: RunMode): Promise<void> {
  if (!isLarge(cost, mode)) return;
  const [verb, size] =
    mode === 'slurm' ? ['Submit', describeCost(cost)] : ['Start', plural(cost.runs, 'run')];
  await confirm(`${verb} ${plural(cost.runs, 'run')}?`, `This is a large experiment: ${size}.`, verb);
}

async function chooseMachine(active: string | null): Promise<string | null> {
  if (active === null) return null;
  const machines = [
    { label: 'This machine', host: null },
    {
      label: active,
      description: 'over SSH, without Slurm',
      detail: 'For a workstation. Most clusters forbid it on their login nodes.',
      host: active,
    },
  ];
  return (await pick(machines, { placeHolder: 'Where should the programs run?' })).host;
}

async function launch(services: Services, file: string, mode: RunMode, host: string | null): Promise<void> {
  const key = JSON.stringify([file, mode, host]);
  if (launching.has(key)) return;
  launching.add(key);
  try {
    await explainingFailure(services, file, async () => {
      const draft = await withProgress(`Planning ${basename(file)}`, async ({ signal }) => {
        const prepared = await prepare(services, file, host, mode);
        signal.throwIfAborted();
        return prepared;
      });
      await confirmDraft(draft);
      await confirmIfLarge(draft.cost, mode);
      // The other warnings are underlined in the file, and this one is only a faint hint there.
      const verdict = draft.config.warnings?.find(({ code }) => code === 'gourd/rerun-default');
      for (const note of [...draft.notes, ...(verdict ? [verdict.message] : [])]) notify('info', note);
      await start(services, draft);
    });
  } finally {
    launching.delete(key);
  }
}

/** Without a mode, the config is taken to be for Slurm if it has a [slurm] table. */
async function prepare(
  { hosts, cluster }: Services,
  file: string,
  host: string | null,
  mode?: RunMode,
): Promise<Draft> {
  const config = await loadConfig(file, { remote: host !== null });
  return draftExperiment({
    config,
    site: await hosts.site(host, file),
    clusters: { usual: cluster.clusterOn(host) },
    mode: mode ?? (config.hasSlurmTable ? 'slurm' : 'local'),
    enforceTimeLimit: readSetting(settings, 'experiments.enforceTimeLimitLocally', vscode.Uri.file(file)),
  });
}

async function start({ hosts, tracker, view }: Services, draft: Draft): Promise<void> {
  const connection = hosts.connectionOf(draft.site.host.name);
  const experiment = await withProgress(`Starting ${draft.name}`, (task) =>
    startExperiment(draft, { ...task, connection }),
  );
  await tracker.adopt(draft.experimentsFolder, experiment);
  if (!view.visible) await vscode.commands.executeCommand(`${VIEW_ID}.open`, { preserveFocus: true });
}

/** Gives the failures that have an obvious next step a button for it. */
export async function explainingFailure(
  services: Services,
  file: string,
  work: () => Promise<void>,
): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const actions = remediesFor(services, file, error);
    if (!actions) throw error;
    log().error(error.message);
    notify(
      'error',
      error instanceof ConfigError ? error.message.replace(dirname(error.file) + sep, '') : error.message,
      actions,
    );
  }
}

function remediesFor(
  services: Services,
  file: string,
  error: UserError,
): Record<string, () => unknown> | undefined {
  const execute =
    (command: string, ...args: unknown[]) =>
    () =>
      vscode.commands.executeCommand(command, ...args);
  if (error instanceof ConfigError) return { 'Go to Problem': () => showProblem(error) };
  if (error instanceof BuildError)
    return {
      'Open Build Log': () =>
        services.hosts.open(error.host, error.log, {
          title: 'Build log',
          origin: { projects: [dirname(file)], roots: [] },
        }),
    };
  if (error instanceof PartialLaunchError) return { 'Show Experiments': execute(`${VIEW_ID}.focus`) };
  if (!(error instanceof SlurmError)) return undefined;
  if (error.kind !== 'missing')
    return { 'Open Experiment File': execute('vscode.open', vscode.Uri.file(file)) };
  return {
    'Add Cluster': execute('trellis.addCluster'),
    'Run Locally': execute('trellis.runLocally', vscode.Uri.file(file)),
  };
}

async function showProblem({ file, text, problems }: ConfigError): Promise<void> {
  const positionOf = positionsIn(text);
  const at = (offset = 0) => new vscode.Position(positionOf(offset).line, positionOf(offset).character);
  const span = problems[0]?.span;
  await vscode.window.showTextDocument(vscode.Uri.file(file), {
    selection: new vscode.Range(at(span?.start), at(span?.end)),
  });
}
