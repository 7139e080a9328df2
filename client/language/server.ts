import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { LanguageClient, State, TransportKind, type Middleware } from 'vscode-languageclient/node';
import { clusterFactsOf } from '../../core/language/cluster-facts';
import {
  CLUSTER_CHANGED,
  SAVE_AS_UTF8_COMMAND,
  type ClusterContext,
  type Message,
} from '../../core/language/messages';
import type { ClusterMonitor } from '../cluster/activate';
import { reportError } from '../commands';
import type { Hosts } from '../hosts/activate';
import { log } from '../log';
import { DOCUMENT_FILTERS, needsServer } from './documents';
import { showReleaseStatus } from './status';

/** The first completion waits so long for the cluster's partitions. */
const CLUSTER_PATIENCE_MS = 2000;
const FOR_SLURM = /^[ \t]*(#SBATCH|\[slurm\]|(partition|gres|gpus)[ \t]*=)/m;

/** The running language server, kept informed of the cluster. */
export class LanguageServer {
  private readonly client: LanguageClient;

  constructor(
    context: vscode.ExtensionContext,
    private readonly hosts: Hosts,
    private readonly cluster: ClusterMonitor,
  ) {
    const middleware: Middleware = {
      executeCommand,
      provideCompletionItem: async (document, position, trigger, token, next) => {
        await Promise.race([this.learnCluster(document), sleep(CLUSTER_PATIENCE_MS)]);
        return next(document, position, trigger, token);
      },
    };
    this.client = new LanguageClient(
      'trellis',
      'Trellis',
      { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.stdio },
      { documentSelector: DOCUMENT_FILTERS, outputChannel: log(), middleware },
    );
    context.subscriptions.push(
      this.client,
      showReleaseStatus(cluster),
      vscode.window.onDidChangeTextEditorSelection(({ kind, textEditor }) => {
        if (kind !== undefined) this.learnCluster(textEditor.document).catch(reportError);
      }),
      this.client.onDidChangeState(() => this.describeCluster().catch(reportError)),
      cluster.onDidChange(() => this.describeCluster().catch(reportError)),
    );
    void vscode.commands.executeCommand('setContext', 'trellis.languageServerStarted', true);
    this.client.start().catch(reportError);
  }

  request<Params, Result>({ method }: Message<Params, Result>, params: Params): Promise<Result> {
    return this.client.sendRequest<Result>(method, params);
  }

  restart(): Promise<void> {
    return this.client.isRunning() ? this.client.restart() : this.client.start();
  }

  /** The first click or key in a file that is meant for Slurm reads the cluster, unless a view has. */
  private async learnCluster(document: vscode.TextDocument): Promise<void> {
    if (this.cluster.snapshot || this.cluster.failure || !needsServer(document)) return;
    if (!FOR_SLURM.test(document.getText())) return;
    await this.cluster.readOnce();
    await this.describeCluster();
  }

  /** Passes on what was last read. */
  private async describeCluster(): Promise<void> {
    const { snapshot } = this.cluster;
    const facts = snapshot && (await clusterFactsOf(snapshot));
    if (this.client.state !== State.Running || snapshot !== this.cluster.snapshot) return;
    const context: ClusterContext = { remote: this.hosts.active !== null, facts };
    await this.client.sendNotification(CLUSTER_CHANGED.method, context);
  }
}

/** The server rewrites the file on disk, which would clash with unsaved edits. */
async function executeCommand(
  command: string,
  args: unknown[],
  next: (command: string, args: unknown[]) => unknown,
): Promise<unknown> {
  const [uri] = args;
  if (command === SAVE_AS_UTF8_COMMAND && typeof uri === 'string') {
    await vscode.workspace.save(vscode.Uri.parse(uri));
  }
  return next(command, args);
}
