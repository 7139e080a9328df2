import * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import { registerCommand } from '../commands';

export function activateDebug(context: vscode.ExtensionContext, monitor: ClusterMonitor): void {
  const load = () => import('./debug-run');
  registerCommand(context, 'trellis.debugRun', async (row) => (await load()).debugRun(row, false));
  registerCommand(context, 'trellis.debugRunHere', async (row) => (await load()).debugRun(row, true));
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory('trellis', {
      createDebugAdapterDescriptor: async ({ configuration }) =>
        (await load()).adapterFor(configuration, monitor),
    }),
  );
}
