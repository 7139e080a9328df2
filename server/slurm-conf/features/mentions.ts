// Where the files of a folder name nodes, partitions and the types of GRES.
import { countHosts, firstHosts, HostlistError, tryParseHostlist } from '../../../core/slurm/hostlist';
import { UserError } from '../../../core/errors';
import type { Document } from '../../language';
import type { Workspace } from '../../workspace';
import { configBeside, type Config } from '../config';
import { siblingOf } from '../file-names';
import { readersOf } from '../gres/own-file';
import { GRES_CONF } from '../keys/gres';
import { SLURM_CONF } from '../keys/slurm';
import { keyFor } from '../keys/table';
import { TOPOLOGY_CONF, TOPOLOGY_YAML } from '../keys/topology';
import { MAX_NAMES_PER_CONFIG } from '../limits';
import { everyLine, spanIn } from '../syntax/lines';
import type { Location, Pair } from '../syntax/parse';
import { hasHole } from '../syntax/template';
import { yamlOf } from '../topology/yaml';

/** A NodeSet counts as a node, since it stands in the same lists. */
export type Kind = 'node' | 'partition' | 'type';

/** One item of a value: a name, or for nodes a pattern such as `gpu[01-04]`. */
export interface Mention {
  readonly kind: Kind;
  readonly text: string;
  readonly at: Location;
  readonly isDeclaration: boolean;
}

/** What precedes a name, and the name. The number after a colon in `SuspendExcNodes` is no node. */
const NODES = /(:[^,]*)?((?:[^\s,:[\]]|\[[^[\]]*\])*)/g;
const PARTITIONS = /()([^,]+)/g;
const WHOLE = /^()(.+)/g;
const GRES_TYPES = /((?:^|,)\w+:(?:no_consume:)?)(?!no_consume\b|\d+[a-z]{0,3}(?:[,(]|$))([^,:(]+)/gi;
const TRES_TYPES = /(gres\/\w+:)([^,=]+)/gi;
const WITH_TRES = ['accountingstoragetres', 'priorityweighttres', 'tresbillingweights', 'tresweights'];

/** `own` is the configuration that `document` is part of, unless that is topology.yaml. */
export function mentionsAround(document: Document, own: Config | undefined, workspace: Workspace): Mention[] {
  const { path } = own?.root ?? document;
  const configs = [SLURM_CONF, GRES_CONF, TOPOLOGY_CONF].flatMap((format) =>
    own?.format === format ? own : (configBeside(path, format, workspace) ?? []),
  );
  const yaml = own ? workspace.read(siblingOf(path, TOPOLOGY_YAML.fileName)) : document;
  const lists = [
    ...(yaml ? yamlOf(yaml).entries : []).flatMap(({ key, pair }) =>
      key?.type.names === 'nodes' ? pair : [],
    ),
    ...configs.flatMap(({ format, root }) => (format === GRES_CONF && readersOf(root)) || []),
  ];
  return [...configs.flatMap(mentionsIn), ...lists.flatMap((pair) => itemsIn(pair, 'node', NODES, false))];
}

/** Returns the function that gives the names in a mention, types in lower case. It throws past the limit. */
export function namer(): (mention: Pick<Mention, 'kind' | 'text'>) => readonly string[] {
  let room = MAX_NAMES_PER_CONFIG;
  return ({ kind, text }) => {
    if (kind === 'type') return [text.toLowerCase()];
    const list = kind === 'node' && /[[,]/.test(text) ? tryParseHostlist(text) : undefined;
    if (!list || list instanceof HostlistError) return [text];
    const count = countHosts(list);
    if ((room -= count * Math.ceil(text.length / 100)) >= 0) return firstHosts(list, count);
    throw new UserError('These files name more nodes than Trellis expands.', 'Search for the name as text.');
  };
}

function mentionsIn({ statements, format }: Config): Mention[] {
  // A file that is included twice has its statements twice.
  return [...new Set(statements)].flatMap((statement) =>
    statement.pairs.flatMap((pair) => {
      const key = keyFor(pair, statement, format);
      const declares = format === SLURM_CONF && pair === statement.pairs[0];
      if (!key) return [];
      if (pair.id === 'partitionname') return itemsIn(pair, 'partition', WHOLE, true);
      if (pair.id === 'nodeset') return itemsIn(pair, 'node', WHOLE, true);
      if (key.type.names === 'nodes' || pair.id === 'allocnodes')
        return itemsIn(pair, 'node', NODES, declares && pair.id === 'nodename');
      if (key.type.names === 'partitions') return itemsIn(pair, 'partition', PARTITIONS, false);
      if (pair.id === 'gres') return itemsIn(pair, 'type', GRES_TYPES, true);
      if (pair.id === 'type') return itemsIn(pair, 'type', WHOLE, false);
      return WITH_TRES.includes(pair.id) ? itemsIn(pair, 'type', TRES_TYPES, false) : [];
    }),
  );
}

function itemsIn(pair: Pair, kind: Kind, pattern: RegExp, isDeclaration: boolean): Mention[] {
  const { document, valueStart, valueEnd } = pair;
  const mentions: Mention[] = [];
  // A long list is often continued over several lines.
  everyLine(document.text.slice(valueStart, valueEnd), (line) => {
    for (const { index, 1: lead = '', 2: text = '' } of line.text.matchAll(pattern)) {
      const { start, end } = spanIn(line, index + lead.length, index + lead.length + text.length);
      const at = { document, start: valueStart + start, end: valueStart + end };
      const isName = text !== '' && !(kind === 'node' ? /^(all|default)$/i : /^default$/i).test(text);
      if (isName && !hasHole(at)) mentions.push({ kind, text, at, isDeclaration });
    }
    return true;
  });
  return mentions;
}
