import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { ClusterMonitor } from '../monitor';
import type { ScriptMemory } from './memory';

/** Directives come first in a script. */
const SCRIPT_HEAD = new vscode.Range(0, 0, 200, 0);

export function isBatchScript(document: vscode.TextDocument): boolean {
  const head = document.getText(SCRIPT_HEAD);
  return /\.(sbatch|slurm)$/.test(document.uri.path) || (head.startsWith('#!') && /^#SBATCH\b/m.test(head));
}

/** The folder whose files go with a script. */
export function projectOf(script: vscode.Uri): string {
  return vscode.workspace.getWorkspaceFolder(script)?.uri.fsPath ?? dirname(script.fsPath);
}

/** The lenses above a batch script. Drawing them asks Slurm nothing. */
export class ScriptLenses implements vscode.CodeLensProvider {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Each holds until its script is edited, or another cluster becomes the active one. */
  private readonly estimates = new WeakMap<vscode.TextDocument, { about: string; text: string }>();
  readonly onDidChangeCodeLenses = this.changed.event;

  constructor(
    context: vscode.ExtensionContext,
    private readonly monitor: ClusterMonitor,
    private readonly memory: ScriptMemory,
  ) {
    context.subscriptions.push(
      this.changed,
      vscode.languages.registerCodeLensProvider([{ scheme: 'file' }, { scheme: 'trellis-file' }], this),
      monitor.hosts.onDidChangeActive(() => this.redraw()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.redraw()),
    );
  }

  redraw(): void {
    this.changed.fire();
  }

  showEstimate(document: vscode.TextDocument, text: string): void {
    this.estimates.set(document, { about: this.about(document), text });
    this.redraw();
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const { uri } = document;
    // An experiment's own scripts are submitted by its verbs.
    if (!vscode.workspace.isTrusted || uri.path.includes('.trellis/') || !isBatchScript(document)) return [];
    const lens = (title: string, name: string, tooltip?: string) =>
      new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), {
        title,
        command: `trellis.${name}`,
        arguments: [uri],
        tooltip,
      });
    const host = this.monitor.hosts.active;
    const estimate = this.estimates.get(document);
    const workplace = host !== null && uri.scheme === 'file' && this.memory.workplaceOf(host, projectOf(uri));
    const where =
      workplace && (workplace === 'upload' ? 'Runs in an uploaded copy' : `Runs in ${workplace.folder}`);
    return [
      lens(`$(play) Submit${host === null ? '' : ` to ${host}`}`, 'submitScript'),
      lens(
        estimate?.about === this.about(document) ? estimate.text : 'When would it start?',
        'estimateStart',
        'Asks sbatch --test-only, and submits nothing',
      ),
      ...(where ? [lens(where, 'chooseScriptFolder', 'Change it')] : []),
    ];
  }

  private about({ version }: vscode.TextDocument): string {
    const { active } = this.monitor.hosts;
    return JSON.stringify([version, active, this.monitor.clusterOn(active)]);
  }
}
