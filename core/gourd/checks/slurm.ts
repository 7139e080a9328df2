import type { Problem } from '../../text/problem';
import { LIMITS, SLURM } from '../format/format';
import { fieldOf } from '../format/shape';
import { declared, readSbatchOption } from '../read';
import { problem } from '../rules';
import { textAt } from '../toml/syntax';
import { childrenOf, isString, nodeAt, stringsIn, type TomlNode } from '../toml/tree';
import { addPairs, addSection, fixOf, replacement } from '../toml/write';
import { listed, quoted, type Subject } from './subject';
import { isMisspelledIn } from './unknown-key';

const NEEDED_LIMITS = ['time_limit', 'cpus', 'mem_per_cpu'];

/** The options of sbatch with which Trellis could not follow its jobs. */
const RESERVED_OPTION = /^(--(array|clusters?|wrap|wait|test-only)([=\s]|$)|-[aMW])/;

export function* checkSlurm(subject: Subject): Generator<Problem> {
  const { document, options } = subject;
  const slurm = nodeAt(document.root, 'slurm');
  yield* checkMonths(subject);
  yield* checkOptions(nodeAt(slurm, 'additional_args'));
  if (!slurm && options.slurm) {
    const required = [...(SLURM.fields ?? [])].filter(([, field]) => field.required);
    const lines = ['[slurm]', ...required.map(([key, { example = '' }]) => `${key} = ${example}`)];
    const message = `Running on Slurm needs a [slurm] table with ${listed(required.map(([key]) => key))}.`;
    const fixes = fixOf('Add [slurm]', addSection(document.text, lines));
    yield problem('missing-slurm', document.root.span, message, { fixes });
  }
  if (slurm?.kind === 'table' && !nodeAt(slurm, 'account') && !isMisspelledIn(slurm, SLURM, 'account')) {
    const message =
      'There is no account, so Slurm charges your default one. Gourd and some clusters need it named.';
    const fixes = fixOf('Add account', addPairs(document, slurm, ['account = ""']));
    yield problem('missing-account', slurm.span, message, { fixes });
  }
  if (slurm ?? options.slurm) yield* checkLimits(subject, slurm);
}

/** The limits that Slurm runs need and this table does not set. */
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

function* checkLimits({ document, options }: Subject, slurm: TomlNode | undefined): Generator<Problem> {
  const global = nodeAt(document.root, 'resource_limits');
  const notGlobal = limitsMissingFrom(global);
  const programs = [...declared(document.root, 'program')];
  const lacking = programs
    .map(([name, node]) => ({ name, keys: limitsMissingFrom(nodeAt(node, 'resource_limits')) }))
    .filter(({ keys }) => keys.some((key) => notGlobal.includes(key)));
  if (!lacking[0]) return;
  const keys = notGlobal.filter((key) => lacking.some((program) => program.keys.includes(key)));
  const pairs = keys.map((key) => `${key} = ${fieldOf(LIMITS, key)?.example ?? ''}`);
  const edit = global
    ? addPairs(document, global, pairs)
    : addSection(document.text, ['[resource_limits]', ...pairs]);
  const whose = lacking.length < programs.length ? `, or in the limits of ${quoted(lacking[0].name)}` : '';
  const message = `Running on Slurm needs ${listed(keys)} in [resource_limits]${whose}.`;
  yield problem('missing-limits', (global ?? slurm ?? document.root).span, message, {
    severity: options.slurm ? 'error' : 'warning',
    fixes: fixOf(`Add ${listed(keys)}`, edit),
  });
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
  for (const { option, span } of written.filter((one) => RESERVED_OPTION.test(one.option))) {
    yield problem(
      'reserved-option',
      span,
      `Trellis could not follow jobs submitted with ${quoted(option)}. Remove it.`,
    );
  }
}
