// Adds what the connected cluster knows to gourd.toml.
import { documentOf } from '../../core/gourd/analyse';
import { nodeAt, stringOf, type KeyPath } from '../../core/gourd/toml/tree';
import type { Problem } from '../../core/text/problem';
import { cursorAt, type ValueCursor } from '../gourd/cursor';
import { gourdLanguage } from '../gourd/language';
import { configOf } from '../gourd/project';
import type { Completion, Document, Hover, Language } from '../language';
import type { Workspace } from '../workspace';
import { checkRequest } from './check';
import { requestsOf } from './gourd-requests';
import { CLUSTER_RULES } from './rules';
import { completeTopic, describeTopic, itemAt, type Surroundings, type Topic } from './values';

export const gourdOnCluster: Language = {
  ...gourdLanguage,
  rules: [...gourdLanguage.rules, ...CLUSTER_RULES],
  check,
  complete,
  hover,
};

async function check(document: Document, workspace: Workspace): Promise<Problem[]> {
  const own = await gourdLanguage.check(document, workspace);
  const { cluster } = workspace.settings;
  if (!cluster) return own;
  const toml = documentOf(document);
  const found = requestsOf(toml, configOf(document)).flatMap((request) => checkRequest(request, cluster));
  // Programs share the global limits, and would each report the same fault in them.
  const distinct = new Map(found.map((problem) => [`${problem.span.start} ${problem.code}`, problem]));
  const isMalformed = ({ span }: Problem) =>
    own.some(
      (other) => other.severity === 'error' && other.span.start <= span.start && span.end <= other.span.end,
    );
  return [...own, ...[...distinct.values()].filter((problem) => !isMalformed(problem))];
}

async function complete(document: Document, offset: number, workspace: Workspace): Promise<Completion[]> {
  const found = clusterValueAt(document, offset, workspace);
  const offered = found ? offersAt(document.text, offset, found) : [];
  return offered.length > 0 ? offered : gourdLanguage.complete(document, offset, workspace);
}

async function hover(document: Document, offset: number, workspace: Workspace): Promise<Hover | undefined> {
  const own = await gourdLanguage.hover(document, offset, workspace);
  const found = clusterValueAt(document, offset, workspace);
  if (!found?.cursor.inner) return own;
  const { start, end } = itemAt(document.text, found.cursor.inner, offset);
  const live = describeTopic(found.topic, document.text.slice(start, end), found.surroundings);
  if (live === undefined) return own;
  return { span: found.cursor.span, markdown: own ? `${own.markdown}\n\n---\n\n${live}` : live };
}

interface ClusterValue {
  readonly cursor: ValueCursor;
  readonly topic: Topic;
  readonly surroundings: Surroundings;
}

function clusterValueAt(
  document: Document,
  offset: number,
  { settings }: Workspace,
): ClusterValue | undefined {
  const toml = documentOf(document);
  const cursor = cursorAt(toml, offset);
  if (cursor?.kind !== 'value' || !settings.cluster) return undefined;
  const topic = topicAt(cursor.path);
  const { root } = toml;
  const holders = [
    nodeAt(root, ...cursor.path.slice(0, -1)),
    nodeAt(root, 'resource_limits'),
    nodeAt(root, 'slurm'),
  ];
  const partitions =
    holders
      .map((holder) => stringOf(nodeAt(holder, 'partition')))
      .find(Boolean)
      ?.split(',') ?? [];
  return topic && { cursor, topic, surroundings: { cluster: settings.cluster, partitions } };
}

function topicAt(path: KeyPath): Topic | undefined {
  const dotted = path.join('.');
  if (dotted === 'slurm.partition') return 'partition';
  if (dotted === 'slurm.account') return 'account';
  if (path.at(-2) !== 'resource_limits') return undefined;
  const key = path.at(-1);
  return key === 'constraint'
    ? 'feature'
    : (['partition', 'qos', 'gres', 'gpus'] as const).find((topic) => topic === key);
}

function offersAt(
  text: string,
  offset: number,
  { cursor: { span, inner }, topic, surroundings }: ClusterValue,
): Completion[] {
  if (inner) {
    const isInside = inner.start <= offset && offset <= inner.end;
    return isInside ? completeTopic(topic, itemAt(text, inner, offset), surroundings) : [];
  }
  // A number of GPUs is being typed, not a type.
  if (/^\d/.test(text.slice(span.start, span.end))) return [];
  const space = text.charAt(span.start - 1) === '=' ? ' ' : '';
  return completeTopic(topic, span, surroundings).map((offer) => ({
    ...offer,
    snippet: `${space}"${offer.snippet ?? offer.label}"`,
  }));
}
