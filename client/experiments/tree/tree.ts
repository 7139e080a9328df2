import * as vscode from 'vscode';
import { messageOf } from '../../../core/errors';
import type { RunStatus } from '../../../core/experiment/model';
import { lastWordsOf } from '../../../core/experiment/status/run-logs';
import { lastLineOf } from '../../../core/logs/last-words';
import { plural } from '../../../core/text/plural';
import type { Surroundings } from '../surroundings';
import type { Listing } from '../tracking/shelf';
import { isGoing, type Tracked } from '../tracking/tracked';
import { keyOf, RECENT_EXPERIMENTS, type Tracker } from '../tracking/tracker';
import type { UpdateOffers } from '../update-offers';
import * as items from './items';
import { hasFailed } from './look';
import { childrenOf, noticeNode, type ExperimentNode, type TreeNode } from './nodes';

/** Times are shown to the minute, since redrawing a row closes its tooltip. */
const TICK_MS = 30_000;

/** The Experiments view. It builds only the rows that are open, and redraws only the experiment that changed. */
export class ExperimentTree implements vscode.Disposable {
  /** The editor knows which row to redraw by its object. */
  private readonly nodes = new WeakMap<Listing, ExperimentNode>();
  private readonly watches = new Map<Listing, vscode.Disposable>();
  private readonly owned: vscode.Disposable;

  constructor(
    private readonly tracker: Tracker,
    private readonly offers: UpdateOffers,
    private readonly surroundings: Pick<Surroundings, 'view' | 'redraw' | 'hosts' | 'cluster'>,
  ) {
    const { view, redraw } = surroundings;
    const redrawOne = (listing: Listing) => {
      const node = this.nodes.get(listing);
      if (node) redraw(node);
    };
    const ticking = setInterval(() => [...this.watches.keys()].forEach(redrawOne), TICK_MS);
    this.owned = vscode.Disposable.from(
      { dispose: () => clearInterval(ticking) },
      view.onDidChangeVisibility(() => this.followGoing()),
      tracker.onDidChangeList(() => {
        this.followGoing();
        redraw();
      }),
      tracker.onDidChange((listing) => {
        this.followGoing();
        redrawOne(listing);
      }),
      offers.onDidChange(redrawOne),
    );
  }

  async getChildren(node?: TreeNode): Promise<TreeNode[]> {
    if (!node) return this.listExperiments(await this.tracker.listings());
    if (node.kind === 'older') return this.listExperiments(node.listings);
    if (node.kind === 'notice') return [];
    const { active, outageOf } = this.surroundings.hosts;
    return this.tracker.open(node.listing).then(
      ({ latest }) => childrenOf(node, latest, latest.info.host === active && !!outageOf(active)),
      (error: unknown) => [noticeNode(node, messageOf(error))],
    );
  }

  async getTreeItem(node: TreeNode): Promise<vscode.TreeItem> {
    return Object.assign(new vscode.TreeItem(''), await this.describe(node), { id: node.id });
  }

  /** A run's tooltip is made on hovering, since for a failure it reads the end of a log. */
  async resolveTreeItem(item: vscode.TreeItem, node: TreeNode): Promise<vscode.TreeItem> {
    if (node.kind !== 'run') return item;
    const tracked = await this.tracker.open(node.listing);
    const run = tracked.latest.runs[node.run];
    if (!run) return item;
    const words =
      hasFailed(run) &&
      (await tracked
        .read((experiment, host) => lastWordsOf(experiment, host, run.id))
        .catch(() => undefined));
    item.tooltip = items.runTooltip(run, tracked.latest, words ? lastLineOf(words.text) : undefined);
    return item;
  }

  dispose(): void {
    vscode.Disposable.from(this.owned, ...this.watches.values()).dispose();
  }

  private async describe(node: TreeNode): Promise<items.Look> {
    if (node.kind === 'older') return items.olderItem(node);
    if (node.kind === 'notice') return items.noticeItem(node);
    if (node.kind === 'experiment') {
      const { info } = node.listing;
      if (info && !this.tracker.isAtHand(node.listing))
        return items.unopenedItem(info, this.tracker.nameOf(info), node.listing.runCount);
      const [newest] = await this.tracker.listings();
      return this.tracker.open(node.listing).then(
        (tracked) =>
          items.experimentItem(tracked, node.listing === newest, this.offers.offerFor(node.listing)),
        (error: unknown) => items.unreadableItem(node, messageOf(error)),
      );
    }
    const tracked = await this.tracker.open(node.listing);
    const { latest } = tracked;
    if (node.kind === 'program') return items.programItem(node, latest);
    if (node.kind !== 'run') return items.pageItem(node, latest);
    const run = latest.runs[node.run];
    return run ? items.runItem(node, run, latest, this.elapsedOf(tracked, run)) : {};
  }

  private elapsedOf({ latest, info, starts }: Tracked, run: RunStatus): string | undefined {
    if (run.state !== 'running' || latest.stale !== null) return undefined;
    const { cluster } = this.surroundings;
    const snapshot = cluster.clusterOn(info.host) === info.cluster ? cluster.snapshot : undefined;
    const job =
      snapshot?.host === info.host &&
      snapshot.jobs.find(({ id, state }) => id === run.slurmId && state === 'RUNNING');
    const isItsOwn =
      job && !latest.runs.some((other) => other.slurmId === run.slurmId && other.metrics !== null);
    return starts.describe(run, (isItsOwn && job.startTime) || undefined);
  }

  private listExperiments(listings: readonly Listing[]): TreeNode[] {
    const recent = listings.slice(0, RECENT_EXPERIMENTS).map((listing) => this.nodeOf(listing));
    const older = listings.slice(RECENT_EXPERIMENTS);
    return older.length === 0
      ? recent
      : [...recent, { kind: 'older', id: `older ${older.length}`, listings: older }];
  }

  private nodeOf(listing: Listing): ExperimentNode {
    const id = `${keyOf(listing.ref)} ${listing.id ?? ''}`;
    const node = this.nodes.get(listing) ?? { kind: 'experiment', id, experiment: listing.ref, listing };
    this.nodes.set(listing, node);
    return node;
  }

  /** Counts what is going on the view's badge, and watches it closely while the view is on the screen. */
  private followGoing(): void {
    const { view } = this.surroundings;
    const going = new Map([...this.tracker.all].filter(([, { latest }]) => isGoing(latest)));
    if (going.size !== (view.badge?.value ?? 0)) {
      view.badge = { value: going.size, tooltip: `${plural(going.size, 'experiment')} going` };
    }
    for (const [listing, watch] of this.watches) {
      if (view.visible && going.has(listing)) continue;
      watch.dispose();
      this.watches.delete(listing);
    }
    for (const [listing, tracked] of going) {
      if (view.visible && !this.watches.has(listing)) this.watches.set(listing, tracked.watch());
    }
  }
}
