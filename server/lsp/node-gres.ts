import { GRES_NODES, NODE_GRES, type ParamsOf } from '../../core/language/messages';
import { describeNodeGres, gresNodes } from '../slurm-conf/gres/node-report';
import { answer } from './features';
import type { Session } from './session';

/** Answers the requests behind "Show a Node's GRES". */
export function serveNodeGres(session: Session): void {
  session.connection.onRequest(
    GRES_NODES.method,
    answer<ParamsOf<typeof GRES_NODES>, string[]>(session, ({ document, workspace }) =>
      gresNodes(document, workspace),
    ),
  );
  session.connection.onRequest(
    NODE_GRES.method,
    answer<ParamsOf<typeof NODE_GRES>, string>(session, ({ document, workspace }, { node }) =>
      describeNodeGres(document, node, workspace),
    ),
  );
}
