import { gresLabel } from '../../core/slurm/gres';
import type { Atlas } from '../../core/slurm/map/atlas';
import { NO_FILTERS, type Filters } from '../../core/slurm/map/filters';
import { compareNaturally, type Grouping } from '../../core/slurm/map/groups';
import { button, checkbox, dropdown, textField, type Choice } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { CONDITIONS } from './overview';
import { state, type MapState } from './state';

const GROUPINGS: readonly Choice<Grouping>[] = [
  { value: 'partition', label: 'Partition' },
  { value: 'switch', label: 'Switch' },
  { value: 'name', label: 'Node name' },
  { value: 'none', label: 'None' },
];

const STATES: readonly Choice<Filters['state']>[] = [
  { value: '', label: 'Any' },
  { value: 'free-gpus', label: 'Has free GPUs' },
  ...CONDITIONS.map((value) => ({ value, label: `Node ${value}` })),
  ...(['running', 'pending', 'suspended'] as const).map((value) => ({ value, label: `Job ${value}` })),
];

/** The filters and the grouping. */
export class Toolbar {
  readonly element = h('div', { class: 'toolbar filters', attributes: { role: 'search' } });
  private readonly clear = button(
    'Clear',
    () => this.setFilters({ ...NO_FILTERS, showHidden: this.shown.showHidden }),
    {
      title: 'Clear the filters',
    },
  );
  /** What the controls say. They are built anew only when something else has changed the filters. */
  private shown = NO_FILTERS;
  private resources: readonly string[] = [];
  private atlas: Atlas | undefined;

  constructor(private readonly update: (changes: Partial<MapState>) => void) {}

  show(atlas: Atlas): void {
    const { filters } = state.value;
    const resources = atlas === this.atlas ? this.resources : resourcesOf(atlas);
    const isCurrent = this.atlas && filters === this.shown && resources.join() === this.resources.join();
    [this.atlas, this.shown, this.resources] = [atlas, filters, resources];
    this.clear.hidden = !(filters.nodes || filters.user || filters.state || filters.gres);
    if (!isCurrent) this.build(filters);
  }

  private build(filters: Filters): void {
    const change = (changes: Partial<Filters>) =>
      this.setFilters((this.shown = { ...this.shown, ...changes }));
    const resources = [...new Set(['', ...this.resources, filters.gres])];
    const gresChoices = resources.map((value) => ({ value, label: value || 'Any' }));
    fill(
      this.element,
      textField('Nodes', filters.nodes, (nodes) => change({ nodes }), 'Nodes, as gpu[01-08]'),
      textField('User', filters.user, (user) => change({ user: user.trim() })),
      dropdown('State', STATES, filters.state, (value) => change({ state: value })),
      dropdown('GRES', gresChoices, filters.gres, (gres) => change({ gres })),
      dropdown('Group by', GROUPINGS, state.value.grouping, (grouping) => this.update({ grouping })),
      checkbox('Hidden partitions', filters.showHidden, (showHidden) => change({ showHidden })),
      this.clear,
    );
  }

  private setFilters(filters: Filters): void {
    this.update({ filters });
  }
}

function resourcesOf({ data }: Atlas): string[] {
  const lists = [...new Set(data.nodes.map(({ gres }) => gres))];
  return [...new Set(lists.flat().flatMap((gres) => [gres.name, gresLabel(gres)]))].sort(compareNaturally);
}
