import { UserError } from '../../core/errors';
import { documentOf } from '../../core/gourd/analyse';
import { PARAM_PREFIX, parseArgument, SUBPARAM_PREFIX } from '../../core/gourd/arguments';
import { nameFault } from '../../core/gourd/checks/tables';
import { BUILT_IN, isPlaceholderName } from '../../core/gourd/command/template';
import { writtenPlaceholders } from '../../core/gourd/command/written';
import { lookUp } from '../../core/gourd/parameters';
import { declared, schemaInputs } from '../../core/gourd/read';
import { innerSpanOf } from '../../core/gourd/toml/strings';
import { textAt, touches } from '../../core/gourd/toml/syntax';
import {
  childrenOf,
  nameSpanOf,
  nodeAt,
  type StringNode,
  stringsIn,
  type TomlNode,
} from '../../core/gourd/toml/tree';
import { tomlKey, tomlString } from '../../core/gourd/toml/write';
import type { Edit, Span } from '../../core/text/problem';
import type { Document, FileEdit, Place, Reference } from '../language';
import type { Workspace } from '../workspace';
import { configOf, projectOf, schemaOf } from './project';

/** One place that spells the name of a program, a parameter or a subparameter. */
interface Mention extends Reference {
  /** Which names this one is among: `program`, `parameter`, or `sub:` and a parameter's name. */
  readonly scope: string;
  readonly name: string;
  readonly isPlaceholder?: boolean;
  readonly renamed: (name: string) => Edit;
}

export function references(document: Document, offset: number, workspace: Workspace): Reference[] {
  return mentionsAround(document, offset, workspace).same.map(({ path, span, isDeclaration }) => ({
    path,
    span,
    isDeclaration,
  }));
}

export function definition(document: Document, offset: number, workspace: Workspace): Place[] {
  const declarations = references(document, offset, workspace).filter(({ isDeclaration }) => isDeclaration);
  return declarations.slice(0, 1).map(({ path, span }) => ({ path, span }));
}

export function prepareRename(document: Document, offset: number, workspace: Workspace): Span | undefined {
  const { here } = mentionsAround(document, offset, workspace);
  return here && textAt(document.text, here.span) === here.name ? here.span : undefined;
}

export function rename(document: Document, offset: number, name: string, workspace: Workspace): FileEdit[] {
  const { here, same, all } = mentionsAround(document, offset, workspace);
  if (!here || here.name === name) return [];
  const hasSubs = here.scope === 'parameter' && all.some(({ scope }) => scope === `sub:${here.name}`);
  const isTaken = all.some(
    (other) => other.isDeclaration && other.scope === here.scope && other.name === name,
  );
  let fault = nameFault(name);
  if (name.includes('_i_')) fault = 'A name may not contain "_i_".';
  if (hasSubs && name.includes('.')) fault = 'A dot would be taken for the start of a subparameter.';
  if (same.some(({ isPlaceholder }) => isPlaceholder)) {
    const isBuiltIn = here.scope === 'parameter' && Object.hasOwn(BUILT_IN, name);
    if (isBuiltIn) fault = `{${name}} has a meaning of its own.`;
    if (name.includes('.') || !isPlaceholderName(here.scope === 'parameter' ? name : `a.${name}`)) {
      fault = 'A placeholder has only letters, digits, - and _, and starts with a letter.';
    }
  }
  if (isTaken) fault = `The name "${name}" is taken.`;
  if (fault) throw new UserError(fault, 'Choose another name.');
  return same.map(({ path, renamed }) => ({ path, ...renamed(name) }));
}

function mentionsAround(document: Document, offset: number, workspace: Workspace) {
  const { config } = projectOf(document, workspace);
  const schema = schemaOf(config, workspace);
  const { root } = documentOf(config);
  const all = [
    ...declarations(config),
    ...placeholders(config),
    ...parameterUses(config, declared(root, 'input').values()),
    ...(schema ? parameterUses(schema, schemaInputs(documentOf(schema).root)) : []),
  ];
  const inFile = all.filter(({ path }) => path === document.path);
  const here =
    inFile.find(({ span }) => touches(span, offset)) ?? inFile.find((one) => onPrefix(document, one, offset));
  return { all, here, same: all.filter(({ scope, name }) => scope === here?.scope && name === here.name) };
}

/** A cursor on the `param|` of an argument means the name after it. */
function onPrefix({ text }: Document, { span }: Mention, offset: number): boolean {
  const prefix = [SUBPARAM_PREFIX, PARAM_PREFIX].find((known) => text.endsWith(known, span.start));
  return prefix !== undefined && touches({ start: span.start - prefix.length, end: span.start }, offset);
}

function* declarations(config: Document): Generator<Mention> {
  const { root } = documentOf(config);
  for (const program of declared(root, 'program').values()) {
    yield* keyMentions(config, 'program', program);
    for (const node of ['next', 'after'].flatMap((key) => stringsIn(nodeAt(program, key))))
      yield inString(config, 'program', node, 0, node.value);
  }
  for (const [name, parameter] of declared(root, 'parameter')) {
    yield* keyMentions(config, 'parameter', parameter);
    for (const sub of childrenOf(nodeAt(parameter, 'sub'))) yield* keyMentions(config, `sub:${name}`, sub);
  }
}

function* placeholders(config: Document): Generator<Mention> {
  const { parameters } = configOf(config);
  for (const { name: key, span } of writtenPlaceholders(documentOf(config))) {
    const parameter = lookUp(parameters, key)?.parameter;
    const mention = (scope: string, name: string, start: number): Mention[] => {
      const own = { start, end: start + name.length };
      const found = { path: config.path, scope, name, span: own, isDeclaration: false, isPlaceholder: true };
      return textAt(config.text, own) === name
        ? [{ ...found, renamed: (text) => ({ span: own, text }) }]
        : [];
    };
    if (parameter === undefined) continue;
    yield* mention('parameter', parameter, span.start + 1);
    if (key !== parameter)
      yield* mention(`sub:${parameter}`, key.slice(parameter.length + 1), span.start + parameter.length + 2);
  }
}

function* parameterUses(document: Document, inputs: Iterable<TomlNode>): Generator<Mention> {
  for (const input of inputs) {
    for (const node of stringsIn(nodeAt(input, 'arguments'))) {
      const use = parseArgument(node.value);
      if (!('parameter' in use)) continue;
      const start = node.value.indexOf('|') + 1;
      yield inString(document, 'parameter', node, start, use.parameter);
      if (use.kind !== 'subparam' || use.sub === '') continue;
      yield inString(document, `sub:${use.parameter}`, node, start + use.parameter.length + 1, use.sub);
    }
  }
}

function keyMentions({ path, text }: Document, scope: string, node: TomlNode): Mention[] {
  return node.keySpans.map((key) => ({
    path,
    scope,
    name: String(node.name),
    span: innerSpanOf(text, key) ?? key,
    isDeclaration: key === nameSpanOf(node),
    renamed: (name) => ({ span: key, text: tomlKey(name) }),
  }));
}

/** The name that starts `start` characters into a string's value. With escapes, the whole string stands for it. */
function inString(
  { path, text }: Document,
  scope: string,
  node: StringNode,
  start: number,
  name: string,
): Mention {
  const inner = innerSpanOf(text, node.span) ?? node.span;
  const isPlain = textAt(text, inner) === node.value;
  const span = isPlain ? { start: inner.start + start, end: inner.start + start + name.length } : inner;
  const renamed = (other: string): Edit =>
    isPlain && !/["'\\]/.test(other)
      ? { span, text: other }
      : {
          span: node.span,
          text: tomlString(node.value.slice(0, start) + other + node.value.slice(start + name.length)),
        };
  return { path, scope, name, span, isDeclaration: false, renamed };
}
