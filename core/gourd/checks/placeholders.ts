import type { Problem } from '../../text/problem';
import { closest } from '../../text/suggest';
import { BUILT_IN } from '../command/template';
import { textsOf, type WrittenPlaceholder, writtenPlaceholders, writtenTemplates } from '../command/written';
import type { Config } from '../config';
import { pipelineOf } from '../count';
import { keysOf, lookUp } from '../parameters';
import { inOrder } from '../pipeline';
import { declared } from '../read';
import { problem } from '../rules';
import { spanInFile } from '../toml/strings';
import { childrenOf, nodeAt, type StringNode } from '../toml/tree';
import { replacement } from '../toml/write';
import { addParameter } from './parameters';
import { listed, quoted, type Subject } from './subject';

const SUBS_OFFERED = 5;

export function* checkPlaceholders(subject: Subject): Generator<Problem> {
  const { document, config } = subject;
  const misplacement = misplacementIn(config);
  const names = [...config.parameters].flatMap(([name, parameter]) =>
    keysOf(name, parameter).map(([key]) => key),
  );
  for (const use of writtenPlaceholders(document)) {
    const { name, span } = use;
    const [isParameter, isBuiltIn] = [lookUp(config.parameters, name), Object.hasOwn(BUILT_IN, name)];
    const fault = isParameter || isBuiltIn ? misplacement(use, isParameter !== undefined) : undefined;
    if (fault) yield problem('misplaced-placeholder', span, fault);
    else if (!isParameter && !isBuiltIn) yield unknownPlaceholder(subject, use, names);
    else if (isParameter && isBuiltIn) {
      const message = `This is the parameter ${quoted(name)}, which hides Trellis's own {${name}}. Rename the parameter if you need both.`;
      yield problem('reserved-name', span, message, { severity: 'warning' });
    }
  }
  for (const { node } of writtenTemplates(document.root)) yield* otherSpellings(subject, node);
  yield* unfilled(subject);
}

/** Why a known name has no value where it stands, if that is so. */
function misplacementIn(
  config: Config,
): (use: WrittenPlaceholder, isParameter: boolean) => string | undefined {
  const waiting = new Set(
    config.programs.filter(({ rules }) => rules.after.length > 0).map(({ name }) => name),
  );
  const pipeline = pipelineOf(config);
  const withoutInput = new Set(waiting);
  for (const name of inOrder(pipeline).values()) {
    if (withoutInput.has(name)) for (const follower of pipeline.get(name) ?? []) withoutInput.add(follower);
  }
  const bare = config.inputs.find(({ stdin }) => !stdin);
  return ({ name, program }, isParameter) => {
    const waits = program !== undefined && waiting.has(program);
    if (isParameter ? waits : name === 'input' && program !== undefined && withoutInput.has(program)) {
      return `With "after" there is one run for all settings and inputs, so {${name}} has no value. {results} is a CSV with all of them.`;
    }
    if (isParameter) return undefined;
    if (name === 'results' && !waits) {
      return '{results} has a value only in a program with "after", such as after = ["train"].';
    }
    if (name !== 'input' || (config.inputs.length > 0 && !bare)) return undefined;
    return bare
      ? `{input} is the path of the input's file, but the input ${quoted(bare.name)} has no file, glob or fetch.`
      : "{input} is the path of the input's file, but there is no input. Add [input.NAME] with a file or a glob.";
  };
}

function unknownPlaceholder(
  { document, config }: Subject,
  { name, span }: WrittenPlaceholder,
  names: readonly string[],
): Problem {
  const change = (key: string) => replacement(span, `{${key}}`);
  const [head = ''] = name.split('.');
  const owner = config.parameters.get(head);
  const meant = closest(name, [...names, ...Object.keys(BUILT_IN)]);
  if (owner) {
    const keys = keysOf(head, owner).map(([key]) => key);
    const offered = (meant && keys.includes(meant) ? [meant] : keys).slice(0, SUBS_OFFERED);
    const cause =
      head === name
        ? 'has subparameters, not values'
        : `has no subparameter ${quoted(name.slice(head.length + 1))}`;
    const message = `${quoted(head)} ${cause}. Use ${listed(
      offered.map((key) => `{${key}}`),
      'or',
    )}.`;
    const rule = head === name || owner.kind === 'values' ? 'parameter-kind' : 'unknown-placeholder';
    return problem(rule, span, message, { fixes: offered.map(change) });
  }
  const advice = meant
    ? `Did you mean {${meant}}?`
    : `Declare it under [parameter], or write {{${name}}} to keep the braces as text.`;
  const fixes = [
    ...(meant ? [change(meant)] : []),
    ...(head === name ? addParameter(document, name) : []),
    replacement(span, `{{${name}}}`, 'Keep the braces as text'),
  ];
  return problem('unknown-placeholder', span, `There is no parameter ${quoted(name)}. ${advice}`, { fixes });
}

/** Parameters written as the shell, an input or another tool would write them. */
function* otherSpellings({ document, config }: Subject, node: StringNode): Generator<Problem> {
  const spellings =
    /\$\{([\w.-]+)\}|\b(?:sub)?param\|([\w.-]+)|\{ +([\w.-]+) +\}|\{([\w.-]+)[:!][\w.<>^,%]{1,9}\}/g;
  for (const found of node.value.matchAll(spellings)) {
    const name = found[1] ?? found[2] ?? found[3] ?? found[4] ?? '';
    const isVariable = () => config.programs.some(({ rules }) => Object.hasOwn(rules.env, name));
    if (!lookUp(config.parameters, name) || (found[1] && isVariable())) continue;
    const span = spanInFile(document.text, node, { start: found.index, end: found.index + found[0].length });
    const message = `This is not filled in. For the parameter, write {${name}}.`;
    yield problem('unexpanded-argument', span, message, { fixes: [replacement(span, `{${name}}`)] });
  }
}

/** Parameters' placeholders in keys that hold for all of a program's runs at once. */
function* unfilled({ document, config }: Subject): Generator<Problem> {
  const { root, text } = document;
  const holders = [root, nodeAt(root, 'slurm'), ...declared(root, 'program').values()];
  const nodes = [
    ...holders.flatMap((holder) => [nodeAt(holder, 'setup'), nodeAt(holder, 'workdir')]),
    ...childrenOf(nodeAt(root, 'links')),
  ];
  for (const node of nodes.flatMap(textsOf)) {
    for (const { 0: whole, 1: name = '', index } of node.value.matchAll(/(?<!\$)\{([\w.-]+)\}/g)) {
      if (!lookUp(config.parameters, name) && !Object.hasOwn(BUILT_IN, name)) continue;
      const span = spanInFile(text, node, { start: index, end: index + whole.length });
      const message = `${whole} stays as it is here. Placeholders are filled in only in "command" and "env".`;
      yield problem('unexpanded-argument', span, message);
    }
  }
}
