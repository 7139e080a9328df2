import { compressHostlist, sortHosts } from '../../core/slurm/hostlist';
import type { Spot } from '../../core/slurm/map/atlas';
import { rowFacts, type Fact } from '../../core/slurm/map/describe';
import { targetOf } from '../../core/slurm/map/highlight';
import { plural } from '../../core/text/plural';
import { button } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { describeNode } from './node-details';
import { factList } from './parts';
import type { Scene } from './scene';

export interface DetailsActions {
  inspect(spot: Spot): void;
  act(): void;
  clear(): void;
}

const MAX_LISTED = 64;
const MAX_NAMED = 200;

/** What is chosen, in full, with the way to act on it. */
export class Details {
  private readonly title = h('h2');
  private readonly body = h('div', { class: 'body' });
  private readonly holdersButton: HTMLElement;
  readonly element: HTMLElement;
  private spot: Spot | undefined;

  /** The buttons are built once, so that a poll does not take the focus from them. */
  constructor(actions: DetailsActions) {
    this.holdersButton = button('Who holds the GPUs?', () => this.spot && actions.inspect(this.spot));
    const header = h(
      'header',
      {},
      this.title,
      this.holdersButton,
      button('Actions…', () => actions.act(), { primary: true }),
      button('Close', () => actions.clear(), { title: 'Clear the selection (Escape)' }),
    );
    const attributes = { 'aria-label': 'Selection' };
    this.element = h('section', { class: 'details', attributes }, header, this.body);
  }

  show(scene: Scene): void {
    const { view, highlight } = scene;
    const { entity, names } = targetOf(view, highlight);
    const [name] = names;
    this.element.hidden = name === undefined;
    if (name === undefined) return;
    const spot = entity === 'node' && names.length === 1 ? view.atlas.spotNamed(name) : undefined;
    const holders = spot && scene.holdersOf(spot);
    this.spot = spot;
    this.title.textContent = names.length > 1 ? plural(names.length, entity) : `${entity} ${name}`;
    this.holdersButton.hidden = view.mode !== 'gres' || !spot || !hasBusyGpu(spot) || holders !== undefined;
    fill(
      this.body,
      holders === 'asking' && h('p', { class: 'muted' }, 'Asking Slurm who holds the GPUs…'),
      factList(spot ? describeNode(scene, spot, MAX_LISTED) : factsOf(scene, names)),
    );
  }
}

export function hasBusyGpu({ gpus }: Spot): boolean {
  return gpus.some(({ use }) => use !== 'free');
}

function factsOf({ view, highlight }: Scene, names: readonly string[]): Fact[] {
  const [row = 0] = highlight.rows;
  if (names.length === 1) {
    // The table's clock ticks; a second one that stood still beside it would look wrong.
    const ticking = view.columns.find(({ ticks }) => ticks)?.title;
    return rowFacts(view, row, Date.now()).filter(([title]) => title !== ticking);
  }
  const nodes: Fact = [
    'Nodes',
    compressHostlist(sortHosts(highlight.spots.map(({ node }) => node.name))) || 'none',
  ];
  if (highlight.of === 'nodes' || view.entity === 'node') return [nodes];
  return [['Chosen', names.slice(0, MAX_NAMED).join(', ') + (names.length > MAX_NAMED ? ', …' : '')], nodes];
}
