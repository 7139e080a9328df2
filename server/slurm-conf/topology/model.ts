// What topology.conf and topology.yaml both describe.
import { review } from '../checks/statements';
import { isWhole, topOf, type Config } from '../config';
import { fieldOf, statementAt } from '../syntax/find';
import { isLiteral, valueOf, type Location, type Pair } from '../syntax/parse';
import { itemsOf } from '../values/type';

export type Kind = 'switch' | 'block' | 'ring' | 'torus';

export interface Unit {
  readonly kind: Kind;
  readonly name: Pair;
  readonly nodes: Pair | undefined;
  readonly children: Pair | undefined;
  /** All of its definition. */
  readonly at: Location;
}

export interface Topology {
  /** Only those that could be read, and that no template has a say in. */
  readonly units: readonly Unit[];
  readonly sizes: readonly { readonly text: string; readonly at: Location }[];
  /** Where a problem of all of it is shown. */
  readonly top: Location;
  /** No unit is missing from `units`. */
  readonly isWhole: boolean;
}

/** Each kind with the key that defines one in topology.conf, and the plugin that reads it. */
export const KINDS = [
  { kind: 'switch', key: 'SwitchName', plugin: 'topology/tree' },
  { kind: 'block', key: 'BlockName', plugin: 'topology/block' },
  { kind: 'ring', key: 'RingName', plugin: 'topology/ring' },
] as const;

export function topologyOf(config: Config): Topology {
  const { garbled, findings } = review(config);
  const misspelt = findings.filter(({ code }) => code === 'slurm/unknown-key').map(({ at }) => at);
  const faulty = new Set(misspelt.map((at) => statementAt(at.document, at.start)));
  const sound = config.statements.filter(
    (each) => isLiteral(each) && !garbled.has(each) && !faulty.has(each),
  );
  const units = sound.flatMap((statement): Unit[] => {
    const [name] = statement.pairs;
    const kind = KINDS.find(({ key }) => key.toLowerCase() === name?.id)?.kind;
    if (!name || !kind) return [];
    return [
      {
        kind,
        name,
        nodes: fieldOf(statement, 'nodes'),
        children: fieldOf(statement, 'switches'),
        at: statement,
      },
    ];
  });
  const pair = config.settings.get('blocksizes');
  return {
    units,
    sizes: (pair && !pair.hasPlaceholder ? itemsOf(pair.value) : []).flatMap(({ text, offset }) =>
      pair ? { text, at: valueOf(pair, offset, offset + text.length) } : [],
    ),
    top: topOf(config),
    isWhole: isWhole(config) && sound.length === config.statements.length,
  };
}
