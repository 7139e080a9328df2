import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { ExperimentInfo } from '../../core/experiment/model';

const SCHEME = 'trellis-config';

/** Shows the config that an experiment recorded, as a read-only document. */
export class ConfigAsRun {
  private readonly texts = new Map<string, string>();

  constructor(context: vscode.ExtensionContext) {
    const provider = { provideTextDocumentContent: (uri: vscode.Uri) => this.texts.get(uri.toString()) };
    context.subscriptions.push(vscode.workspace.registerTextDocumentContentProvider(SCHEME, provider));
  }

  async diff({ configFile, number, createdAt, revision, provenance }: ExperimentInfo): Promise<void> {
    const current = vscode.Uri.file(configFile);
    const recorded = current.with({ scheme: SCHEME, query: `${number}-${createdAt}-${revision}` });
    this.texts.set(recorded.toString(), provenance.configText);
    const title = `Experiment ${number} ↔ ${basename(configFile)}`;
    await vscode.commands.executeCommand('vscode.diff', recorded, current, title);
  }
}
