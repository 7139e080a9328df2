import * as vscode from 'vscode';
import { messageOf } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import type { ClusterSnapshot, GpuHolder, Selection } from '../../core/slurm/cluster/model';
import { Poller } from '../../core/slurm/cluster/poller';
import type { Changed, ReadOptions } from '../../core/slurm/cluster/reader';
import type { Hosts } from '../hosts/activate';
import { log } from '../log';
import { readSetting } from '../settings';
import { settings } from './settings';

/** The active cluster, as all views share it. */
export class ClusterMonitor implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly watchers = new Set<ReadOptions>();
  private readonly pollers = new Map<string | null, Poller>();
  private readonly listeners: vscode.Disposable[];

  /** Fires after each poll, good or failed, and when another cluster becomes the active one. */
  readonly onDidChange = this.changed.event;

  constructor(readonly hosts: Hosts) {
    this.listeners = [
      this.changed,
      hosts.onDidChangeActive(() => {
        this.reschedule();
        this.changed.fire();
      }),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('trellis.cluster.pollSeconds')) this.reschedule();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.reschedule()),
    ];
  }

  /** What was last read, if anything. Looking causes no poll. */
  get snapshot(): ClusterSnapshot | undefined {
    return this.pollers.get(this.hosts.active)?.snapshot;
  }

  /** What the last poll threw, if it failed. */
  get failure(): unknown {
    return this.pollers.get(this.hosts.active)?.failure;
  }

  get pollSeconds(): number {
    return readSetting(settings, 'cluster.pollSeconds');
  }

  /** Keeps the snapshot current until the result is disposed of. */
  watch(options: ReadOptions = {}): vscode.Disposable {
    const watcher = { ...options };
    this.watchers.add(watcher);
    this.reschedule();
    return new vscode.Disposable(() => {
      this.watchers.delete(watcher);
      this.reschedule();
    });
  }

  /** Polls now, after the user's own action; it may prompt for a login. It never rejects: see `failure`. */
  refresh(changed?: Changed): Promise<void> {
    return this.activePoller().refresh(changed);
  }

  /** The link to the active cluster, for the user's own action. */
  connect(): Promise<Host> {
    return this.hosts.connect(this.hosts.active, { interactive: true });
  }

  /** Asks Slurm which job holds which GPU of a node. For a click, not for a poll. */
  async gpuHolders(node: string): Promise<GpuHolder[]> {
    const { readGpuHolders } = await import('../../core/slurm/cluster/gpu-holders');
    return readGpuHolders(await this.connect(), node);
  }

  /** Lets the user pick one of the actions that they may take on the selection, and runs it. */
  async offerActions(selection: Selection): Promise<void> {
    await vscode.commands.executeCommand('trellis.slurmActions', selection);
  }

  dispose(): void {
    for (const owned of [...this.listeners, ...this.pollers.values()]) owned.dispose();
  }

  private reschedule(): void {
    if (this.watchers.size > 0) this.activePoller();
    for (const poller of this.pollers.values()) poller.reschedule();
  }

  private activePoller(): Poller {
    const name = this.hosts.active;
    const known = this.pollers.get(name);
    if (known) return known;
    const poller: Poller = new Poller({
      connect: (interactive) => this.hosts.connect(name, { interactive }),
      intervalSeconds: () => this.pollSeconds,
      demand: () => (name === this.hosts.active ? this.demand() : undefined),
      onChange: () => {
        if (poller.failure) log().warn(`Could not read the cluster: ${messageOf(poller.failure)}`);
        if (name === this.hosts.active) this.changed.fire();
      },
    });
    this.pollers.set(name, poller);
    return poller;
  }

  private demand(): ReadOptions | undefined {
    if (this.watchers.size === 0 || !vscode.workspace.isTrusted) return undefined;
    return { allUsers: [...this.watchers].some(({ allUsers }) => allUsers) };
  }
}
