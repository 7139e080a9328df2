import { BUILT_IN } from '../../core/gourd/command/template';
import { writtenPlaceholders } from '../../core/gourd/command/written';
import { PARAMETER } from '../../core/gourd/format/parameter';
import { PROGRAM } from '../../core/gourd/format/program';
import { fieldOf, fieldsOf, type NamedField, type Shape, shapeAt } from '../../core/gourd/format/shape';
import { regex, scalar } from '../../core/gourd/format/values';
import { declared } from '../../core/gourd/read';
import { childrenOf, nodeAt } from '../../core/gourd/toml/tree';
import { tomlKey } from '../../core/gourd/toml/write';
import snippets from '../../syntaxes/gourd.snippets.json';
import type { Completion } from '../language';
import type { HeaderCursor, KeyCursor } from './cursor';
import { describeField } from './describe';
import type { Project } from './project';

const RANGE_KEYS = ['to', 'step', 'count', 'scale'];

const WHOLE_FILE = {
  label: 'experiment',
  kind: 'snippet',
  detail: snippets.Experiment.description,
  snippet: snippets.Experiment.body.join('\n'),
} as const;

/** The keys that the table still lacks, required ones first. */
export function completeKey(project: Project, cursor: KeyCursor): Completion[] {
  const [{ toml, format, isSchema }, { path, key, hasEquals }] = [project, cursor];
  const shape = shapeAt(format, path);
  if (path.length === 1 && shape?.entry === PARAMETER) return undeclaredNames(project, cursor);
  const others = childrenOf(nodeAt(toml.root, ...path)).filter(
    ({ keySpans }) => keySpans[0]?.start !== key.span.start,
  );
  const present = new Set(others.map(({ name }) => fieldOf(shape, String(name))?.name));
  const hasChosen = others.some(({ name }) => fieldOf(shape, String(name))?.exclusive);
  const isListed = present.has('values') || present.has('sub');
  const isEmpty = path.length === 0 && others.length === 0 && !hasEquals && !isSchema;
  const keys = fieldsOf(shape)
    .filter((field) => !(field.exclusive && hasChosen) && !(isListed && RANGE_KEYS.includes(field.name)))
    .filter((field) => !present.has(field.name) || (path.length === 0 && isRepeatable(field.shape)))
    .sort((a, b) => Number(b.required ?? false) - Number(a.required ?? false))
    .map((field): Completion => {
      const item = { ...itemFor(field), span: key.span };
      if (hasEquals) return item;
      if (path.length === 0 && hasHeader(field.shape)) return { ...item, snippet: wholeTable(field) };
      const retrigger = field.shape.choices !== undefined || field.shape.form === 'string';
      return { ...item, snippet: `${field.name} = ${valueSnippet(field.shape)}`, retrigger };
    });
  return isEmpty ? [{ ...WHOLE_FILE, span: key.span }, ...keys] : keys;
}

/** Under `[parameter]`, the names that commands use and nothing declares yet. */
function undeclaredNames({ toml }: Project, { key, hasEquals }: KeyCursor): Completion[] {
  const parameters = declared(toml.root, 'parameter');
  const isDeclared = (name: string) => name !== key.name && parameters.has(name);
  return [...new Set([...writtenPlaceholders(toml)].map(({ name }) => name))]
    .filter((name) => !isDeclared(name) && !Object.hasOwn(BUILT_IN, name) && !name.includes('.'))
    .map((name) => ({
      label: name,
      kind: 'name',
      detail: 'used in a command',
      span: key.span,
      snippet: hasEquals ? tomlKey(name) : `${tomlKey(name)} = [$1]`,
    }));
}

export function completeHeader({ toml, format }: Project, { path, key, header }: HeaderCursor): Completion[] {
  const list = shapeAt(format, path);
  const shape = list?.item ?? list;
  const isLast = key === header.keys.at(-1);
  const closer = isLast && !toml.text.slice(key.span.end, header.span.end).includes(']') ? ']' : '';
  const others = childrenOf(nodeAt(toml.root, ...path)).filter(({ keySpans }) =>
    keySpans.some(({ start }) => start !== key.span.start),
  );
  // A name that is taken is of use only as the way to a table within it.
  if (shape?.entry) {
    if (!fieldsOf(shape.entry).some((field) => isTable(field.shape))) return [];
    return others.map(({ name }) => ({ label: tomlKey(String(name)), kind: 'name', span: key.span }));
  }
  const defined = new Set(others.filter((node) => node.header ?? node.pair).map(({ name }) => name));
  return fieldsOf(shape)
    .filter((field) => isTable(field.shape) && !defined.has(field.name))
    .filter((field) => !isLast || header.isList === (field.shape.item?.form === 'table'))
    .sort((a, b) => Number(hasHeader(b.shape)) - Number(hasHeader(a.shape)))
    .map((field) => {
      const name =
        isRepeatable(field.shape) && field.shape.entry && field.shape.entry !== PARAMETER && isLast
          ? `${field.name}.\${1:name}`
          : field.name;
      const snippet = name + (header.isList ? closer.repeat(2) : closer);
      return { ...itemFor(field), kind: 'table', span: key.span, snippet };
    });
}

/** How a value of this shape starts, with a tab stop wherever something is to be typed. */
export function valueSnippet(shape: Shape, stop = 1): string {
  if (shape.role === 'fetch' && shape.alternative) return valueSnippet(shape.alternative, stop);
  if (shape.form === 'string') return shape === regex ? `'$${stop}'` : `"$${stop}"`;
  if (shape.form === 'list')
    return shape.item?.form === 'number' || shape.item === scalar ? `[$${stop}]` : `["$${stop}"]`;
  if (shape.form !== 'table') return `$${stop}`;
  const pairs = requiredPairs(shape, stop);
  return `{ ${pairs.length > 0 ? pairs.join(', ') : `$${stop}`} }`;
}

function wholeTable({ name, shape }: NamedField): string {
  if (shape.item) return `[[${name}]]\n$0`;
  if (shape.entry === PARAMETER) return `[${name}]\n\${1:name} = [$2]`;
  if (shape.entry === PROGRAM) return `[${name}.\${1:name}]\ncommand = "$2"`;
  const header = shape.entry ? `[${name}.\${1:name}]` : `[${name}]`;
  return [header, ...requiredPairs(shape.entry ?? shape, 2), '$0'].join('\n');
}

function requiredPairs(shape: Shape, firstStop: number): string[] {
  return fieldsOf(shape)
    .filter(({ required }) => required)
    .map((field, index) => `${field.name} = ${valueSnippet(field.shape, firstStop + index)}`);
}

function itemFor(field: NamedField): Omit<Completion, 'span'> {
  return {
    label: field.name,
    kind: field.shape.form === 'table' ? 'table' : 'key',
    detail: field.required ? `${field.shape.noun}, required` : field.shape.noun,
    documentation: describeField(field),
  };
}

function isTable(shape: Shape): boolean {
  return [shape, shape.item, shape.alternative].some((form) => form?.form === 'table');
}

/** Tables of plain values, such as `env`, are usually written inline. */
function hasHeader(shape: Shape): boolean {
  return isTable(shape) && (!shape.entry || isRepeatable(shape));
}

function isRepeatable(shape: Shape): boolean {
  return (shape.entry ?? shape.item)?.form === 'table';
}
