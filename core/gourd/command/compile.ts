import { quoteCommand } from '../../hosts/quote';
import { scanShell } from './shell';
import { append, type Command, parseTemplate, placeholdersIn, type Template } from './template';

/** First words that only a shell understands. */
const SHELL_WORDS = new Set(
  (
    '! { } case do done elif else esac fi for if then until while . : alias break cd command continue eval exec ' +
    'exit export getopts hash read readonly return set shift source times trap type ulimit umask unset wait'
  ).split(' '),
);

export function compileWords(words: readonly string[]): Command {
  return { kind: 'command', text: quoteCommand(words), words: words.map(parseTemplate), env: {} };
}

/** @param signal One that the program handles, so a shell around it must outlive it. */
export function compileLine(text: string, signal?: string): Command {
  const words = plainWords(text);
  if (words) return { kind: 'command', text, words, env: {} };
  const { script, variables } = scanShell(text);
  return {
    kind: 'command',
    text,
    words: [['sh'], ['-c'], [signal ? `trap : ${signal}; ${script}` : script], ['sh']],
    env: Object.fromEntries([...variables].map(([name, variable]) => [variable, [{ name }]])),
  };
}

/** Whether the words are a shell's, and not the program's own. */
export function usesShell({ words }: Pick<Command, 'words'>): boolean {
  return (
    words.length === 4 &&
    [0, 1, 3].map((at) => words[at]?.[0]).every((word, at) => word === ['sh', '-c', 'sh'][at])
  );
}

/** The words that `sh` would make of a line with nothing but quotes and backslashes in it; otherwise undefined. */
export function plainWords(text: string): Template[] | undefined {
  const gaps = new Map(placeholdersIn(text).map((gap) => [gap.span.start, gap]));
  const words: Template[number][][] = [];
  let word: Template[number][] | undefined;
  let quote = '';
  let hasEnded = false;
  const add = (part: Template[number]) => {
    if (!word) words.push((word = []));
    append(word, part);
  };
  for (let at = 0; at < text.length; at++) {
    const [char, next, gap] = [text.charAt(at), text.charAt(at + 1), gaps.get(at)];
    if (!quote && ' \t\n'.includes(char)) {
      word = undefined;
      hasEnded ||= char === '\n' && words.length > 0;
    } else if (hasEnded) {
      return undefined;
    } else if (gap) {
      add(gap.isText ? `{${gap.name}}` : { name: gap.name });
      at = gap.span.end - 1;
    } else if (quote ? char === quote : `'"`.includes(char)) {
      quote = quote ? '' : char;
      add('');
    } else if (char === '\\' && next && (quote ? quote === '"' && '$`"\\\n'.includes(next) : true)) {
      if (gaps.has(at + 1)) continue;
      if (next !== '\n') add(next);
      at++;
    } else if (isSyntax(char, quote, word === undefined)) {
      return undefined;
    } else {
      add(char);
    }
  }
  const [first] = words[0] ?? [];
  const isShells = typeof first === 'string' && (SHELL_WORDS.has(first) || /^[A-Za-z_]\w*=/.test(first));
  return quote || isShells ? undefined : words;
}

function isSyntax(char: string, quote: string, startsWord: boolean): boolean {
  if (quote) return quote === '"' && '$`'.includes(char);
  return '|&;<>()$`*?['.includes(char) || (startsWord && '~#'.includes(char));
}
