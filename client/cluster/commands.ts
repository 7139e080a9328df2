import * as vscode from 'vscode';
import { COMMON_ACTIONS } from '../../core/slurm/control/table';
import { registerCommand } from '../commands';
import { CLUSTER_VIEW, commandOf, JOBS_VIEW } from './command-ids';
import type { ClusterMonitor } from './monitor';
import type { Tools } from './tools';
import { rowsIn } from './trees/row';

/** Registers the commands on jobs and the cluster. Their code is loaded when one is first used. */
export function registerClusterCommands(context: vscode.ExtensionContext, tools: Tools): void {
  const { monitor } = tools;
  const scripts = () => import('./scripts/submit');
  const show = async (view: string) => {
    await vscode.commands.executeCommand(`${view}.focus`);
    if (vscode.workspace.isTrusted && monitor.snapshot) await refresh(monitor);
  };
  const files = () => import('./job-files');
  const commands: Record<string, (args: unknown[]) => unknown> = {
    refreshCluster: () => refresh(monitor),
    slurmActions: async (args) => (await import('./actions/take')).offerActions(tools, args),
    showJobs: () => show(JOBS_VIEW),
    showCluster: () => show(CLUSTER_VIEW),
    openJobOutput: async (args) => (await files()).openJobFiles(tools, 'output', args),
    openJobErrors: async (args) => (await files()).openJobFiles(tools, 'error', args),
    openJobFailure: async (args) => (await files()).openJobFiles(tools, 'failure', args),
    showPastJob: async (args) => (await files()).showPast(tools, 'details', args),
    showPastScript: async (args) => (await files()).showPast(tools, 'script', args),
    showJobUsage: async (args) => (await files()).showUsage(tools, args),
    showHistory: async () => (await files()).showHistory(tools),
    submitScript: async ([uri]) => (await scripts()).submitDocument(tools, uri),
    submitScriptAfter: async ([uri]) => (await scripts()).submitDocument(tools, uri, true),
    submitAgain: async (args) => (await scripts()).submitAgain(tools, args),
    estimateStart: async ([uri]) => (await scripts()).showEstimate(tools, uri),
    chooseScriptFolder: async ([uri]) => (await scripts()).chooseFolder(tools, uri),
    expandHostlist: async () => (await import('./hostlists')).rewriteHostlists('expand'),
    compressHostlist: async () => (await import('./hostlists')).rewriteHostlists('compress'),
    copySlurmNames: (args) => {
      const names = rowsIn(args).flatMap(({ selection }) => selection?.names ?? []);
      return vscode.env.clipboard.writeText(names.join(','));
    },
  };
  for (const [name, run] of Object.entries(commands))
    registerCommand(context, `trellis.${name}`, (...args) => run(args));
  for (const action of COMMON_ACTIONS) {
    registerCommand(context, commandOf(action), async (...args) =>
      (await import('./actions/take')).takeAction(tools, action, args),
    );
  }
}

/** If accounting did not answer on first contact, the user's rights are asked for again. */
async function refresh(monitor: ClusterMonitor): Promise<void> {
  const { snapshot } = monitor;
  const lacksRights = snapshot?.info.hasAccounting === true && snapshot.user.accounts === null;
  const refreshed = monitor.refresh(lacksRights ? 'everything' : undefined);
  await vscode.window.withProgress({ location: { viewId: JOBS_VIEW } }, () => refreshed);
}
