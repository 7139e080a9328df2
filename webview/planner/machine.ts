import type { PlannedUnit, TopologyPlan } from '../../core/language/topology-plan';
import { compressHostlist } from '../../core/slurm/hostlist';
import { plural } from '../../core/text/plural';
import { hueVariable } from '../map/palette';
import { fill, h } from '../shared/dom';

export interface MachineActions {
  /** The user has changed `chosen`. */
  choose(): void;
  remove(unit: string): void;
}

/** More nodes than this are squares without their names. */
const MAX_NAMED = 512;
/** More than this are not drawn one by one. */
const MAX_DRAWN = 20_000;
/** Slurm follows no deeper tree. */
const MAX_DEPTH = 20;

/** The nodes, each in the box of its switch or block, and those boxes in the boxes of the switches above. */
export class Machine {
  readonly element = h('div', { class: 'machine' });
  private tiles: { node: string; tile: HTMLElement }[] = [];
  private selection = new Set<string>();
  private anchor = 0;
  private drawn = '';

  constructor(private readonly actions: MachineActions) {}

  get chosen(): string[] {
    return [...this.selection];
  }

  choose(nodes: Iterable<string>): void {
    this.selection = new Set(nodes);
    for (const { node, tile } of this.tiles) tile.classList.toggle('chosen', this.selection.has(node));
  }

  show(plan: TopologyPlan): void {
    const content = JSON.stringify(plan);
    if (content === this.drawn) return;
    [this.drawn, this.tiles] = [content, []];
    const { nodes, units, kind } = plan;
    const known = new Set(nodes);
    const placed = new Set(units.flatMap((unit) => unit.nodes));
    const isChild = new Set(units.flatMap(({ children }) => children));
    // A switch under several others is drawn in the first of them.
    const waiting = new Map(units.map((unit, index) => [unit.name, { unit, index }]));
    const boxOf = (name: string, depth: number): HTMLElement[] => {
      const entry = depth > MAX_DEPTH ? undefined : waiting.get(name);
      if (!entry) return [];
      waiting.delete(name);
      const { unit, index } = entry;
      const from = this.tiles.length;
      const own = this.tilesOf(unit.nodes, known);
      const inner = unit.children.flatMap((child) => boxOf(child, depth + 1));
      const below = unit.children.length > 0 ? this.tiles.slice(from).map(({ node }) => node) : unit.nodes;
      const style = unit.children.length > 0 ? undefined : { '--hue': hueVariable(index) };
      const attributes = { 'aria-label': name };
      return [
        h(
          'section',
          { class: 'unit', style, attributes },
          this.header(unit, below, plan),
          h('div', { class: 'members' }, ...own, ...inner),
        ),
      ];
    };
    const boxes = [...units.filter(({ name }) => !isChild.has(name)), ...units].flatMap(({ name }) =>
      boxOf(name, 0),
    );
    const rest = nodes.filter((node) => !placed.has(node));
    const label = kind === 'block' ? 'In no block' : kind === 'switch' ? 'Under no switch' : 'Not placed';
    const loose = h(
      'section',
      { class: 'unit loose', attributes: { 'aria-label': label } },
      h('header', {}, this.chooser(label, rest), h('span', { class: 'muted' }, plural(rest.length, 'node'))),
      h('div', { class: 'members' }, ...this.tilesOf(rest, known)),
    );
    this.element.classList.toggle('dense', nodes.length > MAX_NAMED);
    fill(this.element, ...boxes, rest.length > 0 && loose);
    this.choose(this.selection);
  }

  private header(
    { name, nodes, children }: PlannedUnit,
    below: readonly string[],
    { obstacle }: TopologyPlan,
  ): HTMLElement {
    const what = children.length > 0 ? `over ${compressHostlist(children)}` : plural(nodes.length, 'node');
    const attributes = { 'aria-label': `Remove ${name}` };
    const remove = h(
      'button',
      {
        class: 'remove',
        title: `Remove ${name}`,
        attributes,
        on: { click: () => this.actions.remove(name) },
      },
      '×',
    );
    return h(
      'header',
      {},
      this.chooser(name, below),
      h('span', { class: 'muted' }, what),
      obstacle === null && remove,
    );
  }

  private chooser(label: string, nodes: readonly string[]): HTMLElement {
    return h(
      'button',
      { title: 'Choose its nodes', on: { click: (event) => this.pick(nodes, event) } },
      label,
    );
  }

  private tilesOf(nodes: readonly string[], known: ReadonlySet<string>): HTMLElement[] {
    if (Math.max(known.size, this.tiles.length + nodes.length) > MAX_DRAWN)
      return [h('code', {}, compressHostlist(nodes))];
    return nodes.map((node) => {
      const [place, isKnown] = [this.tiles.length, known.has(node)];
      const title = isKnown ? node : `${node} is not in slurm.conf`;
      const tile = h(
        'span',
        {
          class: isKnown ? 'node' : 'node unknown',
          title,
          on: { click: (event) => this.onClick(place, event) },
        },
        node,
      );
      this.tiles.push({ node, tile });
      return tile;
    });
  }

  /** As in a list, Shift extends the choice and Ctrl adds to it. */
  private onClick(place: number, event: MouseEvent): void {
    if (!event.shiftKey) this.anchor = place;
    const run = this.tiles.slice(Math.min(this.anchor, place), Math.max(this.anchor, place) + 1);
    this.pick(
      run.map(({ node }) => node),
      event,
    );
  }

  private pick(nodes: readonly string[], { ctrlKey, metaKey }: MouseEvent): void {
    const chosen = new Set(ctrlKey || metaKey ? this.selection : []);
    const isRemoval = nodes.every((node) => chosen.has(node));
    for (const node of nodes) {
      if (isRemoval) chosen.delete(node);
      else chosen.add(node);
    }
    this.choose(chosen);
    this.actions.choose();
  }
}
