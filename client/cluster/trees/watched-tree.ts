import type * as vscode from 'vscode';
import { messageOf } from '../../../core/errors';
import { LoginError, OutOfReachError } from '../../../core/hosts/ssh/errors';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { formatMoment, formatSpan } from '../../../core/slurm/time';
import { withoutLinks } from '../../commands';
import type { ClusterMonitor } from '../monitor';
import { joinParts, WARNING, withHeader, type Row, type Rows } from './row';
import { RowTree } from './row-tree';

export interface TreeContent {
  readonly rows: Rows;
  /** Beside the view's title. */
  readonly description: string;
  /** Above its rows. */
  readonly message?: string;
}

/** Data that is younger than this counts as current, and its age is shown in such steps. */
const AGE_STEP_SECONDS = 10;

const TRY_AGAIN: Row = { key: 'retry', label: 'Try again', icon: ['refresh'], click: 'refreshCluster' };

/** A tree of the active cluster, which keeps the poll going while it is in sight and says when that fails. */
export class WatchedTree {
  private readonly tree: RowTree;
  private content: TreeContent = { rows: [], description: '' };
  private watching: vscode.Disposable | undefined;

  constructor(
    context: vscode.ExtensionContext,
    id: string,
    private readonly monitor: ClusterMonitor,
    private readonly source: {
      readonly contentOf: (snapshot: ClusterSnapshot) => TreeContent;
      readonly wantsAllUsers?: () => boolean;
      /** One view says that the cluster is offline; the others only show their age. */
      readonly tellsOutage?: boolean;
    },
  ) {
    this.tree = new RowTree(context, id, () => this.content.rows);
    const ageing = setInterval(() => this.showAge(), AGE_STEP_SECONDS * 500);
    context.subscriptions.push(
      { dispose: () => clearInterval(ageing) },
      monitor.onDidChange(() => this.draw()),
      this.tree.view.onDidChangeVisibility(() => this.update()),
    );
    if (this.tree.view.visible) this.update();
  }

  /** Call when what the tree should show has changed. */
  update(): void {
    const previous = this.watching;
    const allUsers = this.source.wantsAllUsers?.();
    this.watching = this.tree.view.visible ? this.monitor.watch({ allUsers }) : undefined;
    previous?.dispose();
    this.draw();
  }

  private draw(): void {
    const { view } = this.tree;
    if (!view.visible) return;
    const { snapshot, failure, lacksSlurm, outage, hosts } = this.monitor;
    const isLinks =
      outage !== undefined || failure instanceof OutOfReachError || failure instanceof LoginError;
    const cause = failure === undefined || lacksSlurm || isLinks ? undefined : messageOf(failure);
    const content = snapshot
      ? this.source.contentOf(snapshot)
      : { rows: cause ? [TRY_AGAIN] : [], description: '' };
    const offline =
      outage && (this.source.tellsOutage ?? !snapshot) ? [offlineRow(hosts.active ?? '', outage)] : [];
    this.content = { ...content, rows: withHeader(offline, content.rows) };
    const stale = snapshot && cause && `Stale since ${formatMoment(snapshot.polledAt)}. ${cause}`;
    const message = stale || cause || (outage ? undefined : this.content.message);
    view.message = message && withoutLinks(message);
    this.showAge();
    this.tree.redraw();
  }

  private showAge(): void {
    const { view } = this.tree;
    const { snapshot, outage } = this.monitor;
    const seconds = snapshot ? (Date.now() - snapshot.polledAt) / 1000 : 0;
    const age = seconds - (seconds % (seconds < 120 ? AGE_STEP_SECONDS : 60));
    const isStale = snapshot && (outage !== undefined || snapshot.stale !== null);
    // It comes first, since a narrow view cuts off the rest.
    const text = joinParts(
      isStale && 'stale',
      age > 0 && `as of ${formatSpan(age)} ago`,
      this.content.description,
    );
    if (view.visible && view.description !== text) view.description = text;
  }
}

function offlineRow(name: string, outage: Error): Row {
  return {
    key: 'offline',
    label: 'Reconnect',
    description: `${name} is offline`,
    icon: ['plug', WARNING],
    tooltip: () => outage.message,
    click: 'connect',
  };
}
