import { plural } from '../../text/plural';
import type { Fix, Problem } from '../../text/problem';
import { closest } from '../../text/suggest';
import { type Argument, parseArgument } from '../arguments';
import { isPlaceholderName } from '../command/template';
import type { Config, ParameterConfig } from '../config';
import { CONFIG_FORMAT } from '../format/format';
import { fieldOf } from '../format/shape';
import { listOfValues } from '../parameter-values';
import { keysOfProgram, lookUp } from '../parameters';
import { declared } from '../read';
import { problem } from '../rules';
import type { TomlDocument } from '../toml/document';
import { childrenOf, nameSpanOf, nodeAt, stringsIn, type StringNode, type TomlNode } from '../toml/tree';
import { addPairs, addSection, fixOf, replacement, tomlKey, tomlString } from '../toml/write';
import { listed, quoted, type Subject } from './subject';
import { isMisplacedTopKey } from './unknown-key';

type Use = Extract<Argument, { parameter: string }>;

const SUBS_OFFERED = 5;

/** Each `param|` and `subparam|` in this file's inputs. */
export function* checkParameterUses(subject: Subject): Generator<Problem> {
  for (const input of subject.inputs) {
    for (const node of stringsIn(nodeAt(input, 'arguments'))) {
      const use = parseArgument(node.value);
      if (!('parameter' in use)) continue;
      const parameter = subject.config.parameters.get(use.parameter);
      const found = parameter ? misuse(node, use, parameter) : unknownParameter(subject, node, use);
      if (found) yield found;
    }
  }
}

export function* checkParameters({ document, config }: Subject, allInputsKnown: boolean): Generator<Problem> {
  const uses = new Map<string, Set<string>>();
  for (const input of config.inputs) {
    for (const use of input.arguments.map(parseArgument)) {
      if (!('parameter' in use)) continue;
      const subs = uses.get(use.parameter) ?? new Set();
      uses.set(use.parameter, use.kind === 'subparam' ? subs.add(use.sub) : subs);
    }
  }
  for (const key of config.programs.flatMap((program) => keysOfProgram(program, config.parameters))) {
    const name = lookUp(config.parameters, key)?.parameter ?? key;
    const subs = uses.get(name) ?? new Set();
    uses.set(name, name === key ? subs : subs.add(key.slice(name.length + 1)));
  }
  for (const [name, node] of declared(document.root, 'parameter')) {
    const subs = childrenOf(nodeAt(node, 'sub'));
    yield* unequalLengths(subs, config.parameters.get(name));
    const usedSubs = uses.get(name);
    if (usedSubs) yield* emptyLists(name, node, subs);
    if (!allInputsKnown || node.kind === 'scalar' || isMisplacedTopKey(node)) continue;
    if (!usedSubs) yield unused(config, node, subs[0] ? `${name}.${subs[0].name}` : name);
    for (const sub of usedSubs?.size ? subs : []) {
      if (!usedSubs?.has(String(sub.name))) yield unused(config, sub, `${name}.${sub.name}`);
    }
  }
}

/** Declares a parameter: in short, under `[parameter]`. */
export function addParameter(document: TomlDocument, name: string): Fix[] {
  const table = nodeAt(document.root, 'parameter');
  const pair = `${tomlKey(name)} = [1, 2]`;
  const edit =
    (table && addPairs(document, table, [pair])) ?? addSection(document.text, ['[parameter]', pair]);
  return fixOf(`Add the parameter ${name}`, edit);
}

function unknownParameter({ document, format, config }: Subject, node: StringNode, use: Use): Problem {
  const { parameter } = use;
  const [head = ''] = parameter.split('.');
  if (use.kind === 'param' && config.parameters.get(head)?.kind === 'sub') {
    const meant = tomlString(`subparam|${parameter}`);
    const fixes = [replacement(node.span, meant)];
    return problem('parameter-kind', node.span, `A subparameter is used as ${meant}.`, { fixes });
  }
  const meant = closest(parameter.trim(), config.parameters.keys());
  const sub = use.kind === 'subparam' ? use.sub : undefined;
  const fixes = meant ? [replacement(node.span, spelled(meant, sub))] : [];
  if (format === CONFIG_FORMAT && parameter !== '') {
    const header = `[parameter.${tomlKey(parameter)}${sub ? `.sub.${tomlKey(sub)}` : ''}]`;
    fixes.push(...fixOf(`Add ${header}`, addSection(document.text, [header, 'values = [""]'])));
  }
  const advice = meant ? `Did you mean ${quoted(meant)}?` : 'Declare it in a [parameter.NAME] table.';
  return problem('unknown-parameter', node.span, `There is no parameter ${quoted(parameter)}. ${advice}`, {
    fixes,
  });
}

function misuse({ span }: StringNode, use: Use, parameter: ParameterConfig): Problem | undefined {
  const name = use.parameter;
  if (parameter.kind === 'values') {
    if (use.kind === 'param') return undefined;
    const message = `${quoted(name)} has no subparameters. Use it as ${spelled(name)}.`;
    return problem('parameter-kind', span, message, { fixes: [replacement(span, spelled(name))] });
  }
  if (use.kind === 'subparam' && parameter.subs.has(use.sub)) return undefined;
  const meant = use.kind === 'subparam' ? closest(use.sub, parameter.subs.keys()) : undefined;
  const offered = [...new Set([...(meant ? [meant] : []), ...parameter.subs.keys()])].slice(0, SUBS_OFFERED);
  const spellings = offered.map((sub) => spelled(name, sub));
  const fixes = spellings.map((text) => replacement(span, text));
  const advice = `Use ${listed(spellings, 'or')}.`;
  return use.kind === 'param'
    ? problem('parameter-kind', span, `${quoted(name)} has subparameters, not values. ${advice}`, { fixes })
    : problem(
        'unknown-parameter',
        span,
        `${quoted(name)} has no subparameter ${quoted(use.sub)}. ${advice}`,
        { fixes },
      );
}

function spelled(parameter: string, sub?: string): string {
  return tomlString(sub === undefined ? `param|${parameter}` : `subparam|${parameter}.${sub}`);
}

function* unequalLengths(subs: readonly TomlNode[], parameter?: ParameterConfig): Generator<Problem> {
  const [first, ...others] = subs.flatMap((sub) => {
    const list = listOfValues(sub);
    const { length = 0 } = (parameter?.kind === 'sub' && parameter.subs.get(String(sub.name))) || {};
    const span = (list ?? sub).span;
    return list?.items || length > 0
      ? { name: quoted(sub.name), span, length: list?.items?.length ?? length }
      : [];
  });
  for (const other of others) {
    if (!first || other.length === first.length) continue;
    const message =
      `The subparameter ${other.name} has ${plural(other.length, 'value')}, but ${first.name} has ` +
      `${first.length}. They vary in step, so their lengths must be equal.`;
    const related = [{ span: first.span, message: `The values of ${first.name}.` }];
    yield problem('unequal-subparameters', other.span, message, { related });
  }
}

function* emptyLists(name: string, parameter: TomlNode, subs: readonly TomlNode[]): Generator<Problem> {
  const lists = [parameter, ...subs].map(listOfValues);
  const emptySub = subs.length === 0 && !lists[0] ? nodeAt(parameter, 'sub') : undefined;
  const empty = lists.find((list) => list?.items?.length === 0) ?? emptySub;
  const message = `${quoted(name)} has no values, so what uses it would never run.`;
  if (empty) yield problem('empty-parameter', empty.span, message);
}

function unused({ programs }: Config, node: TomlNode, key: string): Problem {
  const prefix = node.name === key ? 'param' : 'subparam';
  let advice = programs.some(({ source }) => source.kind === 'command')
    ? `Put {${key}} in a command.`
    : `Put ${quoted(`${prefix}|${key}`)} in an input's arguments.`;
  if (advice.includes('{') && !isPlaceholderName(key))
    advice = 'To be a placeholder, its name must start with a letter and have no spaces.';
  if (node.pair && fieldOf(CONFIG_FORMAT, key))
    advice = `The key ${quoted(key)} belongs at the top, before the first table.`;
  return problem(
    'unused-parameter',
    nameSpanOf(node),
    `Nothing uses the parameter ${quoted(node.name)}. ${advice}`,
  );
}
