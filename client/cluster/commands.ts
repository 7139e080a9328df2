import * as vscode from 'vscode';
import { COMMON_ACTIONS } from '../../core/slurm/control/table';
import { registerCommand } from '../commands';
import { commandOf, JOBS_VIEW } from './command-ids';
import { Documents } from './documents';
import type { ClusterMonitor } from './monitor';
import { rowsIn } from './trees/row';

/** Registers the commands on jobs and the cluster. Their code is loaded when one is first used. */
export function registerClusterCommands(context: vscode.ExtensionContext, monitor: ClusterMonitor): void {
  const documents = new Documents(context);
  const tools = { monitor, documents };
  const files = () => import('./job-files');
  const commands: Record<string, (args: unknown[]) => unknown> = {
    refreshCluster: () => refresh(monitor),
    slurmActions: async (args) => (await import('./actions/take')).offerActions(tools, args),
    openJobOutput: async (args) => (await files()).openJobFiles(monitor, 'output', args),
    openJobErrors: async (args) => (await files()).openJobFiles(monitor, 'error', args),
    showPastJob: async (args) => (await files()).showPast(monitor, documents, 'details', args),
    showPastScript: async (args) => (await files()).showPast(monitor, documents, 'script', args),
    submitScript: async ([uri]) => (await import('./submit')).submitDocument(monitor, uri, false),
    submitScriptAfter: async ([uri]) => (await import('./submit')).submitDocument(monitor, uri, true),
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
