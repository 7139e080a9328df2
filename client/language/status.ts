import * as vscode from 'vscode';
import { NEWEST_RELEASE } from '../../core/slurm/releases';
import type { ClusterMonitor } from '../cluster/activate';
import { readSetting } from '../settings';
import { OWN_FILES } from './documents';
import { settings } from './manifest';

/** Says, under the `{}` in the status bar, which release the checks follow and whether they know the cluster. */
export function showReleaseStatus(cluster: ClusterMonitor): vscode.Disposable {
  const item = vscode.languages.createLanguageStatusItem('trellis.release', [
    ...OWN_FILES,
    { pattern: '**/*.{sbatch,slurm}' },
  ]);
  item.name = 'Slurm Release';
  const update = () => {
    const chosen = readSetting(settings, 'slurm.version', vscode.window.activeTextEditor?.document.uri);
    const info = cluster.snapshot?.info;
    item.text = `Slurm ${chosen === 'auto' ? (info?.release ?? NEWEST_RELEASE) : chosen}`;
    item.detail = info ? `checked against cluster ${info.name}` : 'no cluster has been read';
    item.command =
      info || !vscode.workspace.isTrusted
        ? { title: 'Change', command: 'workbench.action.openSettings', arguments: ['trellis.slurm.version'] }
        : { title: 'Read Cluster', command: 'trellis.refreshCluster' };
  };
  update();
  return vscode.Disposable.from(
    item,
    cluster.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidChangeConfiguration(update),
  );
}
