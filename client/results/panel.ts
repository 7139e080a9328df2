import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { FILE_TYPES } from '../../core/analysis/formats';
import { pdfOf } from '../../core/analysis/plots/pdf';
import type { ExperimentAddress, FromResultsPage, Role, ToResultsPage } from '../../core/pages/results';
import { showNotice } from '../commands';
import type { ExperimentTracker, TrackedExperiment } from '../experiments/api';
import type { Hosts } from '../hosts/activate';
import { Page } from '../webview/page';
import { applyLimits } from './apply-limits';
import type { ConfigAsRun } from './config-as-run';
import { Feed } from './feed';
import { RunFiles } from './run-files';
import { messageSchema } from './schema';

/** The command line's bundle brings it. */
const FONT = 'dist/assets/Arimo_400Regular.ttf';

export interface Services {
  readonly context: vscode.ExtensionContext;
  readonly hosts: Hosts;
  readonly experiments: ExperimentTracker;
  readonly configs: ConfigAsRun;
}

/** One experiment's results page, and the answers to what it asks. */
export class ResultsPanel {
  private readonly page: Page<ToResultsPage, FromResultsPage>;
  private readonly files: RunFiles;
  private shown: Feed | undefined;
  private reference: Feed | undefined;
  private closed = false;

  constructor(
    private readonly services: Services,
    private readonly panel: vscode.WebviewPanel,
    private readonly experiment: TrackedExperiment,
  ) {
    panel.title = `Results ${experiment.info.number}: ${experiment.name}`;
    this.files = new RunFiles(services.hosts, experiment);
    this.page = new Page(services.context, panel, {
      name: 'results',
      schema: messageSchema,
      onLoad: () => this.restart(),
      onMessage: (message) => this.handle(message),
    });
    this.page.own(
      panel.onDidChangeViewState(() => [this.shown, this.reference].forEach((feed) => feed?.update())),
      experiment.onDidDelete(() => void panel.dispose()),
      new vscode.Disposable(() => {
        this.closed = true;
        this.stopFeeds();
      }),
    );
  }

  private restart(): void {
    this.stopFeeds();
    this.shown = this.feed(this.experiment, 'shown');
  }

  private feed(experiment: TrackedExperiment, role: Role): Feed {
    return new Feed(experiment, this.services.hosts, role, {
      post: (message) => this.page.post(message),
      isVisible: () => !this.closed && this.panel.visible,
    });
  }

  private stopFeeds(): void {
    this.shown?.dispose();
    this.reference?.dispose();
    this.reference = undefined;
  }

  private async handle(message: FromResultsPage): Promise<void> {
    const { experiment, files, page } = this;
    switch (message.type) {
      case 'open':
        return files.open(message.run, message.file);
      case 'diff': {
        const other = message.leftRole === 'shown' ? experiment : this.reference?.experiment;
        return other && files.diff(new RunFiles(this.services.hosts, other), message.left, message.right);
      }
      case 'readTail':
        page.post({ type: 'tail', run: message.run, tail: await files.tail(message.run) });
        return;
      case 'openFrame':
        return files.openFrame(message.run, message.frame);
      case 'followCurves':
        return this.shown?.followCurves(message.metric);
      case 'rerun':
        return experiment.rerun(message.runs);
      case 'applyLimits':
        await applyLimits(experiment.info.configFile, message.changes);
        page.post({ type: 'applied', changes: message.changes });
        return;
      case 'diffConfig':
        return this.services.configs.diff(experiment.info);
      case 'pickReference':
        return this.compareWith(
          (await this.services.experiments.resolve(undefined, 'Compare with which experiment?')).ref,
        );
      case 'setReference':
        return this.compareWith(message.address);
      case 'save':
        return this.save(message);
    }
  }

  private async compareWith(address: ExperimentAddress | null): Promise<void> {
    const { ref } = this.experiment;
    if (address?.folder === ref.folder && address.number === ref.number) {
      throw new UserError(
        `Experiment ${ref.number} is the one that is shown.`,
        'Compare it with another one.',
      );
    }
    const other = address && (await this.services.experiments.get(address));
    if (this.closed) return;
    this.reference?.dispose();
    this.reference = other ? this.feed(other, 'reference') : undefined;
  }

  private async save({ subject, format, data }: Extract<FromResultsPage, { type: 'save' }>): Promise<void> {
    const { configFile, number } = this.experiment.info;
    const { title, extension } = FILE_TYPES[format];
    const target = await vscode.window.showSaveDialog({
      title: `Export as ${title}`,
      defaultUri: vscode.Uri.file(join(dirname(configFile), `${subject}-${number}.${extension}`)),
      filters: { [title]: [extension] },
    });
    if (!target) return;
    const font = this.services.context.asAbsolutePath(FONT);
    const file = format === 'pdf' ? pdfOf(new TextDecoder().decode(data), await readFile(font)) : data;
    try {
      await vscode.workspace.fs.writeFile(target, file);
    } catch (error) {
      if (!(error instanceof vscode.FileSystemError)) throw error;
      throw new UserError(`Cannot write ${target.fsPath}: ${error.message}.`, 'Choose another place.');
    }
    const choice = await showNotice('info', `Exported ${target.fsPath}.`, 'Open');
    if (choice) await vscode.commands.executeCommand('vscode.open', target);
  }
}
