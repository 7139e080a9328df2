// A host that only an experiment names. The experiment's SSH config and set-up command are never used here.
import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../core/errors';
import { recogniseConnection } from '../../core/experiment/store/authorship';
import { isOwnConnection, noteOwnConnection } from '../../core/hosts/remote/own-connections';
import type { ExperimentRef } from '../experiments/api';
import { connectionOf } from './settings';

/** Returns only if the user has chosen this host at some time, or does so now. */
export async function requireOwnHost(
  name: string,
  experiments: Iterable<ExperimentRef>,
  interactive: boolean,
): Promise<void> {
  if (await isOwnConnection(name)) return;
  for (const { folder, number } of experiments) await recogniseConnection(folder, number);
  if (await isOwnConnection(name)) return;
  const reason = `${name} is not one of your clusters; an experiment from elsewhere names it.`;
  if (!interactive)
    throw new UserError(reason, 'Use "Trellis: Add Cluster" if you want Trellis to log in there.');
  const detail = "Trellis would log in with your SSH keys, and run the experiment's scripts there.";
  const choice = await vscode.window.showWarningMessage(reason, { modal: true, detail }, 'Connect');
  if (choice === undefined) throw new CancelledError();
  await noteOwnConnection(name, connectionOf(name));
}
