import type { Selection } from '../cluster/model';
import type { Spot } from './atlas';
import { membership } from './filters';
import { rowsWhere, type MapView } from './view';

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
    const isShown = membership(atlas, view.spots);
    const spots = keys.flatMap((name) => atlas.spotNamed(name) ?? []).filter(isShown);
    const isLit = membership(atlas, spots);
    return { of, spots, isLit, rows: rowsWhere(view, (row) => view.spotsOf(row).some(isLit)) };
  }
  const wanted = new Set(keys);
  const rows = rowsWhere(view, (row) => wanted.has(view.keyOf(row)));
  const isLit = membership(
    atlas,
    rows.flatMap((row) => view.spotsOf(row)),
  );
  return { of, rows, isLit, spots: view.spots.filter(isLit) };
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
