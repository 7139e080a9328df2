// What the extension and the language server say to each other beyond the standard protocol.
import type { ClusterNode } from '../slurm/cluster/model';
import type { Edit } from '../text/problem';
import type { ClusterFacts } from './cluster-facts';
import type { PlanStep, TopologyPlan } from './topology-plan';

/** A message's method, carrying the types of its parameters and its result. */
export interface Message<Params, Result = void> {
  readonly method: string;
  readonly types?: [Params, Result];
}

/** The parameters of a message. */
export type ParamsOf<Of> = Of extends Message<infer Params, unknown> ? Params : never;

/** What the client knows of where the user's jobs go. */
export interface ClusterContext {
  /** Runs go to an SSH host. */
  readonly remote: boolean;
  /** Absent until something has read the cluster. */
  readonly facts?: ClusterFacts;
}

/** A notification from client to server, sent at the start and after each change. */
export const CLUSTER_CHANGED: Message<ClusterContext> = { method: 'trellis/clusterChanged' };

/** A command that the server executes, given the URI of an open document. */
export const SAVE_AS_UTF8_COMMAND = 'trellis.server.saveAsUtf8';

/** A request from client to server: the nodes that an open gres.conf or slurm.conf gives GRES. */
export const GRES_NODES: Message<{ textDocument: { uri: string } }, string[] | null> = {
  method: 'trellis/gresNodes',
};

/** A request from client to server: the GRES that one of those nodes ends up with, as Markdown. */
export const NODE_GRES: Message<{ textDocument: { uri: string }; node: string }, string | null> = {
  method: 'trellis/nodeGres',
};

/** The commands behind the lenses of slurm.conf and topology.conf. */
export const COMPARE_COMMAND = 'trellis.compareWithCluster';
export const PLAN_COMMAND = 'trellis.planTopology';

export type LiveNode = Pick<ClusterNode, 'name' | 'cpus' | 'memoryMb' | 'partitions' | 'gres'>;

/** A request from client to server: how the nodes of an open slurm.conf differ from a cluster's, as Markdown. */
export const COMPARE_NODES: Message<
  { textDocument: { uri: string }; cluster: string; nodes: readonly LiveNode[] },
  string | null
> = { method: 'trellis/compareNodes' };

/** A request from client to server: the files of a cluster's configuration, which are not on the server's disk. */
export const CLUSTER_FILES: Message<
  { mount: string; files: readonly { uri: string; text: string }[] },
  null
> = {
  method: 'trellis/clusterFiles',
};

/** A request from client to server: what the planner draws of an open topology.conf. */
export const TOPOLOGY_PLAN: Message<{ textDocument: { uri: string } }, TopologyPlan | null> = {
  method: 'trellis/topologyPlan',
};

/** A request from client to server: the edits of one step, for the version of the text that they fit. */
export const PLAN_STEP: Message<
  { textDocument: { uri: string }; step: PlanStep },
  { version: number; edits: readonly Edit[] } | null
> = { method: 'trellis/planStep' };
