// The planner's view of a topology.conf, and the steps that change it.

export type UnitKind = 'switch' | 'block';

export interface TopologyPlan {
  /** What the file holds or slurm.conf's plugin reads; null while either kind would do. */
  readonly kind: UnitKind | null;
  /** The nodes of slurm.conf, in its order. */
  readonly nodes: readonly string[];
  readonly units: readonly PlannedUnit[];
  /** Why no step can be taken, with the way out. */
  readonly obstacle: string | null;
}

export interface PlannedUnit {
  readonly name: string;
  readonly nodes: readonly string[];
  /** The switches below it. */
  readonly children: readonly string[];
}

/** `nodes` is a hostlist, empty for all. They leave the units that they were in. An empty name is made up. */
export type PlanStep =
  | { readonly action: 'create'; readonly kind: UnitKind; readonly nodes: string; readonly name: string }
  | {
      readonly action: 'split';
      readonly kind: UnitKind;
      readonly nodes: string;
      readonly name: string;
      readonly size: number;
    }
  | { readonly action: 'remove'; readonly name: string };
