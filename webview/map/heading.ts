import { nearMaintenance } from '../../core/slurm/cluster/reservations';
import type { MapData } from '../../core/slurm/map/data';
import type { Mode } from '../../core/slurm/map/modes';
import { formatFromNow } from '../../core/slurm/time';
import { plural } from '../../core/text/plural';
import { button, tabs, type Choice } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { state } from './state';

const MODES: readonly Choice<Mode>[] = [
  { value: 'jobs', label: 'Jobs' },
  { value: 'partitions', label: 'Partitions' },
  { value: 'reservations', label: 'Reservations' },
  { value: 'gres', label: 'GRES' },
];

/** The modes, the age of the data, and whatever the user should know before trusting it. */
export class Heading {
  private readonly modes: ReturnType<typeof tabs<Mode>>;
  private readonly summary = h('span', { class: 'muted summary' });
  readonly element: HTMLElement;
  readonly notices = h('div', { attributes: { role: 'status' } });
  private mode = state.value.mode;
  private said = '';

  constructor(onMode: (mode: Mode) => void, onRefresh: () => void) {
    this.modes = tabs('Mode', MODES, state.value.mode, onMode);
    this.element = h('header', { class: 'heading' }, this.modes, this.summary, button('Refresh', onRefresh));
  }

  show(data: MapData, failure: string | null, more: readonly string[]): void {
    const now = Date.now();
    const { info, nodes, polledAt, withheld } = data;
    if (this.mode !== state.value.mode) this.modes.select((this.mode = state.value.mode));
    const summary = `${info.name} · ${plural(nodes.length, 'node')} · read ${formatFromNow(Math.min(polledAt, now), now)}`;
    if (summary !== this.summary.textContent) this.summary.textContent = summary;
    const notices = [
      ...(failure === null ? [] : [`This map is out of date. ${failure}`]),
      ...(withheld.length > 0 ? [`This site does not show you its ${withheld.join(' or ')}.`] : []),
      ...nearMaintenance(data.reservations, now)
        .slice(0, 1)
        .map(({ name, startTime, nodeCount }) => {
          const when =
            startTime !== null && startTime > now
              ? `starts ${formatFromNow(startTime, now)}`
              : 'is under way';
          return `Maintenance "${name}" on ${plural(nodeCount, 'node')} ${when}.`;
        }),
      ...more,
    ];
    // A screen reader reads the notices out whenever they are touched.
    if (notices.join() !== this.said)
      fill(this.notices, ...notices.map((text) => h('p', { class: 'notice' }, text)));
    this.said = notices.join();
  }
}
