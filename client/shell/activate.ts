import type * as vscode from 'vscode';
import type { ClusterMonitor } from '../cluster/activate';
import { registerCommand } from '../commands';
import type { ExperimentTracker } from '../experiments/api';

export function activateShell(
  context: vscode.ExtensionContext,
  monitor: ClusterMonitor,
  tracker: ExperimentTracker,
): void {
  const tools = { monitor, memory: context.globalState };
  const commands = () => import('./commands');
  registerCommand(context, 'trellis.openTerminal', async () => (await commands()).chooseTerminal(tools));
  registerCommand(context, 'trellis.openJobTerminal', async (row) =>
    (await commands()).openInJob(tools, row),
  );
  registerCommand(context, 'trellis.interactiveSession', async (row) =>
    (await commands()).openAllocation(tools, row),
  );
  registerCommand(context, 'trellis.openRunTerminal', async (row) =>
    (await commands()).openInRun(tools, tracker, row),
  );
}
