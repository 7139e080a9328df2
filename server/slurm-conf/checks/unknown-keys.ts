import { error, inserting, lineBreakOf, quoted, removing, replacing, type Finding } from '../findings';
import { CGROUP_CONF } from '../keys/cgroup';
import { GRES_CONF } from '../keys/gres';
import { removalOf } from '../keys/removed';
import { SLURM_CONF } from '../keys/slurm';
import { SLURMDBD_CONF } from '../keys/slurmdbd';
import { keyMeant, type Format, type KeyTable } from '../keys/table';
import { TOPOLOGY_CONF } from '../keys/topology';
import { keyOf, type Pair, type Statement } from '../syntax/parse';

/** Where a pair stands. */
export interface Surroundings {
  readonly format: Format;
  /** The keys allowed here. */
  readonly keys: KeyTable;
  readonly statement: Statement;
  readonly previous: Statement | undefined;
}

/** Says why a key is not allowed where it is. */
export function unknownKey(pair: Pair, surroundings: Surroundings): Finding {
  return misplacedKey(pair, surroundings) ?? removedKey(pair, surroundings) ?? foreignKey(pair, surroundings);
}

export function extraPair(pair: Pair, { format, statement }: Surroundings): Finding {
  const message = `This line can hold only one Key=Value. ${format.daemon} will not start.`;
  const fix = format.keys.has(pair.id) ? ownLine(pair, statement) : undefined;
  return error('slurm/extra-pair', pair, message, { fix });
}

function misplacedKey(pair: Pair, { format, keys, statement, previous }: Surroundings): Finding | undefined {
  const report = (message: string, fix?: Finding['fix']) =>
    error('slurm/misplaced-key', keyOf(pair), `${message} ${format.daemon} will not start.`, { fix });
  const isFirst = keys === format.keys;
  if (isFirst && pair.id === 'include') {
    return report(
      'Include takes a space, not =.',
      replacing({ start: pair.keyEnd, end: pair.valueStart }, ' ', 'Remove the ='),
    );
  }
  const top = format.keys.get(pair.id);
  if (top && format === GRES_CONF)
    return report(`${top.name} must come first on its line.`, movingFirst(pair, statement));
  if (top) return report(`${top.name} must start a line of its own.`, ownLine(pair, statement));
  const records = [...format.keys.values()].filter(({ fields }) => fields?.has(pair.id));
  if (records.length === 0) return undefined;
  const message = `${pair.key} belongs on a line that starts with ${records.map(({ name }) => name).join(' or ')}.`;
  if (!isFirst) return report(message);
  const starts = (candidate: Pair | undefined) =>
    records.some(({ name }) => name.toLowerCase() === candidate?.id);
  const head = statement.pairs.find(starts);
  if (head) return report(message, movingFirst(head, statement));
  const lines =
    previous?.document === pair.document
      ? pair.document.text.slice(previous.end, pair.start).split('\n')
      : [];
  const isNext = previous && starts(previous.pairs[0]) && lines.length === 2;
  return report(message, isNext ? inserting(previous.end, ' \\', 'Continue the line above') : undefined);
}

function foreignKey(pair: Pair, { format, keys, previous }: Surroundings): Finding {
  // A password that has slipped to the next line can look like a pair.
  const mayBeSecret = format.keys.get(previous?.pairs.at(-1)?.id ?? '')?.type.isSecret;
  const home = [SLURM_CONF, SLURMDBD_CONF, GRES_CONF, CGROUP_CONF, TOPOLOGY_CONF].find(
    (other) => other !== format && hasKey(other, pair.id),
  );
  const meant = keyMeant(pair, keys)?.name;
  const subject = mayBeSecret && !meant && !home ? 'This' : quoted(pair.key);
  const what = home
    ? `is a key of ${home.fileName}, not of ${format.fileName}`
    : `is not a key of ${format.fileName}`;
  const message = `${subject} ${what}.${meant ? ` Did you mean ${meant}?` : ''} ${format.daemon} will not start.`;
  return error('slurm/unknown-key', keyOf(pair), message, {
    fix: meant === undefined ? undefined : replacing(keyOf(pair), meant),
  });
}

function removedKey(pair: Pair, { format }: Surroundings): Finding | undefined {
  const release = format === SLURM_CONF ? removalOf(pair.id) : undefined;
  if (release === undefined) return undefined;
  const message = `${pair.key} was removed in Slurm ${release}. ${format.daemon} will not start.`;
  return error('slurm/wrong-release', keyOf(pair), message, { fix: removing(pair, `Remove ${pair.key}`) });
}

function hasKey({ keys }: Format, id: string): boolean {
  return keys.has(id) || [...keys.values()].some(({ fields }) => fields?.has(id));
}

function gapBefore(pair: Pair, { pairs, start }: Statement) {
  return { start: pairs[pairs.indexOf(pair) - 1]?.end ?? start, end: pair.start };
}

function ownLine(pair: Pair, statement: Statement): Finding['fix'] {
  if (statement.strays.length > 0) return undefined;
  return replacing(
    gapBefore(pair, statement),
    lineBreakOf(pair.document.text),
    'Move it to a line of its own',
  );
}

function movingFirst(pair: Pair, statement: Statement): Finding['fix'] {
  if (statement.strays.length > 0) return undefined;
  const edits = [
    {
      span: { start: statement.start, end: statement.start },
      text: `${pair.document.text.slice(pair.start, pair.end)} `,
    },
    { span: { start: gapBefore(pair, statement).start, end: pair.end }, text: '' },
  ];
  return { title: `Move ${pair.key} to the front`, edits };
}
