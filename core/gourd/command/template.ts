import type { Span } from '../../text/problem';

/** Text with gaps, each named after a key of `PlannedInput.parameters` or one of `BUILT_IN`. */
export type Template = readonly (string | { readonly name: string })[];

/**
 * A command, ready to start with no knowledge of shells. A line with shell syntax is `sh -c LINE sh`, where each
 * placeholder has become a reference to a variable of `env`. More arguments may follow the words.
 */
export interface Command {
  readonly kind: 'command';
  /** As the file writes it. */
  readonly text: string;
  readonly words: readonly Template[];
  readonly env: Readonly<Record<string, Template>>;
}

/** The placeholders that need no parameter, with what each is. A parameter of the same name comes first. */
export const BUILT_IN: Readonly<Record<string, string>> = {
  input: "The path of the input's file, which is also on stdin.",
  out: "The run's own folder.",
  repeat: 'Which repetition this is, from 0.',
  results: 'In a program with `after`: the path of a CSV of the runs before it.',
};

/** A `{name}`, or with `isText` the `{{name}}` that stands for those very characters. */
export interface Placeholder {
  readonly name: string;
  readonly span: Span;
  readonly isText: boolean;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_-]*(?:\.[\p{L}\p{N}_-]+)*`;
const PLACEHOLDER = new RegExp(String.raw`\{\{(${NAME})\}\}|(?<!\$)\{(${NAME})\}`, 'gu');

export function placeholdersIn(text: string): Placeholder[] {
  return [...text.matchAll(PLACEHOLDER)].map(({ 0: whole, 1: escaped, 2: name, index }) => ({
    name: escaped ?? name ?? '',
    span: { start: index, end: index + whole.length },
    isText: escaped !== undefined,
  }));
}

export function parseTemplate(text: string): Template {
  const parts: Template[number][] = [];
  let at = 0;
  for (const { name, span, isText } of placeholdersIn(text)) {
    if (span.start > at) append(parts, text.slice(at, span.start));
    append(parts, isText ? `{${name}}` : { name });
    at = span.end;
  }
  if (at < text.length || parts.length === 0) append(parts, text.slice(at));
  return parts;
}

/** Adds a part, joining text to text. */
export function append(parts: Template[number][], part: Template[number]): void {
  const last = parts.at(-1);
  if (typeof last === 'string' && typeof part === 'string') parts[parts.length - 1] = last + part;
  else parts.push(part);
}

/** Each name once. */
export function namesIn(templates: readonly Template[]): string[] {
  return [...new Set(templates.flat().flatMap((part) => (typeof part === 'string' ? [] : part.name)))];
}

/**
 * The words and variables of one run. A word is dropped if it is empty and has nothing but gaps, so one written
 * in quotes, which has an empty text among its parts, stays. A name without a value is left in its braces.
 */
export function fillCommand(
  { words, env }: Pick<Command, 'words' | 'env'>,
  values: Readonly<Record<string, string | undefined>>,
): { words: string[]; env: Record<string, string> } {
  const valueOf = (name: string) => (Object.hasOwn(values, name) ? values[name] : undefined) ?? `{${name}}`;
  const fill = (template: Template) =>
    template.map((part) => (typeof part === 'string' ? part : valueOf(part.name))).join('');
  return {
    words: words.flatMap((word) => {
      const text = fill(word);
      return text === '' && word.every((part) => typeof part !== 'string') ? [] : text;
    }),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(value)])),
  };
}

/** Whether a parameter of this name can be written as a placeholder. */
export function isPlaceholderName(name: string): boolean {
  return placeholdersIn(`{${name}}`)[0]?.name === name;
}

/** Text as a template that stands for just that text. */
export function escapePlaceholders(text: string): string {
  return text.replace(PLACEHOLDER, '{$&}');
}
