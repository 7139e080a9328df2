import type { Problem } from '../../text/problem';
import { closest } from '../../text/suggest';
import { CONFIG_FORMAT } from '../format/format';
import { fieldOf, fieldsOf, type Shape, shapeAt } from '../format/shape';
import { MAX_PROBLEMS_PER_CODE } from '../limits';
import { problem } from '../rules';
import { textAt } from '../toml/syntax';
import { childrenOf, nameSpanOf, nodeAt, pathOf, type TomlNode } from '../toml/tree';
import { addPairs, fixOf, headerOf, removePair } from '../toml/write';
import { listed, quoted, type Subject } from './subject';

/** What people who know other tools, or older releases of Gourd, tend to write. */
const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  arguments: ['args', 'argv'],
  command: ['cmd', 'run', 'script'],
  binary: ['executable', 'exe', 'bin', 'path'],
  file: ['input', 'stdin', 'path'],
  time_limit: ['time', 'timeout', 'walltime'],
  cpus: ['cores', 'cpus_per_task'],
  memory: ['mem', 'ram'],
  gpus: ['gpu', 'gpus_per_node', 'num_gpus'],
  tasks: ['ntasks', 'ranks'],
  env: ['environment', 'environ'],
  workdir: ['cwd', 'chdir', 'working_directory'],
  after: ['depends_on', 'needs'],
  success_codes: ['exit_codes', 'ok_codes'],
  max_running: ['throttle', 'max_parallel'],
  from: ['start', 'min', 'low'],
  to: ['stop', 'end', 'max', 'high'],
  count: ['num', 'n', 'steps'],
  experiment_name: ['name', 'job_name'],
  partition: ['queue'],
  max_submit: ['array_count_limit'],
  num_threads: ['threads', 'workers', 'jobs'],
  resource_limits: ['limits', 'resources'],
  parameter: ['param', 'params'],
  repeat: ['repetitions', 'runs'],
  regex: ['pattern', 'match'],
  git_uri: ['url', 'uri', 'repository'],
  commit_id: ['commit', 'rev'],
};

export function unknownKey({ document, format }: Subject, node: TomlNode): Problem {
  const key = String(node.name);
  const table = node.parent ?? document.root;
  const shape = shapeAt(format, pathOf(table));
  const span = nameSpanOf(node);
  const where = table.parent ? ` in ${headerOf(table)}` : '';
  const opening = `Unknown ${node.pair ? 'key' : 'table'} ${quoted(key)}${where}.`;

  if (shape?.role === 'fetch') {
    const message = `${opening} It is ignored: a download has only "url" and "store".`;
    const isComplete = nodeAt(table, 'url') && nodeAt(table, 'store');
    const fixes = fixOf(`Remove ${key}`, removePair(document.text, node));
    if (isComplete) return problem('unknown-key', span, message, { severity: 'warning', fixes });
  }
  const meant = meantKey(key, shape);
  const home = homeOf(key, format);
  // A key that is right elsewhere is misplaced, unless it is a mere slip away from one that is right here.
  const isMisplaced = home !== undefined && closest(key, keysOf(shape)) === undefined;
  if (meant && !isMisplaced && !nodeAt(table, meant)) {
    const advice =
      meant === key.toLowerCase() ? `Keys are in lower case: "${meant}".` : `Did you mean "${meant}"?`;
    const fixes = fixOf(`Change to ${meant}`, ...node.keySpans.map((at) => ({ span: at, text: meant })));
    return problem('unknown-key', span, `${opening} ${advice}`, { fixes });
  }
  const removal = removePair(document.text, node);
  const remove = fixOf(`Remove ${key}`, removal);
  if (home === undefined) {
    const advice = meant ? `Did you mean "${meant}"?` : `The keys here are ${listed(keysOf(shape))}.`;
    return problem('unknown-key', span, `${opening} ${advice}`, { fixes: remove });
  }
  const place = home.length === 0 ? 'at the top, before the first table' : `in [${home.join('.')}]`;
  const target = nodeAt(document.root, ...home);
  const movable = target && node.pair?.keys.length === 1 && !nodeAt(target, key);
  const addition = movable ? addPairs(document, target, [textAt(document.text, node.pair.span)]) : undefined;
  const fixes = [...fixOf(`Move ${key} to where it belongs`, addition, removal), ...remove];
  return problem('unknown-key', span, `${opening} It belongs ${place}.`, { fixes });
}

/** A top-level key that was written at the end of the file, where it fell under `[parameter]`. */
export function isMisplacedTopKey(node: TomlNode): boolean {
  if (!node.pair || node.parent?.name !== 'parameter' || node.parent.parent?.parent) return false;
  const shape = fieldOf(CONFIG_FORMAT, String(node.name))?.shape;
  if (!shape || shape.fields || shape.entry?.form === 'table') return false;
  // Lists and ranges are parameters, whatever their names.
  return (
    node.kind === 'scalar' ||
    (!!shape.entry && !node.items && !['values', 'from', 'sub'].some((key) => nodeAt(node, key)))
  );
}

/** Whether a key is absent only because it is misspelled, which is reported at the misspelling. */
export function isMisspelledIn(table: TomlNode, shape: Shape | undefined, key: string): boolean {
  const names = childrenOf(table)
    .slice(0, MAX_PROBLEMS_PER_CODE)
    .map(({ name }) => String(name));
  return names.some((name) => !fieldOf(shape, name) && meantKey(name, shape) === key);
}

function meantKey(key: string, shape: Shape | undefined): string | undefined {
  const keys = keysOf(shape);
  const plain = key.toLowerCase().replaceAll('-', '_');
  return (
    fieldOf(shape, plain)?.name ??
    keys.find((known) => SYNONYMS[known]?.includes(plain)) ??
    closest(plain, keys)
  );
}

function keysOf(shape: Shape | undefined): string[] {
  return fieldsOf(shape).map(({ name }) => name);
}

/** The outermost table that has this key. */
function homeOf(key: string, format: Shape): string[] | undefined {
  const tables: [string[], Shape][] = [[[], format]];
  for (const [path, shape] of tables) {
    const field = fieldOf(shape, key);
    if (field && field.shape.entry?.form !== 'table') return path;
    for (const [name, { shape: inner }] of shape.fields ?? []) {
      if (inner.entry) tables.push([[...path, name, 'NAME'], inner.entry]);
      else if (inner.fields) tables.push([[...path, name], inner]);
    }
  }
  return undefined;
}
