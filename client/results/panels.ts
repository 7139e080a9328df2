import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import type { ExperimentTracker, TrackedExperiment } from '../experiments/api';
import type { Hosts } from '../hosts/activate';
import { ConfigAsRun } from './config-as-run';
import { VIEW_TYPE } from './manifest';
import { ResultsPanel, type Services } from './panel';
import { savedStateSchema } from './schema';

/** The open results panels: one for an experiment. */
export class ResultsPanels {
  private readonly open = new Map<vscode.WebviewPanel, TrackedExperiment>();
  private readonly services: Services;

  constructor(context: vscode.ExtensionContext, hosts: Hosts, experiments: ExperimentTracker) {
    this.services = { context, hosts, experiments, configs: new ConfigAsRun(context) };
  }

  show(experiment: TrackedExperiment): void {
    const { folder, number } = experiment.ref;
    const [existing] =
      [...this.open].find(([, { ref }]) => ref.folder === folder && ref.number === number) ?? [];
    if (existing) {
      existing.reveal();
      return;
    }
    // Kept while hidden: every output that the user opens hides it, and a large experiment takes a second to send.
    const options = { retainContextWhenHidden: true };
    this.adopt(
      vscode.window.createWebviewPanel(VIEW_TYPE, '', vscode.ViewColumn.Active, options),
      experiment,
    );
  }

  async restore(panel: vscode.WebviewPanel, state: unknown): Promise<void> {
    const saved = savedStateSchema.safeParse(state);
    if (!saved.success) throw new CancelledError();
    this.adopt(panel, await this.services.experiments.get(saved.data.address));
  }

  private adopt(panel: vscode.WebviewPanel, experiment: TrackedExperiment): void {
    this.open.set(panel, experiment);
    panel.onDidDispose(() => this.open.delete(panel));
    new ResultsPanel(this.services, panel, experiment);
  }
}
