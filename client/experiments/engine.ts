// What activation loads on first need: the services, and the commands that use them.
import * as vscode from 'vscode';
import { ReadOnlyError } from '../../core/experiment/store/gourd/read-only';
import type { ExperimentTracker } from './api';
import { previewExperiment, runLocally, runOnSlurm } from './commands/launch';
import { cancelRuns, continueExperiment, setLimits } from './commands/lifecycle';
import { deleteExperiment } from './commands/delete';
import * as open from './commands/open';
import { rerun } from './commands/rerun';
import { experimentOf } from './commands/targets';
import { updateExperiment } from './commands/update';
import { UpdateOffers } from './update-offers';
import { announceEndings } from './notices';
import { showProgress } from './progress';
import { notify } from './prompts';
import type { Services } from './services';
import type { Surroundings } from './surroundings';
import { TextPages } from './text-pages';
import { Tracker } from './tracking/tracker';
import { ExperimentTree } from './tree/tree';

export interface Engine extends ExperimentTracker {
  readonly tree: ExperimentTree;
  execute(name: CommandName, args: readonly unknown[]): Promise<unknown>;
}

export type CommandName = keyof typeof HANDLERS;

/** A tree's command gets the row that was clicked, then the selection. */
type Handler = (services: Services, clicked?: unknown, selection?: unknown) => Promise<unknown>;

const HANDLERS = {
  runLocally,
  runOnSlurm,
  previewExperiment,
  refreshExperiments,
  continueExperiment,
  updateExperiment,
  cancelRuns,
  rerun,
  setLimits,
  deleteExperiment,
  showRunDetails: open.showRunDetails,
  openRunOutput: open.openRunOutput,
  openRunErrors: open.openRunErrors,
  openRunFailure: open.openRunFailure,
  openRunFolder: open.openRunFolder,
  openRunScript: open.openRunScript,
  openRunSlurmLog: open.openRunSlurmLog,
  openExperimentConfig: open.openExperimentConfig,
};

export function startEngine(surroundings: Surroundings): Engine {
  const tracker = new Tracker(surroundings);
  const offers = new UpdateOffers(tracker, () => surroundings.view.visible);
  const tree = new ExperimentTree(tracker, offers, surroundings);
  const pages = new TextPages();
  surroundings.context.subscriptions.push(
    tracker,
    offers,
    tree,
    pages,
    announceEndings(tracker),
    showProgress(tracker),
  );
  const services: Services = { ...surroundings, tracker, tree, pages };
  return {
    tree,
    get: (ref) => tracker.get(ref),
    resolve: (argument, placeHolder) => experimentOf(tracker, argument, placeHolder),
    execute: (name, args) => (HANDLERS[name] as Handler)(services, ...args).catch(offerNewExperiment),
  };
}

function offerNewExperiment(error: unknown): void {
  if (!(error instanceof ReadOnlyError)) throw error;
  const launch = (command: string) => () =>
    vscode.commands.executeCommand(command, vscode.Uri.file(error.configFile));
  notify('warning', `${error.reason} Do that with Gourd, or start a new experiment from its config.`, {
    'Run Locally': launch('trellis.runLocally'),
    'Run on Slurm': launch('trellis.runOnSlurm'),
  });
}

async function refreshExperiments({ configs, tracker }: Services): Promise<void> {
  await configs.search();
  await tracker.refresh();
}
