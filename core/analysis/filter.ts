import { UserError } from '../errors';
import type { Column } from './columns';
import { inShownUnit, parseNumber } from './numbers';
import type { Results, Runs } from './results';

type Test = (run: number) => boolean;

const TERM = /(?:"[^"]*"?|[^\s"])+/g;
const CONDITION = /^((?:"[^"]*"|[^"=!<>~])+)(!=|<=|>=|!~|[=<>~])(.*)$/s;

/** The columns in which a bare word is looked for, beside the parameters. */
const SEARCHED = [
  'pipeline',
  'input',
  'file',
  'args',
  'group',
  'fs-status',
  'label',
  'signal',
  'host',
  'slurm',
];

const ORDERINGS: Readonly<Partial<Record<string, (value: number, bound: number) => boolean>>> = {
  '<': (value, bound) => value < bound,
  '<=': (value, bound) => value <= bound,
  '>': (value, bound) => value > bound,
  '>=': (value, bound) => value >= bound,
};

/**
 * The runs that meet every term of a filter such as `program=quick,merge n>=1000 timeout`. A bare word is
 * looked for anywhere. Numbers are in the unit that the table shows.
 */
export function filterRuns(results: Results, filter: string): Runs {
  const terms = filter.replace(/("[^"]*")|\s*(!=|<=|>=|!~|[=<>~])\s*/g, '$1$2').match(TERM) ?? [];
  return terms
    .map((term) => testOf(results, term))
    .reduce<Runs>((runs, test) => runs.filter(test), results.runs);
}

function testOf(results: Results, term: string): Test {
  const [, name, operator = '', operand = ''] = CONDITION.exec(term) ?? [];
  if (name === undefined) {
    const columns = [...SEARCHED.map((key) => results.column(key)), ...results.parameters];
    const tests = columns.filter((column) => column.filled).map((column) => contains(column, unquote(term)));
    return (run) => tests.some((test) => test(run));
  }
  const column = results.column(unquote(name));
  const ordering = ORDERINGS[operator];
  if (ordering) return ordered(column, ordering, unquote(operand));
  const test = operator.endsWith('~') ? contains(column, unquote(operand)) : equals(column, operand);
  return operator.startsWith('!') ? (run) => !test(run) : test;
}

function ordered(column: Column, holds: (value: number, bound: number) => boolean, operand: string): Test {
  const bound = parseNumber(operand);
  if (!column.numeric) throw new UserError(`"${column.title}" holds text.`, 'Compare it with =, != or ~.');
  if (Number.isNaN(bound)) {
    throw new UserError(`"${operand}" is not a number.`, 'Give one without a unit, such as wall-time>1.5.');
  }
  return (run) => holds(inShownUnit(column.number(run), column.unit), bound);
}

function equals(column: Column, operand: string): Test {
  const choices = (operand.match(/(?:"[^"]*"?|[^,"])+/g) ?? ['']).map(unquote);
  const numbers = choices.map(parseNumber).filter((number) => !Number.isNaN(number));
  const asText = onText(column, (text) => choices.includes(text));
  return (run) => asText(run) || numbers.includes(inShownUnit(column.number(run), column.unit));
}

function contains(column: Column, word: string): Test {
  const sought = word.toLowerCase();
  return onText(column, (text) => text.toLowerCase().includes(sought));
}

/** Tries each different text once. */
function onText(column: Column, holds: (text: string) => boolean): Test {
  const { texts } = column;
  if (!texts) return (run) => holds(String(column.value(run) ?? ''));
  const verdicts = texts.values.map((value) => holds(value ?? ''));
  return (run) => verdicts[texts.codes[run] ?? 0] ?? false;
}

function unquote(text: string): string {
  return text.replaceAll('"', '');
}
