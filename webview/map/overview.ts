// The two strips that sum up the grid: free GPUs by type above it, and the key to its shapes below.
import type { NodeCondition } from '../../core/slurm/cluster/states';
import { gresLabel } from '../../core/slurm/gres';
import type { Atlas, GpuState } from '../../core/slurm/map/atlas';
import type { Filters } from '../../core/slurm/map/filters';
import { tallyGpus, type GpuTally } from '../../core/slurm/map/tally';
import type { MapView } from '../../core/slurm/map/view';
import { h, type Child } from '../shared/dom';
import { paintGpu, swatch } from './paint';
import type { Palette } from './palette';
import { conditionSwatch, meter, SWATCH_SIZE } from './parts';

export const CONDITIONS: readonly NodeCondition[] = [
  'idle',
  'mixed',
  'allocated',
  'power-saving',
  'reserved',
  'maintenance',
  'draining',
  'drained',
  'down',
  'unknown',
];

const GPU_STATES: Readonly<Record<GpuState, string>> = {
  free: 'free',
  used: 'in use',
  shared: 'shards in use',
  unavailable: 'idle but unavailable',
};

/** One button for each type of GPU in the cluster, whatever the other filters. */
export function gpuPools(atlas: Atlas, filters: Filters, onPick: (gres: string) => void): HTMLElement[] {
  const spots = atlas.spots.filter(({ hidden }) => filters.showHidden || !hidden);
  return tallyGpus(spots).map((tally) => {
    const gres = gresLabel({ name: 'gpu', type: tally.type });
    const isPicked = filters.gres === gres;
    return h(
      'button',
      {
        class: 'pool',
        title: isPicked ? 'Show all nodes again' : `Show the nodes with ${gres}`,
        attributes: { 'aria-pressed': String(isPicked), 'data-gres': gres },
        on: { click: () => onPick(isPicked ? '' : gres) },
      },
      ...poolContent(tally),
    );
  });
}

export function legend({ mode, spots }: MapView, palette: Palette): HTMLElement[] {
  if (mode === 'gres') {
    const tallies = tallyGpus(spots);
    return (Object.keys(GPU_STATES) as GpuState[]).flatMap((state) => {
      const count = tallies.reduce((sum, tally) => sum + tally[state], 0);
      const picture = () => swatch(SWATCH_SIZE, (pen, box, line) => paintGpu(pen, palette, state, box, line));
      return count > 0 ? entry(picture(), count, GPU_STATES[state]) : [];
    });
  }
  const counts = new Map<NodeCondition, number>();
  for (const { condition } of spots) counts.set(condition, (counts.get(condition) ?? 0) + 1);
  return CONDITIONS.filter((condition) => counts.has(condition)).map((condition) =>
    entry(conditionSwatch(condition, palette), counts.get(condition) ?? 0, condition),
  );
}

function poolContent({ type, total, free, used, shared }: GpuTally): Child[] {
  return [
    h('span', { class: 'type' }, type ?? 'GPU'),
    h(
      'span',
      { class: 'muted' },
      h('strong', { class: free > 0 ? 'some' : '' }, grouped(free)),
      ` of ${grouped(total)} free`,
    ),
    meter(['free', free / total], ['shared', shared / total], ['used', used / total]),
  ];
}

function entry(picture: HTMLElement, count: number, label: string): HTMLElement {
  return h('span', { class: 'entry' }, picture, grouped(count), h('span', { class: 'muted' }, label));
}

function grouped(count: number): string {
  return count.toLocaleString('en');
}
