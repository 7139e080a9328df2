import * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import { registerCommand, reportError } from '../commands';
import type { Hosts } from '../hosts/activate';
import type { ExperimentTracker } from './api';
import { ConfigFiles } from './config-files';
import type { CommandName, Engine } from './engine';
import { VIEW_ID, WALKTHROUGH_ID } from './names';
import type { TreeNode } from './tree/nodes';

export type { ExperimentTracker } from './api';

const COMMANDS: readonly CommandName[] = [
  'runLocally',
  'runOnSlurm',
  'previewExperiment',
  'refreshExperiments',
  'continueExperiment',
  'updateExperiment',
  'cancelRuns',
  'rerun',
  'setLimits',
  'deleteExperiment',
  'showRunDetails',
  'openRunOutput',
  'openRunErrors',
  'openRunFailure',
  'openRunFolder',
  'openRunScript',
  'openRunSlurmLog',
  'openExperimentConfig',
];

/** The engine is loaded when the first experiment file turns up, or the view or a command is used. */
export function activateExperiments(
  context: vscode.ExtensionContext,
  hosts: Hosts,
  cluster: ClusterMonitor,
): ExperimentTracker {
  const configs = new ConfigFiles(context.workspaceState);
  const changed = new vscode.EventEmitter<TreeNode | undefined>();
  let loading: Promise<Engine> | undefined;
  const load = () =>
    (loading ??= import('./engine').then(({ startEngine }) =>
      startEngine({ context, hosts, cluster, configs, view, redraw: (node) => changed.fire(node) }),
    ));
  const view: vscode.TreeView<TreeNode> = vscode.window.createTreeView(VIEW_ID, {
    canSelectMany: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: async (node) => (await load()).tree.getChildren(node),
      getTreeItem: async (node) => (await load()).tree.getTreeItem(node),
      resolveTreeItem: async (item, node) => (await load()).tree.resolveTreeItem(item, node),
    },
  });
  context.subscriptions.push(configs, changed, view);

  configs.onDidChange(() => void load().catch(reportError));
  for (const name of COMMANDS) {
    registerCommand(context, `trellis.${name}`, async (...args) => (await load()).execute(name, args));
  }
  registerCommand(context, 'trellis.newExperiment', async (example) => {
    const { newExperiment } = await import('./commands/new-experiment');
    await newExperiment(cluster, example);
  });
  registerCommand(context, 'trellis.openWalkthrough', async () => {
    // VS Code ignores the request while its Welcome tab shows a step of another tour, as in a new profile.
    await vscode.commands.executeCommand('welcome.goBack');
    const welcomes = vscode.window.tabGroups.all
      .flatMap(({ activeTab }) => activeTab ?? [])
      .filter(({ input, label }) => input === undefined && /^(Welcome|Walkthrough)/.test(label));
    await vscode.window.tabGroups.close(welcomes);
    const tour = `${context.extension.id}#${WALKTHROUGH_ID}`;
    await vscode.commands.executeCommand('workbench.action.openWalkthrough', tour);
  });
  return {
    get: async (ref) => (await load()).get(ref),
    resolve: async (argument, placeHolder) => (await load()).resolve(argument, placeHolder),
  };
}
