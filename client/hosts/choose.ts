// The commands that work on the list of clusters.
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { connectByHand } from './by-hand';
import type { Clusters } from './clusters';
import { configuredClusters, saveCluster } from './settings';
import { STATES } from './status-bar';

interface Choice extends vscode.QuickPickItem {
  readonly act?: () => Thenable<unknown>;
}

export async function switchCluster(clusters: Clusters): Promise<void> {
  const { active } = clusters;
  const mark = (name: string | null) => new vscode.ThemeIcon(name === active ? 'check' : 'blank');
  const command = (icon: string, label: string, id: string, ...args: unknown[]): Choice => ({
    label,
    iconPath: new vscode.ThemeIcon(icon),
    act: () => vscode.commands.executeCommand(id, ...args),
  });
  const isUp = active !== null && ['connected', 'connecting'].includes(clusters.stateOf(active).kind);
  const choices: Choice[] = [
    ...[...configuredClusters().keys()].map((name) => ({
      label: name,
      iconPath: mark(name),
      description: STATES[clusters.stateOf(name).kind].words,
      act: () => clusters.activate(name).then(() => connectByHand(clusters, name)),
    })),
    { label: 'This machine', iconPath: mark(null), act: () => clusters.activate(null) },
    { label: '', kind: vscode.QuickPickItemKind.Separator },
    ...(active !== null
      ? [command('terminal', `Open a terminal on ${active}…`, 'trellis.openTerminal')]
      : []),
    ...(isUp ? [command('debug-disconnect', `Disconnect from ${active}`, 'trellis.disconnect')] : []),
    ...(active !== null && !isUp ? [command('plug', `Connect to ${active}`, 'trellis.connect')] : []),
    command('add', 'Add a cluster…', 'trellis.addCluster'),
    ...(configuredClusters().size > 0
      ? [command('remove', 'Remove a cluster…', 'trellis.removeCluster')]
      : []),
    command('key', 'Forget saved passwords', 'trellis.forgetPasswords'),
    command('gear', 'Open the settings', 'workbench.action.openSettings', 'trellis.remote'),
  ];
  const choice = await vscode.window.showQuickPick(choices, { placeHolder: 'Where should Trellis work?' });
  await choice?.act?.();
}

export async function removeCluster(clusters: Clusters): Promise<void> {
  const placeHolder = 'Remove which cluster from the list? Its files and jobs stay as they are.';
  const name = await vscode.window.showQuickPick([...configuredClusters().keys()], { placeHolder });
  if (name === undefined) return;
  await saveCluster(name, undefined);
  if (configuredClusters().has(name)) {
    throw new UserError(
      `${name} is set up by this workspace.`,
      'Remove it from trellis.remote.clusters there.',
    );
  }
  clusters.disconnect(name);
}
