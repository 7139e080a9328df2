import type { Problem } from '../../text/problem';
import { LIMITS } from '../format/slurm-tables';
import { fieldOf, fieldsOf } from '../format/shape';
import { declared, readSbatchOption } from '../read';
import { problem } from '../rules';
import { textAt } from '../toml/syntax';
import { childrenOf, isString, nodeAt, stringsIn, type TomlNode } from '../toml/tree';
import { replacement } from '../toml/write';
import { quoted, type Subject } from './subject';
import { isMisspelledIn } from './unknown-key';

const NEEDED_LIMITS = fieldsOf(LIMITS).flatMap(({ name, gourdNeeds }) => (gourdNeeds ? name : []));

/** The options of sbatch with which Trellis could not follow its jobs. */
const RESERVED_OPTION = /^(-[\w-]+\s+)?(--(array|wrap|wait|test-only)([=\s]|$)|-[aW])/;
/** An experiment is on one cluster, named by an option that stands alone. */
const SEVERAL_CLUSTERS = /^(-M|--clusters?[=\s])\s*(all$|.*,)|^-[\w-]+\s+(-M|--clusters?([=\s]|$))/;

export function* checkSlurm(subject: Subject): Generator<Problem> {
  const { document } = subject;
  const slurm = nodeAt(document.root, 'slurm');
  yield* checkMonths(subject);
  yield* checkOptions(nodeAt(slurm, 'additional_args'));
}

/** The limits that Gourd needs and this table does not set. */
export function limitsMissingFrom(table: TomlNode | undefined): string[] {
  const present = childrenOf(table).map(({ name }) => fieldOf(LIMITS, String(name))?.name);
  return NEEDED_LIMITS.filter(
    (key) => !present.includes(key) && !(table && isMisspelledIn(table, LIMITS, key)),
  );
}

/** The global table of limits and each program's. */
export function limitTables(root: TomlNode): TomlNode[] {
  return [root, ...declared(root, 'program').values()].flatMap(
    (holder) => nodeAt(holder, 'resource_limits') ?? [],
  );
}

function* checkMonths({ document }: Subject): Generator<Problem> {
  for (const table of limitTables(document.root)) {
    const limit = nodeAt(table, 'time_limit');
    const months = /(?<=\d ?)M(?![a-zA-Z])/;
    if (!isString(limit) || !months.test(limit.value)) continue;
    const fixes = [replacement(limit.span, textAt(document.text, limit.span).replace(months, 'min'))];
    const message = 'A capital M means months. For minutes write "min"; for months, "months".';
    yield problem('suspicious-duration', limit.span, message, { fixes });
  }
}

function* checkOptions(options: TomlNode | undefined): Generator<Problem> {
  const written = [
    ...stringsIn(options).map(({ value, span }) => ({ option: value, span })),
    ...childrenOf(options).map((node) => ({ option: readSbatchOption(node), span: node.span })),
  ];
  for (const { option, span } of written.filter(
    (one) => RESERVED_OPTION.test(one.option) || SEVERAL_CLUSTERS.test(one.option),
  )) {
    yield problem(
      'reserved-option',
      span,
      `Trellis could not follow jobs submitted with ${quoted(option)}. ${RESERVED_OPTION.test(option) ? 'Remove it' : 'Name one cluster, in an option of its own'}.`,
    );
  }
}
