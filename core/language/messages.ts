// What the extension and the language server say to each other beyond the standard protocol.
import type { ClusterFacts } from './cluster-facts';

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
