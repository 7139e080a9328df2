import { posix } from 'node:path';
import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../core/errors';
import { submitScript, type ScriptSubmission } from '../../core/slurm/control/submit-script';
import { showNotice } from '../commands';
import { askDependency } from './actions/prompts';
import { JOBS_VIEW } from './command-ids';
import type { ClusterMonitor } from './monitor';

/** Submits the script at `uri`, or in the active editor, to the active cluster. */
export async function submitDocument(
  monitor: ClusterMonitor,
  uri: unknown,
  afterAnother: boolean,
): Promise<void> {
  const document =
    uri instanceof vscode.Uri
      ? await vscode.workspace.openTextDocument(uri)
      : vscode.window.activeTextEditor?.document;
  if (!document) throw new UserError('No script is open.', 'Open a batch script, then try again.');
  if (document.isUntitled) throw new UserError('The script has no folder to run in.', 'Save it first.');
  const name = monitor.hosts.active;
  const host = await monitor.connect(name);
  const dependency = afterAnother
    ? await askDependency('Submit This Script', await monitor.current({ fresh: true }))
    : undefined;
  if (document.isDirty && !(await document.save())) throw new CancelledError();
  const place = await placeOf(monitor, name, document);
  if (name !== null) await host.makeFolder(place.folder);
  try {
    const { id, cluster, warning } = await submitScript(host, { ...place, dependency });
    const where = name === null ? '' : ` It starts in ${place.folder} on ${name}.`;
    const text =
      `Submitted job ${id}${cluster === undefined ? '' : ` to cluster ${cluster}`}.${where} ${warning}`.trim();
    void showNotice('info', text, 'Show Jobs').then((chosen) => {
      if (!chosen) return;
      if (cluster !== undefined && name === monitor.hosts.active && cluster !== monitor.snapshot?.info.name)
        void monitor.switchTo(cluster);
      void vscode.commands.executeCommand(`${JOBS_VIEW}.focus`);
    });
  } finally {
    await monitor.refresh();
  }
}

/** A script starts in its own folder, or in that folder's counterpart on a remote cluster. */
async function placeOf(
  { hosts }: ClusterMonitor,
  name: string | null,
  document: vscode.TextDocument,
): Promise<ScriptSubmission> {
  const { uri } = document;
  if (hosts.uriOf(name, uri.path).toString() === uri.toString()) {
    return { folder: posix.dirname(uri.path), script: { path: uri.path } };
  }
  if (uri.scheme !== 'file') {
    throw new UserError(
      'This script is not a file here or on the active cluster.',
      'Save a copy, and submit that.',
    );
  }
  const folder = (await hosts.site(name, uri.fsPath)).resolve('.', 'folder');
  return { folder, script: { name: posix.basename(uri.path), text: document.getText() } };
}
