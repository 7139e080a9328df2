import { HostlistError, tryParseHostlist } from '../../core/slurm/hostlist';
import type { Atlas } from '../../core/slurm/map/atlas';
import { groupSpots } from '../../core/slurm/map/groups';
import { highlightOf } from '../../core/slurm/map/highlight';
import { Letters } from '../../core/slurm/map/letters';
import type { Mode } from '../../core/slurm/map/modes';
import { viewOf, type MapView } from '../../core/slurm/map/view';
import type { Scene } from './scene';
import type { MapState } from './state';

/** Turns the data and the user's settings into a scene, working out only what they have changed. */
export class Scenes {
  /** Why the filter's hostlist is not applied. */
  hostlistFault: string | undefined;
  private readonly letters = new Map<Mode, Letters>();
  private last: { state: MapState; scene: Scene } | undefined;

  of(atlas: Atlas, state: MapState, holdersOf: Scene['holdersOf']): Scene {
    const { last } = this;
    const kept = (...keys: (keyof MapState)[]) => keys.every((key) => last?.state[key] === state[key]);
    const old = last?.scene.view.atlas === atlas && kept('mode', 'filters', 'sorts') ? last.scene : undefined;
    const view = old?.view ?? this.viewOf(atlas, state);
    const groups =
      old && kept('grouping')
        ? old.groups
        : groupSpots(atlas, view.spots, state.grouping, state.filters.showHidden);
    const highlight = old && kept('choice') ? old.highlight : highlightOf(view, state.choice);
    this.last = { state, scene: { view, groups, highlight, holdersOf } };
    return this.last.scene;
  }

  private viewOf(atlas: Atlas, { mode, filters, sorts }: MapState): MapView {
    const letters = this.letters.get(mode) ?? new Letters();
    this.letters.set(mode, letters);
    const hostlist = tryParseHostlist(filters.nodes);
    this.hostlistFault = hostlist instanceof HostlistError ? hostlist.message : undefined;
    // While `gpu[01-` is being typed, it means the nodes named `gpu`.
    const nodes = this.hostlistFault ? filters.nodes.replace(/[[\]].*/s, '') : filters.nodes;
    return viewOf(atlas, { mode, filters: { ...filters, nodes }, sort: sorts[mode] }, letters);
  }
}
