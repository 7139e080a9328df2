import * as vscode from 'vscode';
import { CancelledError, messageOf } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import type { ClusterSnapshot, GpuHolder, Selection } from '../../core/slurm/cluster/model';
import { Poller } from '../../core/slurm/cluster/poller';
import type { Changed, ReadOptions } from '../../core/slurm/cluster/reader';
import { clustersMeant, onCluster } from '../../core/slurm/clusters';
import { SlurmError } from '../../core/slurm/commands';
import type { Hosts } from '../hosts/activate';
import { log } from '../log';
import { readSetting } from '../settings';
import { settings } from './settings';

/** A job submitted in a terminal longer ago than this is in the palette's lists. */
const FRESH_MS = 5000;

/** The active cluster, as all views share it. */
export class ClusterMonitor implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly refreshing = new vscode.EventEmitter<void>();
  private readonly watchers = new Set<ReadOptions>();
  private readonly pollers = new Map<string | null, Poller>();
  /** By host, the first cluster in its SLURM_CLUSTERS. */
  private readonly usual = new Map<string | null, string | undefined>();
  private readonly listeners: { dispose(): unknown }[];

  /** Fires after each poll, good or failed, when a link comes or goes, and when another cluster becomes the active one. */
  readonly onDidChange = this.changed.event;

  /** Fires when the user's own action causes a poll. */
  readonly onWillRefresh = this.refreshing.event;

  constructor(
    readonly hosts: Hosts,
    private readonly memory: vscode.Memento,
  ) {
    this.listeners = [
      this.changed,
      this.refreshing,
      hosts.onDidChangeActive(() => {
        this.reschedule();
        this.changed.fire();
      }),
      hosts.onDidChangeLink(() => this.changed.fire()),
      hosts.onDidConnect((name) => this.pollers.get(name)?.resume()),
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

  /** Whether the active cluster is this machine, and it turned out to have no Slurm. */
  get lacksSlurm(): boolean {
    const { failure } = this;
    return this.hosts.active === null && failure instanceof SlurmError && failure.kind === 'missing';
  }

  /** Why the active cluster cannot be reached, from the moment that its link is lost. */
  get outage(): Error | undefined {
    return this.hosts.outageOf(this.hosts.active);
  }

  get pollSeconds(): number {
    return readSetting(settings, 'cluster.pollSeconds');
  }

  /** Which of the clusters behind a host's login the views show; undefined for the login's own. */
  clusterOn(name: string | null): string | undefined {
    return this.memory.get<string>(choiceKey(name)) ?? this.usual.get(name);
  }

  /** Turns the views and new runs to another cluster behind the active login, or back to its usual one. */
  async switchTo(cluster: string | undefined): Promise<void> {
    const name = this.hosts.active;
    const saved = this.memory.update(choiceKey(name), cluster);
    this.usual.delete(name);
    this.pollers.get(name)?.dispose();
    this.pollers.delete(name);
    this.changed.fire();
    await Promise.all([saved, this.refresh()]);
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
    this.refreshing.fire();
    return this.activePoller().refresh(changed);
  }

  /** As `refresh`, after an action whose effects take some seconds to show. */
  refreshAfterAction(changed?: Changed): Promise<void> {
    const refreshed = this.refresh(changed);
    this.expectChange();
    return refreshed;
  }

  /** Has the next few polls come sooner, if anything is watched. */
  expectChange(): void {
    this.activePoller().expectChange();
  }

  /** Reads the cluster if that has never been tried. It never prompts, and never rejects. */
  readOnce(): Promise<void> {
    if (!vscode.workspace.isTrusted || this.snapshot || this.failure) return Promise.resolve();
    return new Promise((resolve) => {
      const reading = vscode.Disposable.from(
        this.watch(),
        this.onDidChange(() => {
          if (!this.snapshot && !this.failure) return;
          reading.dispose();
          resolve();
        }),
      );
    });
  }

  /** The snapshot for a command: read now if there is none, or if it must be `fresh`, as for a list to pick from. */
  async current({ fresh = false } = {}): Promise<ClusterSnapshot> {
    const age = Date.now() - (this.snapshot?.polledAt ?? 0);
    if (!this.snapshot || (fresh && age > FRESH_MS)) await this.refresh();
    if (this.snapshot) return this.snapshot;
    throw this.failure instanceof Error ? this.failure : new CancelledError();
  }

  /** The link to a cluster, by default the active one. Only an `interactive` call may prompt for a login. */
  async connect(name = this.hosts.active, interactive = true): Promise<Host> {
    const host = await this.hosts.connect(name, { interactive });
    if (this.clusterOn(name) === undefined && !this.usual.has(name))
      this.usual.set(name, (await clustersMeant(host))[0]);
    return onCluster(host, this.clusterOn(name));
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
      connect: (interactive) => this.connect(name, interactive),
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

function choiceKey(host: string | null): string {
  return `slurmCluster ${host ?? ''}`;
}
