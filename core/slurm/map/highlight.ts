import type { Selection } from '../cluster/model';
import type { Spot } from './atlas';
import { membership } from './filters';
import type { MapView } from './view';

/** What the user has chosen, by names that outlast a poll: rows by key, or nodes by name. */
export interface Choice {
  readonly of: 'rows' | 'nodes';
  readonly keys: readonly string[];
}

export const NOTHING_CHOSEN: Choice = { of: 'nodes', keys: [] };

/** Chosen rows light their nodes, and chosen nodes their rows. */
export interface Highlight {
  readonly of: Choice['of'];
  readonly rows: readonly number[];
  readonly spots: readonly Spot[];
  readonly isLit: (spot: Spot) => boolean;
}

export function highlightOf(view: MapView, { of, keys }: Choice): Highlight {
  const { atlas } = view;
  if (keys.length === 0) return { of, rows: [], spots: [], isLit: () => false };
  if (of === 'nodes') {
    const spots = keys.flatMap((name) => atlas.spotNamed(name) ?? []).filter(view.isOnGrid);
    const rows = [...new Set(spots.flatMap((spot) => view.rowsOn(spot)))].sort((a, b) => a - b);
    return { of, spots, rows, isLit: membership(atlas, spots) };
  }
  const rows = keys.flatMap((key) => view.rowOf(key) ?? []).sort((a, b) => a - b);
  const spots = [...new Set(rows.flatMap((row) => view.spotsOf(row)))].filter(view.isOnGrid);
  return { of, rows, spots, isLit: membership(atlas, spots) };
}

/** What an action would apply to. */
export function targetOf(view: MapView, { of, rows, spots }: Highlight): Selection {
  return of === 'nodes'
    ? { entity: 'node', names: spots.map(({ node }) => node.name) }
    : { entity: view.entity, names: [...new Set(rows.map((row) => view.nameOf(row)))] };
}

/** A plain click chooses anew; with `toggle` it adds to a choice of the same kind, or takes from it. */
export function choose(current: Choice, of: Choice['of'], keys: readonly string[], toggle: boolean): Choice {
  if (!toggle || current.of !== of) return { of, keys };
  const chosen = new Set(current.keys);
  for (const key of keys) if (!chosen.delete(key)) chosen.add(key);
  return { of, keys: [...chosen] };
}
