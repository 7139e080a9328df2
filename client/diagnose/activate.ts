import * as vscode from 'vscode';
import type { Diagnosis } from '../../core/diagnose/finding';
import { registerCommand, requireTrust, withProgress } from '../commands';
import type { Clusters } from '../hosts/clusters';
import { clusterSettings, connectionOf } from '../hosts/settings';

const REPORT = vscode.Uri.from({ scheme: 'trellis-diagnosis', path: '/Trellis Diagnosis' });

export function activateDiagnose(context: vscode.ExtensionContext, clusters: Clusters): void {
  const changed = new vscode.EventEmitter<vscode.Uri>();
  let report = '';
  context.subscriptions.push(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(REPORT.scheme, {
      onDidChange: changed.event,
      provideTextDocumentContent: () => report,
    }),
  );
  registerCommand(context, 'trellis.diagnose', async () => {
    requireTrust();
    const { formatDiagnoses } = await import('../../core/diagnose/finding');
    const diagnoses = await withProgress('Checking Python, SSH and Slurm', ({ signal }) =>
      diagnose(clusters, signal),
    );
    report = `${formatDiagnoses(diagnoses).join('\n')}\n`;
    changed.fire(REPORT);
    await vscode.window.showTextDocument(REPORT, { preview: false });
  });
}

async function diagnose(clusters: Clusters, signal: AbortSignal): Promise<Diagnosis[]> {
  const { diagnoseHere, diagnoseHost, failedLogin } = await import('../../core/diagnose/checks');
  const name = clusters.active;
  const checks = [diagnoseHere(connectionOf(name).sshConfig)];
  if (name !== null) {
    const checking = clusters
      .connect(name, { interactive: true, signal })
      .then((host) => diagnoseHost(host, clusterSettings(name).remoteFolder));
    checks.push(checking.catch((error: unknown) => failedLogin(name, error)));
  }
  const diagnoses = await Promise.all(checks);
  signal.throwIfAborted();
  return diagnoses;
}
