// The planner: reads a topology.conf over the nodes of slurm.conf, and turns each step into edits of its text.
import { UserError } from '../../../core/errors';
import type { PlanStep, PlannedUnit, TopologyPlan, UnitKind } from '../../../core/language/topology-plan';
import { compressHostlist } from '../../../core/slurm/hostlist';
import { isAtLeast } from '../../../core/slurm/releases';
import { applyEdits } from '../../../core/text/edits';
import type { Edit } from '../../../core/text/problem';
import type { Document } from '../../language';
import type { Workspace } from '../../workspace';
import { configOf, type Config } from '../config';
import { Expander } from '../expansion';
import { lineBreakOf, removing } from '../findings';
import { TOPOLOGY_CONF } from '../keys/topology';
import { clusterBeside } from '../slurm/cluster';
import { valueOf, type Pair } from '../syntax/parse';
import { judge, readerOf } from './check-conf';
import { topologyOf, type Unit } from './model';
import { unitsAfter } from './steps';

const MOST_SIZES = 16;

export function planOf(document: Document, workspace: Workspace): TopologyPlan {
  const config = configOf(document, TOPOLOGY_CONF, workspace);
  const cluster = clusterBeside(config, workspace);
  const { units, isWhole } = topologyOf(config);
  const kind = units[0]?.kind ?? readerOf(cluster)?.kind;
  const expander = new Expander();
  const lists = units.map(({ nodes, children }) =>
    [nodes, children].map((pair) => (pair ? expander.expand(pair) : [])),
  );
  const obstacles = [
    !cluster?.nodes.size && 'No slurm.conf in this folder defines nodes. Put it beside this file.',
    units.some((unit) => unit.kind !== kind) &&
      'The file mixes kinds. Keep only its switches or only its blocks.',
    kind === 'ring' && 'The planner makes switches and blocks. Edit rings in the text.',
    (config.root !== document || config.inclusions.length > 0) &&
      'The planner edits one file. Put what is included into topology.conf itself.',
    (!isWhole ||
      lists.flat().includes(undefined) ||
      new Set(units.map(({ name }) => name.value)).size < units.length) &&
      'The planner needs a plain topology.conf whose every line it can read. Mend its errors, or fill in its template.',
  ];
  return {
    kind: kind === 'switch' || kind === 'block' ? kind : null,
    nodes: [...(cluster?.nodes.keys() ?? [])],
    units: units.map(({ name }, index) => ({
      name: name.value,
      nodes: lists[index]?.[0] ?? [],
      children: lists[index]?.[1] ?? [],
    })),
    obstacle: obstacles.find((obstacle) => obstacle !== false) ?? null,
  };
}

/** Changes only the values that the step changes. Throws a UserError rather than make a file that Slurm refuses. */
export function editsFor(document: Document, step: PlanStep, workspace: Workspace): Edit[] {
  const plan = planOf(document, workspace);
  if (plan.obstacle !== null) throw new UserError(plan.obstacle, 'Nothing was changed.');
  const kind = step.action === 'remove' ? (plan.kind ?? 'switch') : step.kind;
  if (kind !== (plan.kind ?? kind)) {
    throw new UserError(
      `This topology is made of ${kind === 'block' ? 'switches' : 'blocks'}, and cannot also have a ${kind}.`,
      'To change its kind, empty the file and set TopologyPlugin in slurm.conf.',
    );
  }
  const config = configOf(document, TOPOLOGY_CONF, workspace);
  const edits = rewrite(config, plan, unitsAfter(plan, step), kind, step.action === 'split');
  const errorsOf = (each: Document) =>
    judge(configOf(each, TOPOLOGY_CONF, workspace), workspace).findings.flatMap(
      ({ severity, code, message }) => (severity === 'error' && code !== 'slurm/missing-key' ? message : []),
    );
  const known = new Set(errorsOf(document));
  const fault = errorsOf({ ...document, text: applyEdits(document.text, edits) }).find(
    (message) => !known.has(message),
  );
  if (fault !== undefined)
    throw new UserError(`Slurm would refuse the result: ${fault}`, 'Nothing was changed.');
  return edits;
}

function rewrite(
  config: Config,
  plan: TopologyPlan,
  after: readonly PlannedUnit[],
  kind: UnitKind,
  isSplit: boolean,
): Edit[] {
  const { text } = config.root;
  const written = topologyOf(config).units;
  const added = new Map(after.map((unit) => [unit.name, unit]));
  const setting = (pair: Pair, value: string): Edit => ({
    span: { start: valueOf(pair).start, end: valueOf(pair).end },
    text: value,
  });
  const kept: Unit[] = [];
  const edits = written.flatMap((unit, index): readonly Edit[] => {
    const now = added.get(unit.name.value);
    const pair = unit.nodes ?? unit.children;
    if (!now || (!pair && now !== plan.units[index])) return removing(unit.at, '').edits;
    added.delete(now.name);
    kept.push(unit);
    return pair && now !== plan.units[index]
      ? [setting(pair, compressHostlist(unit.nodes ? now.nodes : now.children))]
      : [];
  });
  const key = kind === 'switch' ? 'SwitchName' : 'BlockName';
  const lines = [...added.values()].map(({ name, nodes, children }) =>
    nodes.length > 0
      ? `${key}=${name} Nodes=${compressHostlist(nodes)}`
      : `${key}=${name} Switches=${compressHostlist(children)}`,
  );
  const sizes = kind === 'block' ? blockSizes(config, after, isSplit) : undefined;
  const oldSizes = config.settings.get('blocksizes');
  if (sizes !== undefined && oldSizes) edits.push(setting(oldSizes, sizes));
  else if (sizes !== undefined) lines.push(`BlockSizes=${sizes}`);
  if (lines.length === 0) return edits;
  // New leaves go after the last leaf, above what joins them.
  const lastLeaf = written.findLast(({ nodes }) => nodes)?.at.end ?? 0;
  const next = [...kept.map(({ at }) => at), ...(oldSizes ? [oldSizes] : [])].find(
    ({ start }) => start > lastLeaf,
  );
  const at = next ? text.lastIndexOf('\n', next.start) + 1 : text.length;
  const newline = lineBreakOf(text);
  const lead = next || /(^|\n)$/.test(applyEdits(text, edits)) ? '' : newline;
  return [
    ...edits,
    { span: { start: at, end: at }, text: lead + lines.map((line) => line + newline).join('') },
  ];
}

/** New sizes if the base size no longer fits: that of the smallest block, doubled as often as there are blocks for. */
function blockSizes(
  { settings, release }: Config,
  blocks: readonly PlannedUnit[],
  isSplit: boolean,
): string | undefined {
  const counts = blocks.map(({ nodes }) => nodes.length).filter((count) => count > 0);
  const least = counts.reduce((a, b) => Math.min(a, b), Infinity);
  const written = settings.get('blocksizes');
  // Without sizes the first block sets the base, and any block may end up first.
  const base = written ? parseInt(written.value) : counts.reduce((a, b) => Math.max(a, b), 0);
  const fits = isSplit ? written && base === least : base <= least || isAtLeast(release, '25.05');
  if (fits || !isAtLeast(release, '24.05')) return undefined;
  const levels = Math.min(MOST_SIZES, Math.floor(Math.log2(counts.length)) + 1);
  return Array.from({ length: levels }, (_, level) => least * 2 ** level).join(',');
}
