import type { Problem } from '../../text/problem';
import { listOfValues, readRange } from '../parameter-values';
import { declared } from '../read';
import { problem } from '../rules';
import { textAt } from '../toml/syntax';
import { childrenOf, nameSpanOf, nodeAt, stringOf, type TomlNode } from '../toml/tree';
import { addPairs, fixOf, removePair, replacement } from '../toml/write';
import { quoted, type Subject } from './subject';

export function* checkRanges(subject: Subject): Generator<Problem> {
  for (const parameter of declared(subject.document.root, 'parameter').values()) {
    for (const node of [parameter, ...childrenOf(nodeAt(parameter, 'sub'))]) {
      const found = keysFault(subject, node) ?? valuesFault(subject, node) ?? rangeAsText(node);
      if (found) yield found;
    }
  }
}

function keysFault({ document }: Subject, node: TomlNode): Problem | undefined {
  const [from, to, step, count, scale] = ['from', 'to', 'step', 'count', 'scale'].map((key) =>
    nodeAt(node, key),
  );
  const removal = (key: TomlNode) => fixOf(`Remove ${key.name}`, removePair(document.text, key));
  const addition = (pair: string) => fixOf(`Add ${pair}`, addPairs(document, node, [pair]));
  const stray = to ?? step ?? count ?? scale;
  if (!from) {
    const other = nodeAt(node, 'values') ?? nodeAt(node, 'sub');
    if (!stray || !other) return undefined;
    const message = `${quoted(stray.name)} belongs to a range, which excludes ${quoted(other.name)}.`;
    return problem('exclusive-keys', nameSpanOf(stray), message, { fixes: removal(stray) });
  }
  if (!to)
    return problem(
      'endless-range',
      nameSpanOf(from),
      'This range has no end. Give it a last value with "to".',
    );
  if (step && count) {
    const message = '"count" and "step" exclude each other: either decides the other.';
    return problem('exclusive-keys', nameSpanOf(count), message, { fixes: [count, step].flatMap(removal) });
  }
  if (stringOf(scale) !== 'log' || !scale || count) return undefined;
  const message = 'A logarithmic range needs "count", the number of its values, in place of a step.';
  return problem('missing-key', scale.span, message, { fixes: step ? [] : addition('count = 5') });
}

function valuesFault({ document }: Subject, node: TomlNode): Problem | undefined {
  const range = readRange(node);
  if (!range) return undefined;
  const { from, to, step = 1, count, isLog } = range;
  const spanOf = (key: string) => (nodeAt(node, key) ?? nodeAt(node, 'to') ?? node).span;
  const spelt = (key: string) => textAt(document.text, spanOf(key));
  const infinite = Object.entries({ from, to, step }).find(([, value]) => !Number.isFinite(value))?.[0];
  if (infinite) return problem('endless-range', spanOf(infinite), `"${infinite}" must be a finite number.`);
  if (step === 0)
    return problem('endless-range', spanOf('step'), `A step of 0 never reaches ${spelt('to')}.`);
  if (isLog && Math.sign(from) * Math.sign(to) <= 0) {
    const message =
      'A logarithmic range cannot reach or cross 0. Give it two ends above 0, such as 1e-4 and 0.1.';
    return problem('endless-range', spanOf(from <= 0 ? 'from' : 'to'), message);
  }
  if (count !== undefined) {
    if (count < 1 || (count === 1) === (from === to)) return undefined;
    const message =
      count === 1
        ? 'One value cannot be both ends of this range.'
        : 'Both ends are the same, so the range has one value.';
    return problem('invalid-value', spanOf('count'), message);
  }
  if (Math.sign(to - from) * step < 0) {
    const edit = nodeAt(node, 'step')
      ? { span: spanOf('step'), text: String(-step) }
      : addPairs(document, node, ['step = -1']);
    const message = `The range is empty: steps of ${step} lead away from ${spelt('to')}. Swap the ends, or write step = ${-step}.`;
    return problem('empty-range', spanOf('step'), message, { fixes: fixOf(`Use step = ${-step}`, edit) });
  }
  if (from === to || Math.abs(to - from) >= Math.abs(step) * (1 - 1e-9)) return undefined;
  const message = `Steps of ${step} give only ${spelt('from')}. Write a smaller "step", or a "count".`;
  return problem('empty-range', spanOf('step'), message, { severity: 'warning' });
}

/** `["1..5"]`, as other tools write a range. */
function rangeAsText(node: TomlNode): Problem | undefined {
  const list = listOfValues(node);
  const [only, ...others] = list?.items ?? [];
  const [, from, to] = /^(-?\d{1,15})\.\.(-?\d{1,15})$/.exec(stringOf(only) ?? '') ?? [];
  if (!only || !list?.pair || others.length > 0 || from === undefined) return undefined;
  const range = `{ from = ${Number(from)}, to = ${Number(to)} }`;
  const message = `This is one value, passed on as plain text. A range has from = ${Number(from)} and to = ${Number(to)}.`;
  return problem('unexpanded-argument', only.span, message, {
    fixes: list === node ? [replacement(list.span, range)] : [],
  });
}
