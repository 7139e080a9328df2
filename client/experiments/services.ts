import type * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import type { Hosts } from '../hosts/activate';
import { previewExperiment, runLocally, runOnSlurm } from './commands/launch';
import { cancelRuns, continueExperiment, setLimits } from './commands/lifecycle';
import { deleteExperiment } from './commands/delete';
import * as open from './commands/open';
import { rerun } from './commands/rerun';
import type { ConfigFiles } from './config-files';
import { announceEndings } from './notices';
import { TextPages } from './text-pages';
import { Tracker } from './tracking/tracker';
import type { TreeNode } from './tree/nodes';
import { ExperimentTree } from './tree/tree';

/** What activation makes before the engine is loaded. */
export interface Surroundings {
  readonly context: vscode.ExtensionContext;
  readonly hosts: Hosts;
  readonly cluster: ClusterMonitor;
  readonly configs: ConfigFiles;
  readonly view: vscode.TreeView<TreeNode>;
  readonly redraw: (node?: TreeNode) => void;
}

export interface Services extends Surroundings {
  readonly tracker: Tracker;
  readonly tree: ExperimentTree;
  readonly pages: TextPages;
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
  cancelRuns,
  rerun,
  setLimits,
  deleteExperiment,
  showRunDetails: open.showRunDetails,
  openRunOutput: open.openRunOutput,
  openRunErrors: open.openRunErrors,
  openRunScript: open.openRunScript,
  openRunSlurmLog: open.openRunSlurmLog,
  openExperimentConfig: open.openExperimentConfig,
};

export function createServices(surroundings: Surroundings): Services {
  const tracker = new Tracker(surroundings);
  const tree = new ExperimentTree(tracker, surroundings);
  const pages = new TextPages();
  surroundings.context.subscriptions.push(tracker, tree, pages, announceEndings(tracker));
  const services: Services = {
    ...surroundings,
    tracker,
    tree,
    pages,
    execute: (name, args) => (HANDLERS[name] as Handler)(services, ...args),
  };
  return services;
}

async function refreshExperiments({ configs, tracker }: Services): Promise<void> {
  await configs.search();
  await tracker.refresh();
}
