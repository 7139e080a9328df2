// The quick fix that turns `binary` and `arguments` into a `command`, whose paths are right on every host.
import { basename, dirname, isAbsolute, relative } from 'node:path';
import { isExecutable } from '../../hosts/files';
import { hasWildcard } from '../../hosts/glob';
import { resolveLocalPath } from '../../hosts/local-site';
import { findOnPath } from '../../hosts/programs';
import { quoteWord } from '../../hosts/quote';
import { memo } from '../../memo';
import type { Edit, Fix } from '../../text/problem';
import { parseArgument } from '../arguments';
import { interpreterOf, isInterpreter } from '../command/scripts';
import { escapePlaceholders, isPlaceholderName, placeholdersIn } from '../command/template';
import { lookUp } from '../parameters';
import { isInEnvironment, kindOf, lacksInterpreter } from '../paths';
import { declared } from '../read';
import { childrenOf, isString, nodeAt, stringsIn, type TomlNode } from '../toml/tree';
import { lineEndOf, readableString, removePair, removeTable } from '../toml/write';
import type { Subject } from './subject';

const TITLE = 'Write it as a command';

const wholeFileFixes = new WeakMap<Subject, Fix[]>();

/**
 * Rewrites `program`. The arguments of a file's only input go into the commands too, if every program can take
 * them; without `program`, nothing less will do.
 */
export function commandFix(subject: Subject, program?: TomlNode): Fix[] {
  const whole = memo(wholeFileFixes, subject, () => foldInput(subject));
  if (whole.length > 0 || !program) return whole;
  const edits = rewrite(subject, program, []);
  return edits ? [{ title: TITLE, edits }] : [];
}

function foldInput(subject: Subject): Fix[] {
  const { document, config, inputs } = subject;
  const [input] = inputs;
  const list = nodeAt(input, 'arguments');
  if (!input || !list || config.inputs.length !== 1 || config.programs.length === 0) return [];
  if (config.programs.some(({ rules }) => rules.after.length > 0)) return [];
  const removal =
    childrenOf(input).length === 1 ? removeTable(document, input) : removePair(document.text, list);
  const hasSource = ['file', 'glob', 'fetch'].some((key) => nodeAt(input, key));
  if (!removal || (childrenOf(input).length > 1 && !hasSource)) return [];
  const words = stringsIn(list).map(({ value }) => value);
  const edits = [removal];
  for (const program of declared(document.root, 'program').values()) {
    const own = rewrite(subject, program, words);
    if (!own) return [];
    edits.push(...own);
  }
  return [{ title: TITLE, edits }];
}

function rewrite(subject: Subject, program: TomlNode, more: readonly string[]): Edit[] | undefined {
  const { text } = subject.document;
  const [binary, list] = [nodeAt(program, 'binary'), nodeAt(program, 'arguments')];
  const key = binary?.keySpans[0];
  if (!isString(binary) || !key || nodeAt(program, 'command') || binary.value.includes('\0'))
    return undefined;
  const words = [...stringsIn(list).map(({ value }) => value), ...more].map((word) => wordOf(subject, word));
  if (words.includes(undefined) || stringsIn(list).length !== (list ? list.items?.length : 0))
    return undefined;
  let [start, value] = [startOf(subject, binary.value), ''];
  const path = resolveLocalPath(dirname(subject.config.file), binary.value);
  if (isInEnvironment(path) && program.header && !nodeAt(program, 'setup')) {
    start = quoteWord(basename(path));
    const activate = quoteWord(`${dirname(portable(subject, binary.value))}/activate`);
    value = `${lineEndOf(text)}setup = [${readableString(`. ${activate}`)}]`;
  }
  const removal = list && removePair(text, list);
  return [
    { span: key, text: 'command' },
    { span: binary.span, text: readableString([start, ...words].join(' ')) + value },
    ...(removal ? [removal] : []),
  ];
}

/** How a command names the program that `binary` was meant to. */
function startOf(subject: Subject, written: string): string {
  const path = resolveLocalPath(dirname(subject.config.file), written);
  const name = portable(subject, written);
  if (isAbsolute(name))
    return isInterpreter(basename(name)) && !isInEnvironment(path) ? basename(name) : literal(name);
  if (kindOf(path) !== 'file') {
    // Either a name for PATH, or a whole line.
    const needsThree = /^python(\s|$)/.test(written) && !findOnPath('python');
    return escapePlaceholders(needsThree ? written.replace('python', 'python3') : written);
  }
  const interpreter = isExecutable(path) && !lacksInterpreter(path) ? undefined : interpreterOf(name);
  if (interpreter) return `${interpreter} ${literal(name)}`;
  return name.startsWith('~/')
    ? `~/${literal(name.slice(2))}`
    : literal(name.includes('/') ? name : `./${name}`);
}

/** One argument as a word of a line that does what was meant by it; undefined if a command cannot say that. */
function wordOf(subject: Subject, argument: string): string | undefined {
  const { parameters } = subject.config;
  const [, option = '', rest = ''] = /^((?:[\w.+-]+=)?)([^]*)$/.exec(argument) ?? [];
  const use = parseArgument(rest);
  if (use.kind === 'path') {
    return hasWildcard(use.pattern) ? undefined : option + literal(portable(subject, use.pattern));
  }
  if (use.kind !== 'text') {
    const key = use.kind === 'param' ? use.parameter : `${use.parameter}.${use.sub}`;
    const values = lookUp(parameters, key)?.values;
    const length = values?.numeric === false ? values.length : 0;
    // Without quotes, an empty value would no longer be an argument.
    const mark = !option && Array.from({ length }, (_, at) => values?.at(at)).includes('') ? '"' : '';
    return isPlaceholderName(key) ? `${option}${mark}{${key}}${mark}` : undefined;
  }
  const text = option + portable(subject, rest);
  const gaps = placeholdersIn(text).filter(({ name, isText }) => !isText && lookUp(parameters, name));
  const pieces = text.split(/(\$[A-Z_][A-Z\d_]+|\$\{[A-Z_][A-Z\d_]+\}|^~\/|\{[^{}]*\})/);
  const isGap = (piece: string) => gaps.some(({ name }) => piece === `{${name}}`);
  if (!pieces.some((piece, at) => at % 2 === 1 && (!piece.startsWith('{') || isGap(piece))))
    return literal(text);
  return pieces
    .map((piece, at) => {
      if (piece === '' || (at % 2 === 1 && (piece === '~/' || isGap(piece)))) return piece;
      return at % 2 === 1 && piece.startsWith('$') ? `"${piece}"` : literal(piece);
    })
    .join('');
}

/** A path into the project from the config's folder, where a command finds it on any host. */
export function portable({ config }: Subject, written: string): string {
  if (!isAbsolute(written)) return written;
  const below = relative(dirname(config.file), written);
  return below === '' || below.startsWith('..') || isAbsolute(below) ? written : below.replaceAll('\\', '/');
}

function literal(text: string): string {
  return escapePlaceholders(quoteWord(text));
}
