// The two strips that sum up the grid: free GPUs by type above it, and the key to its shapes below.
import type { NodeCondition } from '../../core/slurm/cluster/states';
import { gresLabel } from '../../core/slurm/gres';
import type { Atlas } from '../../core/slurm/map/atlas';
import type { Filters } from '../../core/slurm/map/filters';
import { tallyGpus, type GpuTally } from '../../core/slurm/map/tally';
import type { MapView } from '../../core/slurm/map/view';
import { h, type Child } from '../shared/dom';
import { fill, gpuLookOf, paintGpu, swatch, type GpuLook } from './paint';
import type { Palette } from './palette';
import { conditionSwatch, meter, SWATCH_SIZE } from './parts';
import { isCrowd, type TileScale } from './pictures';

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

const GPU_LOOKS: ReadonlyMap<GpuLook, string> = new Map([
  ['free', 'free'],
  ['asleep', 'free, power-saving'],
  ['used', 'in use'],
  ['shared', 'shared'],
  ['unavailable', 'unavailable'],
  ['down', 'down'],
] as const);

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

export function legend(view: MapView, palette: Palette, scale: TileScale | undefined): HTMLElement[] {
  const counts = new Map<GpuLook | NodeCondition, number>();
  const count = (key: GpuLook | NodeCondition) => counts.set(key, (counts.get(key) ?? 0) + 1);
  if (view.mode === 'gres') {
    for (const spot of view.spots) for (const gpu of spot.gpus) count(gpuLookOf(gpu, spot));
    return [...GPU_LOOKS]
      .filter(([look]) => counts.has(look))
      .map(([look, label]) => {
        const picture = swatch(SWATCH_SIZE, (pen, box, line) => paintGpu(pen, palette, look, box, line));
        return entry(picture, counts.get(look) ?? 0, label);
      });
  }
  for (const { condition } of view.spots) count(condition);
  const busyHue = isCrowd(view, scale) ? palette.crowd[1] : undefined;
  const entries = CONDITIONS.filter((condition) => counts.has(condition)).map((condition) =>
    entry(conditionSwatch(condition, palette, busyHue), counts.get(condition) ?? 0, condition),
  );
  const own = busyHue ? view.spots.filter((spot) => spot.isOwn).length : 0;
  const picture = () => swatch(SWATCH_SIZE, (pen, box) => fill(pen, palette.own, box));
  return own > 0 ? [entry(picture(), own, 'with your jobs'), ...entries] : entries;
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
