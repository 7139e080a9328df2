import type * as vscode from 'vscode';
import { registerCommand } from '../commands';
import type { ExperimentTracker } from '../experiments/activate';
import type { Hosts } from '../hosts/activate';
import { restorePanels } from '../webview/restore';
import { VIEW_TYPE } from './manifest';
import type { ResultsPanels } from './panels';

export function activateResults(
  context: vscode.ExtensionContext,
  hosts: Hosts,
  experiments: ExperimentTracker,
): void {
  let loaded: Promise<ResultsPanels> | undefined;
  const panels = () =>
    (loaded ??= import('./panels').then((module) => new module.ResultsPanels(context, hosts, experiments)));
  registerCommand(context, 'trellis.showResults', async (item) => {
    const experiment = await experiments.resolve(item, 'Show the results of which experiment?');
    (await panels()).show(experiment);
  });
  restorePanels(context, VIEW_TYPE, async (panel, state) => (await panels()).restore(panel, state));
}
