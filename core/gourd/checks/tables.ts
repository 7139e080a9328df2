import type { Problem } from '../../text/problem';
import { CONFIG_FORMAT, INPUT } from '../format/format';
import { PARAMETER, SUBPARAMETER } from '../format/parameter';
import { PROGRAM } from '../format/program';
import { exclusiveKeys, fieldOf, type Shape, walk } from '../format/shape';
import { declared } from '../read';
import { problem } from '../rules';
import { childrenOf, nameSpanOf, nodeAt, pathOf, type TomlNode } from '../toml/tree';
import { addPairs, addSection, dottedKey, fixOf, headerOf, removePair } from '../toml/write';
import { listed, quoted, type Subject } from './subject';
import { isMisplacedTopKey, isMisspelledIn } from './unknown-key';

/** The spellings that only Gourd's manual has. */
export function checkSpelling({ document, format }: Subject): Problem[] {
  const problems: Problem[] = [];
  walk(document.root, format, (table, shape) => {
    if (!shape.fields) return;
    for (const node of childrenOf(table)) {
      const name = fieldOf(shape, String(node.name))?.name;
      if (name === undefined || name === node.name) continue;
      const twice = definedTwice(nodeAt(table, name), node);
      for (const one of twice) problems.push(one);
      const edits = node.keySpans.map((span) => ({ span, text: name }));
      const fixes = twice.length === 0 ? [{ title: `Change to ${name}`, edits }] : [];
      const message = `Write "${name}": Gourd's manual has ${quoted(node.name)}, but Gourd itself refuses it.`;
      for (const span of node.keySpans) problems.push(problem('spelling', span, message, { fixes }));
    }
  });
  return problems;
}

export function* checkInputs(subject: Subject): Generator<Problem> {
  const sources = exclusiveKeys(INPUT);
  for (const input of subject.inputs) {
    yield* exclusive(subject, input, sources);
    if (!lacksAll(input, INPUT, [...sources, 'arguments'])) continue;
    const message = 'An input needs a file, a glob, a fetch or arguments.';
    const fixes = fixOf('Add arguments', addPairs(subject.document, input, ['arguments = [""]']));
    yield problem('empty-input', nameSpanOf(input), message, { fixes });
  }
}

/** What the programs and parameters of a gourd.toml need, and that there is something to run. */
export function* checkDeclarations(subject: Subject): Generator<Problem> {
  const { document } = subject;
  const { root } = document;
  const programs = declared(root, 'program');
  for (const program of programs.values()) yield* exactlyOne(subject, program, PROGRAM);
  for (const parameter of declared(root, 'parameter').values()) {
    if (isMisplacedTopKey(parameter)) continue;
    yield* exactlyOne(subject, parameter, PARAMETER);
    for (const sub of childrenOf(nodeAt(parameter, 'sub'))) yield* exactlyOne(subject, sub, SUBPARAMETER);
  }
  const table = nodeAt(root, 'program') ?? nodeAt(root, 'programs');
  if (programs.size > 0 || (table ? table.kind !== 'table' : isMisspelledIn(root, CONFIG_FORMAT, 'program')))
    return;
  const lines = ['[program.main]', `command = ${fieldOf(PROGRAM, 'command')?.example ?? ''}`];
  const message = 'There is no program, so nothing would run. Add a table [program.NAME].';
  const fixes = fixOf('Add [program.main]', addSection(document.text, lines));
  yield problem('missing-key', (table ?? root).span, message, { fixes });
}

export function* checkNames({ document }: Subject): Generator<Problem> {
  for (const kind of ['program', 'input', 'parameter', 'label', 'metric'] as const) {
    for (const [name, node] of declared(document.root, kind)) {
      const fault = nameFault(name);
      if (fault) yield problem('reserved-name', nameSpanOf(node), fault);
      if (!name.includes('_i_') || (kind !== 'input' && kind !== 'program')) continue;
      const edits = node.keySpans.map((span) => ({
        span,
        text: document.text.slice(span.start, span.end).replace(/_i(?=_)/g, '-i'),
      }));
      yield problem(
        'reserved-name',
        nameSpanOf(node),
        'Names with "_i_" are meant for generated inputs, and could be mistaken for one.',
        {
          severity: 'warning',
          fixes: kind === 'input' ? [{ title: 'Change _i_ to -i_', edits }] : [],
        },
      );
    }
  }
}

/** Why nothing may have this name, if that is so. */
export function nameFault(name: string): string | undefined {
  if (name.trim() === '') return 'A name may not be empty.';
  if (/\p{Cc}/u.test(name)) return 'A name may not contain line breaks or other control characters.';
  return name === '__proto__' ? 'The name "__proto__" is reserved.' : undefined;
}

function definedTwice(first: TomlNode | undefined, second: TomlNode): Problem[] {
  if (!first || first.kind === 'list') return [];
  const pairs = first.children
    ? childrenOf(second).map((child) => [nodeAt(first, child.name), child] as const)
    : [[first, second] as const];
  return pairs.flatMap(([earlier, later]) => {
    if (!earlier) return [];
    const message = `This is already defined, as ${dottedKey(pathOf(earlier))}.`;
    const related = [{ span: nameSpanOf(earlier), message: 'Also defined here.' }];
    return problem('duplicate-key', nameSpanOf(later), message, { related });
  });
}

function* exactlyOne(subject: Subject, table: TomlNode, shape: Shape): Generator<Problem> {
  const keys = exclusiveKeys(shape);
  yield* exclusive(subject, table, keys);
  if (!lacksAll(table, shape, keys)) return;
  const usual = keys.includes('from') && nodeAt(table, 'to') ? 'from' : (keys[0] ?? '');
  const edit = addPairs(subject.document, table, [`${usual} = ${fieldOf(shape, usual)?.example ?? ''}`]);
  const message = `${headerOf(table)} needs ${listed(keys.map(quoted), 'or')}.`;
  yield problem('missing-key', nameSpanOf(table), message, { fixes: fixOf(`Add ${usual}`, edit) });
}

function* exclusive({ document }: Subject, table: TomlNode, keys: readonly string[]): Generator<Problem> {
  const [first, ...others] = childrenOf(table).filter(({ name }) => keys.includes(String(name)));
  if (!first) return;
  for (const other of others) {
    const message = `${quoted(other.name)} and ${quoted(first.name)} exclude each other: give only one of ${listed(keys)}.`;
    yield problem('exclusive-keys', nameSpanOf(other), message, {
      related: [{ span: nameSpanOf(first), message: 'The other key.' }],
      fixes: [other, first].flatMap((node) => fixOf(`Remove ${node.name}`, removePair(document.text, node))),
    });
  }
}

function lacksAll(table: TomlNode, shape: Shape, keys: readonly string[]): boolean {
  return (
    table.kind === 'table' && !keys.some((key) => nodeAt(table, key) ?? isMisspelledIn(table, shape, key))
  );
}
