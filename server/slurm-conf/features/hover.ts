import { countHosts, firstHosts, HostlistError, tryParseHostlist } from '../../../core/slurm/hostlist';
import { formatSpan, parseSlurmDuration } from '../../../core/slurm/time';
import { plural } from '../../../core/text/plural';
import type { Document, Hover } from '../../language';
import { countCores } from '../gres/check-cores';
import { describeAge } from '../keys/slurmdbd';
import { keyFor, type Format, type Key } from '../keys/table';
import { code } from '../markdown';
import { gresLabel, parseNodeGres } from '../slurm/node-gres';
import { pairAt, statementAt } from '../syntax/find';
import { valueOf, type Pair } from '../syntax/parse';
import { formatCount, parseCount, parseInteger } from '../values/numbers';
import { itemsOf } from '../values/type';
import { wordFor } from '../values/words';
import { describeKey, describeWord } from './describe';

const MAX_NAMES_SHOWN = 64;
export const INCLUDE_HELP =
  'Reads another file at this point. `Include` must start in the first column and takes no `=`. In the path, `%c` is the `ClusterName`.';

export function hover(document: Document, offset: number, format: Format): Hover | undefined {
  const statement = statementAt(document, offset);
  if (!statement) return undefined;
  if (statement.include) {
    const span = { start: statement.start, end: statement.start + 'include'.length };
    return offset <= span.end ? { span, markdown: `**Include**\n\n${INCLUDE_HELP}` } : undefined;
  }
  const pair = pairAt(statement, offset);
  const key = pair && keyFor(pair, statement, format);
  return pair && key && hoverPair(pair, key, offset);
}

export function hoverPair(pair: Pair, key: Key, offset: number): Hover | undefined {
  if (offset <= pair.keyEnd)
    return { span: { start: pair.start, end: pair.keyEnd }, markdown: describeKey(key) };
  if (key.type.isSecret || pair.value === '' || pair.hasPlaceholder) return undefined;
  const markdown = expansionOf(pair, key);
  const { start, end } = valueOf(pair);
  return markdown === undefined ? hoverWord(pair, key, offset) : { span: { start, end }, markdown };
}

function expansionOf({ id, value }: Pair, { type }: Key): string | undefined {
  if (type.names === 'devices') return describeList(value, id === 'multiplefiles' ? 'file' : 'device');
  if (type.names === 'nodes' || type.names === 'addresses' || type.names === 'switches') {
    return /^(all|default)$/i.test(value)
      ? undefined
      : describeList(value, type.names === 'nodes' ? 'node' : 'name');
  }
  if (type.measures === 'count') return describeNumber(parseCount(value), formatCount);
  if (type.measures === 'megabytes') return describeNumber(parseInteger(value), describeMemory);
  if (type.measures === 'cores') return plural(countCores(value), 'core');
  if (type.measures === 'time') return describeNumber(parseSlurmDuration(value), formatSpan);
  if (type.measures === 'age') return describeAge(value);
  if (id !== 'gres') return undefined;
  const items = parseNodeGres(value).slice(0, MAX_NAMES_SHOWN);
  return items
    .map(
      ({ name, type: model, count }) =>
        `- ${describeNumber(count, formatCount) ?? '?'} × ${code(gresLabel(name, model))}`,
    )
    .join('\n');
}

function describeList(value: string, noun: string): string | undefined {
  const list = tryParseHostlist(value);
  if (list instanceof HostlistError) return undefined;
  const count = countHosts(list);
  const rest = count > MAX_NAMES_SHOWN ? ` and ${formatCount(count - MAX_NAMES_SHOWN)} more` : '';
  return `**${plural(count, noun)}**\n\n${firstHosts(list, MAX_NAMES_SHOWN).map(code).join(' ')}${rest}`;
}

function describeNumber(number: number | undefined, format: (number: number) => string): string | undefined {
  return number === undefined || !Number.isFinite(number) ? undefined : format(number);
}

function describeMemory(size: number): string {
  return `${formatCount(size)} MiB, or ${Number((size / 1024).toFixed(2))} GiB`;
}

function hoverWord(pair: Pair, { type }: Key, offset: number): Hover | undefined {
  for (const { text, offset: from } of itemsOf(pair.value)) {
    const { start, end } = valueOf(pair, from, from + text.length);
    const word = start <= offset && offset <= end ? wordFor(text, type.words ?? []) : undefined;
    const description = word && describeWord(word);
    if (description) return { span: { start, end }, markdown: `**${word.name}**\n\n${description}` };
  }
  return undefined;
}
