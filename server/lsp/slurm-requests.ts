import {
  CLUSTER_FILES,
  COMPARE_NODES,
  GRES_NODES,
  NODE_GRES,
  PLAN_STEP,
  TOPOLOGY_PLAN,
  type Message,
  type ParamsOf,
} from '../../core/language/messages';
import { describeNodeGres, gresNodes } from '../slurm-conf/gres/node-report';
import { compareNodes } from '../slurm-conf/slurm/compare';
import { editsFor, planOf } from '../slurm-conf/topology/plan';
import { answer } from './features';
import type { Session, Subject } from './session';

/** Answers the extension's own requests about Slurm's configuration. */
export function serveSlurmRequests(session: Session, recheckAll: () => void): void {
  const on = <Params extends { textDocument: { uri: string } }, Result>(
    { method }: Message<Params, Result | null>,
    respond: (subject: Subject, params: Params) => Result,
  ) => session.connection.onRequest(method, answer<Params, unknown>(session, respond));
  on(GRES_NODES, ({ document, workspace }) => gresNodes(document, workspace));
  on(NODE_GRES, ({ document, workspace }, { node }) => describeNodeGres(document, node, workspace));
  on(COMPARE_NODES, ({ document, workspace }, { cluster, nodes }) =>
    compareNodes(document, cluster, nodes, workspace),
  );
  on(TOPOLOGY_PLAN, ({ document, workspace }) => planOf(document, workspace));
  on(PLAN_STEP, ({ document, workspace, version }, { step }) => ({
    version,
    edits: editsFor(document, step, workspace),
  }));
  session.connection.onRequest(CLUSTER_FILES.method, ({ mount, files }: ParamsOf<typeof CLUSTER_FILES>) => {
    session.files.mount(mount, files);
    recheckAll();
    return null;
  });
}
