import { memo } from '../../memo';
import { obstacleOf } from '../cluster/free-gpus';
import type { ClusterNode } from '../cluster/model';
import { conditionOf, phaseOf, type JobPhase, type NodeCondition } from '../cluster/states';
import { gpusOf, type Gpu, type NodeGres } from '../gres';
import { firstHosts, HostlistError, tryParseHostlist } from '../hostlist';
import type { MapData, MapJob } from './data';

/** No hostlist is expanded further than this. */
export const MAX_NAMES_PER_LIST = 200_000;

/** A node, with all that the map works out about it once a poll. */
export interface Spot {
  /** Its place in `Atlas.spots`. */
  readonly index: number;
  readonly node: ClusterNode;
  readonly condition: NodeCondition;
  /** The same array for nodes whose GPUs are alike and used alike. */
  readonly gpus: readonly Gpu[];
  /** Why its idle GPUs cannot be had, as a phrase. */
  readonly obstacle: string | undefined;
  /** Whether it is in hidden partitions only. */
  readonly hidden: boolean;
  readonly jobs: readonly PlacedJob[];
  /** Whether one of those jobs is the user's. */
  readonly isOwn: boolean;
}

export interface PlacedJob {
  readonly job: MapJob;
  readonly phase: JobPhase;
  readonly spots: readonly Spot[];
  readonly hidden: boolean;
}

/** A GPU that is idle on a node that takes no job is `unavailable`. */
export type GpuState = Gpu['use'] | 'unavailable';

export function gpuStateOf(gpu: Gpu, spot: Spot): GpuState {
  return gpu.use === 'free' && spot.obstacle !== undefined ? 'unavailable' : gpu.use;
}

/** One poll's data, indexed so that every view of it is quick to make. */
export class Atlas {
  readonly spots: readonly Spot[];
  readonly jobs: readonly PlacedJob[];
  private readonly byName: ReadonlyMap<string, Spot>;
  private readonly byHostlist = new Map<string, readonly Spot[]>();

  constructor(readonly data: MapData) {
    const hidden = new Set(data.partitions.filter((partition) => partition.hidden).map(({ name }) => name));
    const allHidden = (names: readonly string[]) =>
      names.length > 0 && names.every((name) => hidden.has(name));
    const conditions = new Map<string, NodeCondition>();
    const gpuLists = new Map<readonly NodeGres[], Gpu[]>();
    const spots = data.nodes.map((node, index) => {
      const gpus = gpuLists.get(node.gres) ?? gpusOf(node.gres);
      gpuLists.set(node.gres, gpus);
      const condition = memo(conditions, node.state, () => conditionOf(node));
      const obstacle = gpus.some(({ use }) => use === 'free') ? obstacleOf(node, data.partitions) : undefined;
      const jobs: PlacedJob[] = [];
      return {
        index,
        node,
        condition,
        gpus,
        obstacle,
        hidden: allHidden(node.partitions),
        jobs,
        isOwn: false,
      };
    });
    this.spots = spots;
    this.byName = new Map(spots.map((spot) => [spot.node.name, spot]));
    const hiddenLists = new Map<string, boolean>();
    this.jobs = data.jobs.map((job) => {
      const phase = phaseOf(job.state);
      const placed = {
        job,
        phase,
        spots: this.spotsOf(phase === 'pending' ? '' : job.nodes),
        hidden: memo(hiddenLists, job.partition, () => allHidden(job.partition.split(','))),
      };
      for (const { index } of placed.spots) {
        const spot = spots[index];
        spot?.jobs.push(placed);
        if (spot && job.user === data.user) spot.isOwn = true;
      }
      return placed;
    });
  }

  spotNamed(name: string): Spot | undefined {
    return this.byName.get(name);
  }

  /** The known nodes of a hostlist that Slurm printed. */
  spotsOf(hostlist: string): readonly Spot[] {
    return memo(this.byHostlist, hostlist, () => this.expand(hostlist));
  }

  private expand(hostlist: string): readonly Spot[] {
    const single = this.byName.get(hostlist);
    if (single) return [single];
    if (hostlist === 'ALL') return this.spots;
    const list = tryParseHostlist(hostlist);
    if (list instanceof HostlistError) return [];
    // A list may also name nodes that sinfo leaves out, such as cloud nodes that do not exist yet.
    const names = firstHosts(list, MAX_NAMES_PER_LIST);
    return names.map((name) => this.byName.get(name)).filter((spot) => spot !== undefined);
  }
}
