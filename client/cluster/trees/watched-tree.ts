import type * as vscode from 'vscode';
import { messageOf } from '../../../core/errors';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { formatMoment } from '../../../core/slurm/time';
import { withoutLinks } from '../../commands';
import type { ClusterMonitor } from '../monitor';
import type { Row, Rows } from './row';
import { RowTree } from './row-tree';

export interface TreeContent {
  readonly rows: Rows;
  /** Beside the view's title. */
  readonly description: string;
  /** Above its rows. */
  readonly message?: string;
}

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
    },
  ) {
    this.tree = new RowTree(context, id, () => this.content.rows);
    context.subscriptions.push(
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
    const { snapshot, failure, lacksSlurm } = this.monitor;
    const cause = failure === undefined || lacksSlurm ? undefined : messageOf(failure);
    this.content = snapshot
      ? this.source.contentOf(snapshot)
      : { rows: cause ? [TRY_AGAIN] : [], description: '' };
    const stale = snapshot?.stale && `Stale since ${formatMoment(snapshot.polledAt)}. ${snapshot.stale}`;
    const message = stale || cause || this.content.message;
    view.message = message && withoutLinks(message);
    view.description = stale ? `${this.content.description} (stale)` : this.content.description;
    this.tree.redraw();
  }
}
