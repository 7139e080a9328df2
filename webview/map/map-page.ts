import type { FromMap } from '../../core/pages/map';
import type { GpuHolder } from '../../core/slurm/cluster/model';
import type { Atlas, Spot } from '../../core/slurm/map/atlas';
import { choose, NOTHING_CHOSEN, targetOf, type Choice } from '../../core/slurm/map/highlight';
import { findCell } from '../../core/slurm/map/layout';
import type { Mode } from '../../core/slurm/map/modes';
import { button } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { onThemeChange } from '../shared/theme';
import { Details, hasBusyGpu } from './details';
import { CARD_ZOOM, Grid } from './grid';
import { GridInput } from './grid-input';
import { Heading } from './heading';
import { Holders } from './holders';
import { Listing } from './listing';
import { gpuPools, legend } from './overview';
import { readPalette, sharePalette } from './palette';
import { TILE_SCALES } from './pictures';
import type { Scene } from './scene';
import { Scenes } from './scenes';
import { splitPanes } from './splitter';
import { state, type MapState } from './state';
import { Toolbar } from './toolbar';

const TICK_MS = 1000;

/** Joins the parts of the page: each reports what the user did, and all are drawn from the scene that results. */
export class MapPage {
  readonly element: HTMLElement;
  private palette = readPalette();
  private readonly scenes = new Scenes();
  private readonly holders = new Holders();
  private readonly heading = new Heading(
    (mode) => this.setMode(mode),
    () => this.send({ type: 'refresh' }),
  );
  private readonly toolbar = new Toolbar((changes) => this.update(changes));
  private readonly pools = h('div', {
    class: 'pools',
    attributes: { role: 'group', 'aria-label': 'Free GPUs' },
  });
  private readonly legend = h('div', { class: 'legend' });
  private readonly grid = new Grid(this.palette, () => this.onLayout());
  private readonly gridInput: GridInput = new GridInput(this.grid, {
    choose: (spots, toggle) => this.chooseNodes(spots, toggle),
    inspect: (spot) => this.inspect(spot),
    act: () => this.act(),
    zoom: (step) => this.zoomBy(step),
  });
  private readonly listing = new Listing({
    choose: (rows, toggle) => this.chooseRows(rows, toggle),
    sort: (title) => this.sortBy(title),
    act: () => this.act(),
  });
  private readonly details = new Details({
    inspect: (spot) => this.inspect(spot),
    act: () => this.act(),
    clear: () => this.update({ choice: NOTHING_CHOSEN }),
  });
  private atlas: Atlas | undefined;
  private scene: Scene | undefined;
  private failure: string | null = null;

  constructor(private readonly send: (message: FromMap) => void) {
    const footer = h(
      'footer',
      {},
      this.legend,
      button('−', () => this.zoomBy(-1), { title: 'Smaller nodes' }),
      button('+', () => this.zoomBy(1), { title: 'Larger nodes' }),
      button('Fit', () => this.update({ zoom: null }), { title: 'Fit all nodes in view' }),
    );
    const panes = splitPanes(
      h('div', { class: 'pane' }, this.grid.element, footer),
      h('div', { class: 'pane' }, this.listing.element, this.details.element),
    );
    const { heading, toolbar, pools } = this;
    this.element = h(
      'div',
      { class: 'map' },
      heading.element,
      toolbar.element,
      heading.notices,
      pools,
      panes,
    );
    panes.addEventListener(
      'keydown',
      ({ key }) => key === 'Escape' && this.update({ choice: NOTHING_CHOSEN }),
    );
    this.grid.element.addEventListener('scrollend', () =>
      state.update({ scrollTop: this.grid.element.scrollTop }),
    );
    sharePalette(this.palette);
    onThemeChange(() => this.retheme());
    setInterval(() => this.tick(), TICK_MS);
  }

  setAtlas(atlas: Atlas): void {
    const isFirst = !this.atlas;
    this.atlas = atlas;
    this.draw();
    if (isFirst && state.value.scrollTop > 0) this.grid.element.scrollTop = state.value.scrollTop;
    if (isFirst) this.revealRow();
  }

  setFailure(failure: string | null): void {
    this.failure = failure;
    this.tick();
  }

  setHolders(node: string, holders: readonly GpuHolder[] | null): void {
    this.holders.answer(node, holders);
    this.draw();
  }

  private update(changes: Partial<MapState>): void {
    state.update(changes);
    this.draw();
  }

  private draw(): void {
    if (!this.atlas) return;
    const before = this.scene?.view;
    const scene = (this.scene = this.scenes.of(this.atlas, state.value, this.holders.lookUp));
    const { view } = scene;
    if (view.atlas !== before?.atlas || !samePools(view.filtered.filters, before.filtered.filters))
      this.drawPools(view.atlas);
    this.toolbar.show(view.atlas);
    this.drawHeading(scene);
    this.listing.show(scene, state.value.sorts[view.mode]);
    this.details.show(scene);
    this.grid.show(scene, state.value.zoom);
  }

  private onLayout(): void {
    this.gridInput.relocate();
    if (this.scene) fill(this.legend, ...legend(this.scene.view, this.palette, TILE_SCALES[this.grid.zoom]));
  }

  private drawPools(atlas: Atlas): void {
    const { filters } = state.value;
    const focused = [...this.pools.children].findIndex((pool) => pool === document.activeElement);
    const pools = gpuPools(atlas, filters, (gres) => {
      state.update({ filters: { ...state.value.filters, gres } });
      this.setMode('gres');
    });
    fill(this.pools, ...pools);
    pools[focused]?.focus();
  }

  private drawHeading({ view: { atlas } }: Scene): void {
    const lacksSwitches = state.value.grouping === 'switch' && atlas.data.switches.length === 0;
    const notices = [
      this.scenes.hostlistFault,
      lacksSwitches ? 'This cluster describes no switches.' : undefined,
    ];
    this.heading.show(
      atlas.data,
      this.failure,
      notices.filter((notice) => notice !== undefined),
    );
  }

  private tick(): void {
    if (this.scene) this.drawHeading(this.scene);
    this.listing.tick(Date.now());
  }

  private retheme(): void {
    this.palette = readPalette();
    sharePalette(this.palette);
    this.grid.setPalette(this.palette);
  }

  /** Chosen nodes stay chosen; another mode's rows mean nothing. */
  private setMode(mode: Mode): void {
    const { choice } = state.value;
    this.update({
      mode,
      choice: choice.of === 'rows' && mode !== state.value.mode ? NOTHING_CHOSEN : choice,
    });
    if (state.value.choice.of === 'nodes') this.revealRow();
  }

  private sortBy(by: string): void {
    const { mode, sorts } = state.value;
    const descending = sorts[mode]?.by === by && !sorts[mode].descending;
    this.update({ sorts: { ...sorts, [mode]: { by, descending } } });
  }

  private zoomBy(step: number): void {
    this.update({ zoom: Math.min(CARD_ZOOM, Math.max(0, this.grid.zoom + step)) });
    this.revealNode();
  }

  private chooseNodes(spots: readonly Spot[], toggle: boolean): void {
    this.choose(
      'nodes',
      spots.map(({ node }) => node.name),
      toggle,
    );
    // The table's jump costs as much as all the rest, so it gets a frame of its own.
    requestAnimationFrame(() => this.revealRow());
  }

  private chooseRows(rows: readonly number[], toggle: boolean): void {
    const view = this.scene?.view;
    this.choose('rows', view ? rows.map((row) => view.keyOf(row)) : [], toggle);
    this.revealNode();
  }

  private choose(of: Choice['of'], keys: readonly string[], toggle: boolean): void {
    this.update({ choice: choose(state.value.choice, of, keys, toggle) });
  }

  private revealRow(): void {
    const row = this.scene?.highlight.rows[0];
    if (row !== undefined) this.listing.reveal(row);
  }

  private revealNode(): void {
    const cell = this.scene && findCell(this.grid.layout, this.scene.highlight.isLit);
    if (cell) this.grid.reveal(cell);
  }

  private inspect(spot: Spot): void {
    if (state.value.mode !== 'gres' || !hasBusyGpu(spot) || !this.holders.ask(spot)) return;
    this.send({ type: 'askHolders', node: spot.node.name });
    this.draw();
  }

  private act(): void {
    const target = this.scene && targetOf(this.scene.view, this.scene.highlight);
    if (target?.names.length) this.send({ type: 'act', ...target });
  }
}

function samePools(a: MapState['filters'], b: MapState['filters']): boolean {
  return a.gres === b.gres && a.showHidden === b.showHidden;
}
