import type { Document, Place } from '../../language';
import { Expander } from '../expansion';
import { keyFor, type Format } from '../keys/table';
import type { Cluster, Definition } from '../slurm/cluster';
import { pairAt, statementAt } from '../syntax/find';
import { itemsOf } from '../values/type';

const MAX_PLACES = 200;

/** The lines of slurm.conf that define the nodes, NodeSets or partitions in the value at `offset`. */
export function definition(
  document: Document,
  offset: number,
  format: Format,
  cluster: Cluster | undefined,
): Place[] {
  const statement = statementAt(document, offset);
  const pair = statement && pairAt(statement, offset);
  if (!cluster || !pair || offset < pair.valueStart) return [];
  const kind = keyFor(pair, statement, format)?.type.names;
  const names =
    kind === 'nodes' ? (new Expander().expand(pair) ?? []) : itemsOf(pair.value).map(({ text }) => text);
  const wanted = new Set(names);
  const named = (definitions: readonly Definition[]) =>
    definitions.filter(({ head }) => wanted.has(head.value));
  const nodes =
    kind === 'nodes'
      ? [...named(cluster.nodeSets), ...names.flatMap((name) => cluster.nodes.get(name) ?? [])]
      : [];
  return [...new Set(kind === 'partitions' ? named(cluster.partitions) : nodes)]
    .slice(0, MAX_PLACES)
    .map(({ head }) => ({ path: head.document.path, span: { start: head.start, end: head.end } }));
}
