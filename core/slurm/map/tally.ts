import { gpuStateOf, type GpuState, type Spot } from './atlas';
import { compareNaturally } from './groups';

export interface GpuTally extends Record<GpuState, number> {
  readonly type: string | null;
  total: number;
}

/** How many GPUs of each type are in each state. The order is by name, so that it holds from poll to poll. */
export function tallyGpus(spots: readonly Spot[]): GpuTally[] {
  const tallies = new Map<string | null, GpuTally>();
  for (const spot of spots) {
    for (const gpu of spot.gpus) {
      const { type } = gpu;
      let tally = tallies.get(type);
      if (!tally)
        tallies.set(type, (tally = { type, total: 0, free: 0, used: 0, shared: 0, unavailable: 0 }));
      tally.total++;
      tally[gpuStateOf(gpu, spot)]++;
    }
  }
  return [...tallies.values()].sort((a, b) => compareNaturally(a.type ?? '', b.type ?? ''));
}
