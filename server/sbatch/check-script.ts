// What sbatch objects to, or passes over, before it looks at any option.
import type { Fix, Problem, Span } from '../../core/text/problem';
import { closest } from '../../core/text/suggest';
import type { Document } from '../language';
import { changeTo, fix, problem } from './rules';
import { MAX_DIRECTIVES, type Directive, type Script } from './script';

export function* checkScript(document: Document, script: Script): Generator<Problem> {
  const { directives, firstCommand, comments } = script;
  // A script that only writes or submits others is not itself for sbatch.
  if (directives.length > 0) yield* checkFile(document);
  const last = directives[MAX_DIRECTIVES - 1];
  if (last)
    yield problem(
      'too-many-directives',
      last.mark,
      `Only the first ${MAX_DIRECTIVES} directives are checked.`,
    );
  for (const comment of comments) yield* checkSpelling(document.text, comment);
  const late = directives.filter(({ ignored, words }) => ignored === 'late' && words.length > 0);
  const fixes = firstCommand ? [moveUp(document.text, late, script, firstCommand)] : [];
  const related = firstCommand && [{ span: firstCommand, message: 'The first command.' }];
  for (const { line } of late) {
    const message = 'sbatch ignores this line: it reads directives only above the first command.';
    yield problem('ignored-directive', line, message, { fixes, related });
  }
  for (const { ignored, line, mark, words } of directives) {
    if (ignored === 'indented') {
      const unindent = fix('Remove the indentation', { start: line.start, end: mark.start }, '');
      yield problem('ignored-directive', mark, 'sbatch ignores this line: #SBATCH must start it.', unindent);
    }
    const open = ignored ? undefined : words.find((word) => word.hasOpenQuote && !word.isTemplated);
    if (open) yield problem('open-quote', open.span, 'This quote is never closed.');
    if (!ignored && words[0]?.isTemplated) yield* checkPlaceholder(document.text, words);
  }
}

function* checkFile({ text, encoding }: Document): Generator<Problem> {
  const firstLine = { start: 0, end: /^[^\r\n]*/.exec(text)?.[0].length ?? 0 };
  if (encoding === 'utf-8-bom' || encoding === 'utf-16') {
    const cause = encoding === 'utf-16' ? 'is saved as UTF-16' : 'starts with a byte-order mark';
    yield problem(
      'encoding',
      firstLine,
      `sbatch will refuse this script: it ${cause}. Save it as plain UTF-8.`,
    );
  }
  if (!text.startsWith('#!')) {
    const blank = /^(\s+|\S{1,3})(?=#!)/.exec(text)?.[0];
    const mend = blank
      ? fix('Remove what is before #!', { start: 0, end: blank.length }, '')
      : fix('Add #!/bin/bash', { start: 0, end: 0 }, '#!/bin/bash\n');
    const message = 'sbatch will refuse this script: it must begin with a line such as #!/bin/bash.';
    yield problem('missing-interpreter', firstLine, message, mend);
  }
  if (!text.includes('\n') && text.trimEnd().includes('\r')) {
    const message = 'Lines end in a carriage return alone, so sbatch sees one line and no directive.';
    const mend = fix(
      'End lines with a line feed',
      { start: 0, end: text.length },
      text.replaceAll('\r', '\n'),
    );
    yield problem('line-ends', firstLine, message, mend);
  }
  if (text.includes('\r\n')) {
    const message = 'sbatch will refuse this script: it has Windows line ends (CRLF). Save it with LF.';
    yield problem('line-ends', firstLine, message);
  }
}

/** An engine may fill in `<name>`, but `<my project>` is meant for a person. */
function* checkPlaceholder(text: string, words: Directive['words']): Generator<Problem> {
  const from = words[0]?.span.start ?? 0;
  const match = /<[\w.-]+( [\w.-]+)+>/.exec(text.slice(from, words.at(-1)?.span.end));
  if (!match) return;
  const span = { start: from + match.index, end: from + match.index + match[0].length };
  yield problem('placeholder', span, `Replace ${match[0]} with your own value.`);
}

/** `##SBATCH` and `# SBATCH` are how people switch a line off, and `#sbatch -p x job.sh` is a command. */
function* checkSpelling(text: string, line: Span): Generator<Problem> {
  const [, word] =
    /^#([Ss]batch|[BS][A-Z]{4,6})[ \t]+--?\w\S*(?:[ \t]+[^\s.]+)?[ \t]*$/.exec(
      text.slice(line.start, line.end),
    ) ?? [];
  if (word === undefined || !closest(word, ['SBATCH'])) return;
  const span = { start: line.start, end: line.start + word.length + 1 };
  const message = `sbatch ignores this line. Did you mean #SBATCH?`;
  yield problem('ignored-directive', span, message, changeTo(span, '#SBATCH'));
}

function moveUp(text: string, late: readonly Directive[], { directives }: Script, firstCommand: Span): Fix {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const above = directives.findLast(({ ignored }) => ignored !== 'late')?.line;
  const at = above ? above.end + newline.length : firstCommand.start;
  const moved = late.map(({ mark, line }) => text.slice(mark.start, line.end) + newline).join('');
  const removals = late.map(({ line }) => ({
    span: { start: line.start, end: Math.min(text.length, line.end + newline.length) },
    text: '',
  }));
  return {
    title: `Move ${late.length === 1 ? 'the directive' : 'all directives'} above the first command`,
    edits: [{ span: { start: at, end: at }, text: moved }, ...removals],
  };
}
