import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { review } from '../checks/statements';
import { isWhole, type Config } from '../config';
import { Expander } from '../expansion';
import { autoDetect } from '../keys/gres';
import { memo } from '../../../core/memo';
import type { Cluster, NodeLine } from '../slurm/cluster';
import { isLiteral, type Pair } from '../syntax/parse';
import { parseInteger } from '../values/numbers';
import { isAvailable } from '../values/type';
import { readersOf } from './own-file';
import { isRecord, readRecords, type GresRecord } from './records';

/** A gres.conf, with the slurm.conf beside it if there is one. */
export interface Setup {
  readonly config: Config;
  readonly cluster: Cluster | undefined;
  readonly records: readonly GresRecord[];
  readonly expander: Expander;
  /** No line was lost, so what a node lacks can be told. */
  readonly isComplete: boolean;
  /** No node exists but those of slurm.conf. Dynamic nodes are not written there. */
  readonly knowsAllNodes: boolean;
  /** The only nodes that read the file, where a comment names them. */
  readonly readers: ReadonlySet<string> | undefined;
}

/** Nodes that read the same lines and are alike in slurm.conf, so that one check serves them all. */
export interface NodeGroup {
  /** Empty for the nodes that no file names. */
  readonly names: readonly string[];
  /** The definition of one of them. */
  readonly line: NodeLine | undefined;
  readonly records: readonly GresRecord[];
}

/** The lines that name a node, as a path in a tree that all nodes share. */
interface Trail {
  readonly record?: GresRecord;
  readonly before?: Trail;
  /** The step that the latest record added, which its other nodes take too. */
  latest?: Trail;
  /** The group that the last node at the end of this trail joined, and what that node was like. */
  group?: NodeGroup & { names: string[]; likeness: string };
}

/** A node's lines are compared with each other and with its `Gres=`. So many cost about what one name does. */
const COMPARISONS_PER_NAME = 20;

const likenesses = new WeakMap<NodeLine, string>();

export function setupOf(config: Config, cluster: Cluster | undefined): Setup {
  const expander = new Expander();
  const { garbled } = review(config);
  const records = readRecords(config, garbled, expander);
  const hasLostLine =
    [...garbled].some((statement) => !isRecord(statement)) ||
    expander.refusal !== undefined ||
    config.isOpen ||
    records.some(({ statement }) => !isLiteral(statement));
  const comment = readersOf(config.root);
  const room = parseInteger(cluster?.config.settings.get('maxnodecount')?.value) ?? 0;
  return {
    config,
    cluster,
    records,
    expander,
    isComplete: config.includeFindings.length === 0 && !hasLostLine,
    knowsAllNodes: cluster !== undefined && cluster.isComplete && room <= cluster.nodes.size,
    readers: comment && new Set(expander.expand(comment)),
  };
}

/** Whether slurm.conf turns GRES off, so that gres.conf has no effect. */
export function isUnused({ cluster }: Setup): boolean {
  return cluster !== undefined && isWhole(cluster.config) && cluster.gresTypes === undefined;
}

export function groupsOf({ records, cluster, knowsAllNodes, expander, readers }: Setup): NodeGroup[] {
  const start: Trail = {};
  const trails = trailsOf(records, start);
  const global = records.filter(({ nodes }) => !nodes);
  const globalWork = workOf(global);
  const affords = (own: readonly GresRecord[], line: NodeLine | undefined) => {
    const blamed = (own[0] ?? global[0])?.head;
    const lines = global.length + own.length;
    const comparisons = lines * (lines + (line?.gres.length ?? 0));
    return !blamed || expander.spend(globalWork + workOf(own) + comparisons / COMPARISONS_PER_NAME, blamed);
  };
  const groups: NodeGroup[] = [];
  const add = (name: string, line: NodeLine | undefined, trail: Trail) => {
    const likeness = line ? likenessOf(line) : '';
    if (trail.group?.likeness === likeness) return void trail.group.names.push(name);
    const own = recordsOf(trail);
    const fits = affords(own, line);
    const all = fits && global.length > 0 ? [...global, ...own].sort((a, b) => a.index - b.index) : own;
    trail.group = { names: [name], line, records: all, likeness };
    if (fits) groups.push(trail.group);
  };
  cluster?.nodes.forEach((line, name) => {
    if (expander.refusal || readers?.has(name) === false) return;
    add(name, line.isLiteral ? line : undefined, trails.get(name) ?? start);
  });
  if (knowsAllNodes && cluster?.nodes.size) return groups;
  for (const [name, trail] of trails)
    if (!cluster?.nodes.has(name) && !expander.refusal && readers?.has(name) !== false)
      add(name, undefined, trail);
  return affords([], undefined) ? [...groups, { names: [], line: undefined, records: global }] : groups;
}

/** The `AutoDetect` that is on for a group's nodes, if one is. */
export function detectionOf(
  { records }: NodeGroup,
  { config: { settings, release } }: Setup,
): Pair | undefined {
  const local = records.find(
    ({ nodes, autoDetect: pair }) => nodes && detectionMode(pair, release) !== undefined,
  );
  const pair = local?.autoDetect ?? settings.get('autodetect');
  return (detectionMode(pair, release) ?? 'off') === 'off' ? undefined : pair;
}

/** Slurm takes the first mode that it finds anywhere in the value, but `off` must stand alone. */
export function detectionMode(pair: Pair | undefined, release: Release): string | undefined {
  if (!pair) return undefined;
  const value = pair.value.toLowerCase();
  const mode = autoDetect.words?.find(
    (word) => isAvailable(word, release) && value.includes(word.name),
  )?.name;
  return mode === 'off' && value !== 'off' ? undefined : mode;
}

/** From 25.11 a node's line in slurm.conf can take the place of gres.conf. */
export function describesItself({ fields }: NodeLine, release: Release): boolean {
  return fields.has('gresconf') && isAtLeast(release, '25.11');
}

function trailsOf(records: readonly GresRecord[], start: Trail): Map<string, Trail> {
  const trails = new Map<string, Trail>();
  for (const record of records) {
    for (const name of record.nodes ?? []) {
      const before = trails.get(name) ?? start;
      if (before.record === record) continue;
      if (before.latest?.record !== record) before.latest = { record, before };
      trails.set(name, before.latest);
    }
  }
  return trails;
}

function recordsOf(trail: Trail): GresRecord[] {
  const records: GresRecord[] = [];
  for (let step: Trail | undefined = trail; step?.record; step = step.before) records.push(step.record);
  return records.reverse();
}

function workOf(records: readonly GresRecord[]): number {
  return records.reduce((sum, { devices }) => sum + 1 + devices.length, 0);
}

/** Everything in a node's definition that the checks of its GRES look at. */
export function likenessOf(line: NodeLine): string {
  const { fields, shape } = line;
  return memo(likenesses, line, () =>
    [
      fields.get('gres')?.value,
      fields.get('state')?.value,
      fields.has('gresconf'),
      shape.sockets,
      shape.coresPerSocket,
      shape.hasSockets,
    ].join(' '),
  );
}
