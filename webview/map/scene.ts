import type { GpuHolder } from '../../core/slurm/cluster/model';
import type { Spot } from '../../core/slurm/map/atlas';
import type { Group } from '../../core/slurm/map/groups';
import type { Highlight } from '../../core/slurm/map/highlight';
import type { Cell } from '../../core/slurm/map/layout';
import type { MapView } from '../../core/slurm/map/view';

/** All that the parts of the page draw from. */
export interface Scene {
  readonly view: MapView;
  readonly groups: readonly Group[];
  readonly highlight: Highlight;
  /** Undefined until the user has asked. */
  readonly holdersOf: (spot: Spot) => readonly GpuHolder[] | 'asking' | undefined;
}

/** Chosen rows fade all other nodes. Chosen nodes do not, so that the next can be picked by eye. */
export function isFaded({ view, highlight }: Scene, spot: Spot): boolean {
  const rowsLight = highlight.of === 'rows' && highlight.spots.length > 0;
  return rowsLight ? !highlight.isLit(spot) : !view.filtered.matches(spot);
}

/** The letter that a cell bears: the chosen row's, else that of the partition that it stands in, else its owner's. */
export function letterOfCell({ view, highlight }: Scene, { spot, block }: Cell): number | undefined {
  const chosen = highlight.of === 'rows' && highlight.rows.length === 1 ? highlight.rows[0] : undefined;
  const standsIn = view.mode === 'partitions' ? partitionRow(view, block.group) : undefined;
  const row = chosen !== undefined && highlight.isLit(spot) ? chosen : (standsIn ?? view.ownerOf(spot));
  return row === undefined ? undefined : view.letterOf(row);
}

export function knownHolders(scene: Scene, spot: Spot): readonly GpuHolder[] {
  const holders = scene.holdersOf(spot);
  return holders === undefined || holders === 'asking' ? [] : holders;
}

function partitionRow(view: MapView, { partition }: Group): number | undefined {
  for (let row = 0; partition !== undefined && row < view.rowCount; row++) {
    if (view.keyOf(row) === partition) return row;
  }
  return undefined;
}
