// Commands that would not run as their author expects.
import { basename, dirname, isAbsolute } from 'node:path';
import { isExecutable } from '../../hosts/files';
import { findOnPath } from '../../hosts/programs';
import { quoteWord } from '../../hosts/quote';
import type { Problem, Span } from '../../text/problem';
import { plainWords } from '../command/compile';
import { interpreterOf, isInterpreter } from '../command/scripts';
import { scanShell } from '../command/shell';
import { textsOf } from '../command/written';
import type { Config, ProgramConfig } from '../config';
import { lookUp } from '../parameters';
import { isInEnvironment, kindOf, pathHere } from '../paths';
import { declared } from '../read';
import { problem } from '../rules';
import { spanInFile } from '../toml/strings';
import { isString, nodeAt, type StringNode, stringsIn, type TomlNode } from '../toml/tree';
import { addPairs, fixOf, replacement, tomlString } from '../toml/write';
import { similarPath } from './files';
import { quoted, type Subject } from './subject';

/** A word of a command that is plain text. */
interface Word {
  readonly text: string;
  readonly span: Span;
}

export function* checkCommands(subject: Subject, dependOn: (path: string) => void): Generator<Problem> {
  const { document, config } = subject;
  const tables = declared(document.root, 'program');
  const followers = new Set(config.programs.flatMap(({ next }) => next));
  for (const program of config.programs) {
    const table = tables.get(program.name);
    const command = nodeAt(table, 'command');
    if (!table || !command) continue;
    yield* isString(command) ? checkLine(subject, program, command) : checkList(command);
    // Otherwise the files that it names may come from elsewhere.
    if (program.rules.workdir !== undefined || followers.has(program.name)) continue;
    const found = checkStart(subject, program, table, leadingWords(document.text, command), dependOn);
    if (found) yield found;
  }
}

function* checkLine(subject: Subject, program: ProgramConfig, node: StringNode): Generator<Problem> {
  const { value } = node;
  const place = (span: Span) => spanInFile(subject.document.text, node, span);
  const { unclosed, inArithmetic, takesArguments, pipe } = scanShell(value);
  if (pipe !== undefined && program.rules.checkpoint && !value.includes('pipefail')) {
    const message =
      "A pipeline has its last command's status. Unless that is the program that saves, a run that stops early counts as finished.";
    yield problem('shell-syntax', place({ start: pipe, end: pipe + 1 }), message, { severity: 'warning' });
  }
  const givers = () => [program, ...(program.rules.after.length > 0 ? [] : subject.config.inputs)];
  if (!takesArguments && value.trim() !== '' && givers().some((giver) => giver.arguments.length > 0)) {
    const message = 'No arguments can follow the end of this line. Write "$@" where they should go.';
    yield problem('shell-syntax', node.span, message, { severity: 'warning' });
  }
  if (unclosed) {
    const message = `This ${value.slice(unclosed.start, unclosed.end)} is never closed, so the shell would refuse the line.`;
    yield problem('shell-syntax', place(unclosed), message);
  }
  for (const { name, span } of inArithmetic.filter((gap) => !isWholeNumber(subject.config, gap.name))) {
    const message = `Within $(( )) the shell reads a value as an expression, so {${name}} may have only whole numbers.`;
    yield problem('misplaced-placeholder', place(span), message);
  }
  const option = value.includes('<<') ? null : /(?<=[^\\\n]\n[ \t]{0,80})--?\w[\w-]*/.exec(value);
  if (option && !plainWords(value)) {
    const message =
      'Each line is a command of its own. To continue the line above, end that one with a backslash.';
    const span = place({ start: option.index, end: option.index + option[0].length });
    yield problem('shell-syntax', span, message, { severity: 'warning' });
  }
  const preparation = /^\s*(source|\.(?= \S*activate\b)|module (?:load|add)|(?:conda|mamba) activate)\s/.exec(
    value,
  );
  if (preparation?.[1]) {
    const end = preparation[0].length - 1;
    const message =
      'A command is run by plain sh, among the project\'s files, where this is unlikely to work. Move it to "setup".';
    yield problem('shell-syntax', place({ start: end - preparation[1].length, end }), message, {
      severity: 'warning',
    });
  }
  for (const { 0: path, index } of value.matchAll(/(?<![^\s=])[\w.-]+(?:\\[\w.-]+)+/g)) {
    const meant = path.replaceAll('\\', '/');
    if (kindOf(pathHere(subject, meant) ?? '') === 'missing') continue;
    const span = place({ start: index, end: index + path.length });
    const message =
      'In a command a backslash is an escape, on Windows too. Write the path with forward slashes.';
    yield problem('backslash', span, message, { fixes: [replacement(span, meant, 'Use forward slashes')] });
  }
}

function isWholeNumber({ parameters }: Config, name: string): boolean {
  const values = lookUp(parameters, name)?.values;
  if (!values) return name !== 'input' && name !== 'out' && name !== 'results';
  // A range may be huge, and its first values tell.
  const length = values.numeric ? Math.min(values.length, 1000) : values.length;
  return Array.from({ length }, (_, at) => values.at(at) ?? '').every((value) => /^[+-]?\d+$/.test(value));
}

function* checkList(list: TomlNode): Generator<Problem> {
  const words = stringsIn(list);
  const [first] = words;
  if (list.items?.length === 0 || first?.value === '') {
    yield problem('invalid-value', (first ?? list).span, 'A command needs a program as its first word.');
  } else if (first && words.length === 1 && /\s\S/.test(first.value) && !/^\S*[/\\]/.test(first.value)) {
    const message = 'In a list each item is one word. Write a whole line without the brackets.';
    const fixes = [replacement(list.span, tomlString(first.value))];
    yield problem('shell-syntax', first.span, message, { severity: 'warning', fixes });
  }
  for (const { value, span } of words.filter((word) => /^(\||&&|2?>>?|2>&1)$/.test(word.value))) {
    const message = `No shell reads a list, so ${value} reaches the program as text. Write the command as one string.`;
    yield problem('shell-syntax', span, message, { severity: 'warning' });
  }
}

/** The program and its first argument, as far as they are plain text. */
function leadingWords(text: string, command: TomlNode): Word[] {
  const words: Word[] = [];
  for (const node of textsOf(command).slice(0, 2)) {
    const plain = isString(command) ? /[ \t\n]*([\w./+-]+)(?=\s|$)/gy : /^([^{\0]+)$/g;
    const before = words.length;
    for (const { 0: whole, 1: word = '', index } of node.value.matchAll(plain)) {
      const end = index + whole.length;
      if (words.push({ text: word, span: spanInFile(text, node, { start: end - word.length, end }) }) === 2)
        break;
    }
    if (words.length === before) break;
  }
  return words;
}

/** These are warnings, since a host's PATH is not ours and `setup` may make a file. */
function checkStart(
  subject: Subject,
  { rules }: ProgramConfig,
  table: TomlNode,
  [first, second]: readonly Word[],
  dependOn: (path: string) => void,
): Problem | undefined {
  const { config, options, document } = subject;
  if (!first) return undefined;
  const isPrepared = [rules.setup, config.slurm.setup, config.slurm.modules].some(({ length }) => length > 0);
  const inProject = ({ text }: Word) =>
    isAbsolute(text) || Object.hasOwn(config.links, text.replace(/^\.\//, '').split('/')[0] ?? '')
      ? undefined
      : pathHere(subject, text);
  const warning = (
    rule: 'missing-file' | 'not-executable',
    { span }: Word,
    message: string,
    meant?: string,
  ) => problem(rule, span, message, { severity: 'warning', fixes: meant ? [replacement(span, meant)] : [] });
  const asWord = (interpreter: string | undefined) =>
    interpreter && isString(nodeAt(table, 'command')) ? `${interpreter} ${first.text}` : undefined;

  const isPath = first.text.includes('/');
  const own = inProject(first);
  if (isPath && own && isInEnvironment(own)) {
    const activation = `setup = [${tomlString(`. ${quoteWord(`${dirname(first.text)}/activate`)}`)}]`;
    const edit = nodeAt(table, 'setup') ? undefined : addPairs(document, table, [activation]);
    const message = `An environment is not among the files that a run sees. Write ${basename(own)}, with ${activation}.`;
    const fixes = fixOf('Activate it in setup', { span: first.span, text: basename(own) }, edit);
    return problem('environment-path', first.span, message, { fixes });
  }
  if (!isPath && own && interpreterOf(own) && kindOf(own) === 'file' && !isPrepared) {
    const meant = asWord(interpreterOf(own));
    const message = `A command is looked up on PATH, not in the project. Start it with ${interpreterOf(own) ?? ''}.`;
    return warning('missing-file', first, message, meant);
  }
  const isHere = !options.remote && !isPrepared;
  if (first.text === 'python' && isHere && !findOnPath('python') && findOnPath('python3')) {
    return warning(
      'missing-file',
      first,
      'This machine has no python on its PATH, but it has python3.',
      'python3',
    );
  }
  const hasScript = second && isInterpreter(first.text) && interpreterOf(second.text) !== undefined;
  const script = isPath ? first : hasScript ? second : undefined;
  const path = script && inProject(script);
  if (!script || !path) return undefined;
  dependOn(path);
  if (kindOf(path) === 'missing') {
    const meant = similarPath(script.text, path);
    const advice = meant
      ? `Did you mean ${quoted(meant)}?`
      : "A command's paths start at the config's folder.";
    const message = `The project has no ${quoted(script.text)}. ${advice}`;
    return isPrepared && !meant ? undefined : warning('missing-file', script, message, meant);
  }
  if (script !== first || isExecutable(path)) return undefined;
  const message = `${quoted(first.text)} is not executable. Name its interpreter first, or allow it with chmod +x.`;
  return warning('not-executable', first, message, asWord(interpreterOf(path)));
}
