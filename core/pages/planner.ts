// What the topology planner and the extension say to each other.
import type { PlanStep, TopologyPlan } from '../language/topology-plan';

export type ToPlanner =
  | { readonly type: 'plan'; readonly plan: TopologyPlan }
  /** `refusal` is why the last step was not taken. */
  | { readonly type: 'outcome'; readonly refusal: string | null };

export type FromPlanner = { readonly type: 'step'; readonly step: PlanStep } | { readonly type: 'undo' };
