import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import type { RemoteHost } from '../../core/hosts/remote/host';
import { NeedsOpensshError, SetupError } from '../../core/hosts/ssh/errors';
import { withoutLinks, withProgress } from '../commands';
import type { Clusters } from './clusters';
import { clusterSettings, saveCluster } from './settings';

/** A login that the user's own action caused. Where a setting stands in its way, it offers to change that. */
export async function connectByHand(clusters: Clusters, name: string): Promise<RemoteHost> {
  if (clusters.stateOf(name).kind === 'connected') return clusters.connect(name, { interactive: true });
  try {
    return await withProgress(`Connecting to ${name}`, ({ signal }) =>
      clusters.connect(name, { interactive: true, signal }),
    );
  } catch (error) {
    if (error instanceof NeedsOpensshError) await offerOpenssh(name, error.reason);
    else if (error instanceof SetupError) await askForSetup(name, error.reason);
    else throw error;
    return connectByHand(clusters, name);
  }
}

export async function askForSetup(name: string, why: string): Promise<void> {
  const current = clusterSettings(name);
  const setup = await vscode.window.showInputBox({
    title: `Set-up command for ${name}`,
    prompt: withoutLinks(`${why} Give a command for your login shell that makes Slurm and Python available.`),
    placeHolder: 'module load slurm python',
    value: current.setup,
    ignoreFocusOut: true,
  });
  if (setup === undefined) throw new CancelledError();
  await saveCluster(name, { ...current, setup: setup.trim() || undefined });
}

async function offerOpenssh(name: string, why: string): Promise<void> {
  const detail = "Your system's ssh can, and Trellis works the same through it.";
  const choice = await vscode.window.showWarningMessage(why, { modal: true, detail }, 'Use System SSH');
  if (choice === undefined) throw new CancelledError();
  await saveCluster(name, { ...clusterSettings(name), transport: 'openssh' });
}
