import * as vscode from 'vscode';
import { z } from 'zod';
import { messageOf } from '../../core/errors';
import type { FromMap, ToMap } from '../../core/pages/map';
import type { ClusterSnapshot, GpuHolder } from '../../core/slurm/cluster/model';
import { mapDataOf, packMapData } from '../../core/slurm/map/data';
import type { ClusterMonitor } from '../cluster/activate';
import { reportError } from '../commands';
import { Page } from '../webview/page';

const schema: z.ZodType<FromMap> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('refresh') }),
  z.object({ type: z.literal('addCluster') }),
  z.object({ type: z.literal('askHolders'), node: z.string() }),
  z.object({
    type: z.literal('act'),
    entity: z.enum(['job', 'node', 'partition', 'reservation']),
    names: z.array(z.string()).min(1),
  }),
]);

/** Feeds the map's page from the shared poller, which it keeps going only while it can be seen. */
export class MapPanel {
  private readonly page: Page<ToMap, FromMap>;
  private watcher: vscode.Disposable | undefined;
  /** A failed poll makes a new snapshot of the same jobs, which need not be sent again. */
  private sentJobs: ClusterSnapshot['jobs'] | undefined;

  constructor(
    context: vscode.ExtensionContext,
    panel: vscode.WebviewPanel,
    private readonly cluster: ClusterMonitor,
  ) {
    this.page = new Page(context, panel, {
      name: 'map',
      schema,
      onLoad: () => {
        this.sentJobs = undefined;
        return this.send();
      },
      onMessage: (message) => this.receive(message),
    });
    this.page.own(
      cluster.onDidChange(() => this.send().catch(reportError)),
      panel.onDidChangeViewState(() => this.watch(panel.visible)),
      new vscode.Disposable(() => this.watch(false)),
    );
    this.watch(panel.visible);
  }

  private watch(isVisible: boolean): void {
    if (isVisible) {
      this.watcher ??= this.cluster.watch({ allUsers: true });
      return;
    }
    this.watcher?.dispose();
    this.watcher = undefined;
  }

  private async send(): Promise<void> {
    if (!this.page.listening) return;
    const { snapshot, failure } = this.cluster;
    this.page.post({ type: 'status', failure: failure === undefined ? null : messageOf(failure) });
    if (snapshot?.jobs === this.sentJobs) return;
    this.sentJobs = snapshot?.jobs;
    const data = snapshot ? await packMapData(mapDataOf(snapshot)) : null;
    if (snapshot?.jobs === this.sentJobs) this.page.post({ type: 'cluster', data });
  }

  private async receive(message: FromMap): Promise<void> {
    switch (message.type) {
      case 'refresh':
        return this.cluster.refresh();
      case 'addCluster':
        return vscode.commands.executeCommand('trellis.addCluster');
      case 'askHolders':
        return this.sendHolders(message.node);
      case 'act':
        return this.cluster.offerActions({ entity: message.entity, names: message.names });
    }
  }

  private async sendHolders(node: string): Promise<void> {
    let holders: GpuHolder[] | null = null;
    try {
      holders = await this.cluster.gpuHolders(node);
    } finally {
      this.page.post({ type: 'holders', node, holders });
    }
  }
}
