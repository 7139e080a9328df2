import { isAtLeast } from '../../../core/slurm/releases';
import type { Workspace } from '../../workspace';
import { configBeside, isWhole, type Config } from '../config';
import { Expander } from '../expansion';
import type { Finding } from '../findings';
import { readersOf } from '../gres/own-file';
import { SLURM_CONF } from '../keys/slurm';
import { memo } from '../../../core/memo';
import { isLiteral, type Pair, type Statement } from '../syntax/parse';
import { itemsOf } from '../values/type';
import { parseNodeGres, type NodeGres } from './node-gres';
import { shapeOf, type Shape } from './shape';

/** What a slurm.conf defines. */
export interface Cluster {
  readonly config: Config;
  /** Each node's first definition. */
  readonly nodes: ReadonlyMap<string, NodeLine>;
  readonly nodeLines: readonly NodeLine[];
  readonly partitions: readonly Definition[];
  readonly nodeSets: readonly Definition[];
  readonly downNodes: readonly Definition[];
  /** The `NodeName=DEFAULT` lines. */
  readonly nodeDefaults: readonly Definition[];
  /** Undefined when the key is absent, which turns GRES off. */
  readonly gresTypes: readonly string[] | undefined;
  readonly selectType: string;
  /** Every node is known, so any other name is undefined. */
  readonly isComplete: boolean;
  readonly refusal: Finding | undefined;
}

/** A record, with the values that it takes from DEFAULT lines. */
export interface Definition {
  readonly head: Pair;
  readonly statement: Statement;
  readonly fields: ReadonlyMap<string, Pair>;
  /** No template has a say in it, nor in its defaults. */
  readonly isLiteral: boolean;
}

export interface NodeLine extends Definition {
  readonly names: readonly string[];
  readonly shape: Shape;
  readonly gres: readonly NodeGres[];
}

const clusters = new WeakMap<Config, Cluster>();

export function clusterOf(config: Config): Cluster {
  return memo(clusters, config, () => readCluster(config));
}

/** A copy such as `gres.conf.gpu01` goes with the plain slurm.conf once it says whose it is. */
export function clusterBeside({ root }: Pick<Config, 'root'>, workspace: Workspace): Cluster | undefined {
  const main =
    configBeside(root.path, SLURM_CONF, workspace) ??
    (readersOf(root) && configBeside(root.path, SLURM_CONF, workspace, ''));
  return main && clusterOf(main);
}

export function featuresOf({ fields }: Definition): string[] {
  return itemsOf((fields.get('feature') ?? fields.get('features'))?.value ?? '').map(({ text }) => text);
}

/** What `mps` and `shard` need and the cluster does not have. */
export function whatSharingLacks({ gresTypes: types, selectType }: Cluster): string | undefined {
  if (!types?.includes('gpu')) return 'gpu in GresTypes';
  return selectType === 'select/cons_tres' ? undefined : 'SelectType=select/cons_tres';
}

function readCluster(config: Config): Cluster {
  const expander = new Expander();
  const nodeRecords = definitionsOf(config, 'nodename');
  const gresByText = new Map<string, NodeGres[]>();
  const nodes = new Map<string, NodeLine>();
  let isComplete = isWhole(config);
  const nodeLines = nodeRecords
    .filter((record) => !isDefault(record))
    .map((definition) => {
      const { head, statement, fields } = definition;
      const names = statement.isOpen ? undefined : expander.expand(head);
      isComplete &&= names !== undefined;
      const text = fields.get('gres')?.value ?? '';
      const gres = memo(gresByText, text, () => parseNodeGres(text));
      const shape = shapeOf(fields);
      const line = {
        head,
        statement,
        fields,
        isLiteral: definition.isLiteral,
        names: names ?? [],
        shape,
        gres,
      };
      for (const name of line.names) if (!nodes.has(name)) nodes.set(name, line);
      return line;
    });
  const gresTypes = config.settings.get('grestypes');
  const defaultSelectType = isAtLeast(config.release, '23.11') ? 'select/cons_tres' : 'select/linear';
  return {
    config,
    nodes,
    nodeLines,
    partitions: definitionsOf(config, 'partitionname').filter((record) => !isDefault(record)),
    nodeSets: definitionsOf(config, 'nodeset'),
    downNodes: definitionsOf(config, 'downnodes'),
    nodeDefaults: nodeRecords.filter(isDefault),
    gresTypes: gresTypes && itemsOf(gresTypes.value).map(({ text }) => text),
    selectType: config.settings.get('selecttype')?.value ?? defaultSelectType,
    isComplete,
    refusal: expander.refusal,
  };
}

function definitionsOf({ statements, format }: Config, id: string): Definition[] {
  const known = format.keys.get(id)?.fields;
  const definitions: Definition[] = [];
  let defaults: Pick<Definition, 'fields' | 'isLiteral'> = { fields: new Map(), isLiteral: true };
  for (const statement of statements) {
    const [head] = statement.pairs;
    if (head?.id !== id || head.lacksValue || head.start > statement.start) continue;
    const fields = new Map(defaults.fields);
    for (const pair of statement.pairs)
      if (known?.has(pair.id) && !pair.lacksValue) fields.set(pair.id, pair);
    const definition = { head, statement, fields, isLiteral: defaults.isLiteral && isLiteral(statement) };
    if (isDefault(definition)) defaults = definition;
    definitions.push(definition);
  }
  return definitions;
}

export function isDefault({ head }: Pick<Definition, 'head'>): boolean {
  return head.value.length === 7 && head.value.toUpperCase() === 'DEFAULT';
}
