import { UserError } from '../errors';
import { formatDuration } from '../gourd/duration';
import { declared } from '../gourd/read';
import { parseToml, type TomlDocument } from '../gourd/toml/document';
import { childrenOf, nodeAt, pathOf, type TomlNode } from '../gourd/toml/tree';
import { addPairs, addSection, dottedKey, tomlString } from '../gourd/toml/write';
import { applyEdits } from '../text/edits';
import type { Edit } from '../text/problem';
import { LIMIT_KEYS, type LimitChange } from './advice';

const TABLE = 'resource_limits';

/** A config's text with the changes made in the programs' own limits. Comments and layout stay. */
export function writeLimits(text: string, changes: readonly LimitChange[]): string {
  if (!parses(text))
    throw new UserError('The config has a syntax error.', 'Mend it, and apply the advice again.');
  return changes.reduce((before, change) => {
    const candidates = editsFor(parseToml(before), change).map((edit) => applyEdits(before, [edit]));
    const after = candidates.find(parses);
    if (after !== undefined) return after;
    throw new UserError(
      `The limits of "${change.program}" are written in a form that Trellis cannot edit.`,
      'Change them by hand.',
    );
  }, text);
}

/** The ways to make a change, the neatest first. TOML forbids some, depending on how the tables were opened. */
function editsFor(document: TomlDocument, { program: name, key, value }: LimitChange): Edit[] {
  const program = declared(document.root, 'program').get(name);
  if (!program)
    throw new UserError(`The config no longer has a program "${name}".`, 'Set its limits by hand.');
  const written =
    key === 'time_limit' || key === 'memory'
      ? tomlString(key === 'memory' ? `${value}M` : formatDuration(value))
      : String(value);
  const limits = nodeAt(program, TABLE);
  const existing = limitNode(limits, key);
  if (existing) return [{ span: existing.span, text: written }];
  if (limits) return additions(document, limits, `${key} = ${written}`);

  // Gourd refuses a program's limits unless all three are there, so the others are copied from the global ones.
  const rival = key === 'memory' ? 'mem_per_cpu' : 'memory';
  const pairs = LIMIT_KEYS.filter((other) => other !== rival).flatMap((other) => {
    const span = limitNode(nodeAt(document.root, TABLE), other)?.span;
    const text = other === key ? written : span && document.text.slice(span.start, span.end);
    return text === undefined ? [] : `${other} = ${text}`;
  });
  const header = `[${dottedKey([...pathOf(program), TABLE])}]`;
  return [
    ...additions(document, program, `${TABLE} = { ${pairs.join(', ')} }`),
    addSection(document.text, [header, ...pairs]),
  ];
}

function limitNode(limits: TomlNode | undefined, key: string): TomlNode | undefined {
  return childrenOf(limits).find(({ name }) => name === key || (key === 'cpus' && name === 'cpu_limit'));
}

/** A table that is written only as dotted keys gets its new pair in the nearest table around it. */
function additions(document: TomlDocument, table: TomlNode, pair: string): Edit[] {
  const edit = addPairs(document, table, [pair]);
  if (edit) return [edit];
  return table.parent ? additions(document, table.parent, `${dottedKey([table.name])}.${pair}`) : [];
}

function parses(text: string): boolean {
  return parseToml(text).problems.length === 0;
}
