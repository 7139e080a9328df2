import type { Span } from '../../text/problem';
import { declared } from '../read';
import type { TomlDocument } from '../toml/document';
import { spanInFile } from '../toml/strings';
import { childrenOf, isString, nodeAt, type StringNode, stringsIn, type TomlNode } from '../toml/tree';
import { placeholdersIn } from './template';

/** A string of the file whose placeholders are filled in. */
export interface WrittenTemplate {
  readonly node: StringNode;
  /** Absent for the top level's `env`. */
  readonly program?: string;
}

export interface WrittenPlaceholder extends WrittenTemplate {
  readonly name: string;
  /** In the file, with its braces. */
  readonly span: Span;
}

export function writtenTemplates(root: TomlNode): WrittenTemplate[] {
  const stringsOf = (holder: TomlNode) => childrenOf(nodeAt(holder, 'env')).filter(isString);
  return [
    ...stringsOf(root).map((node) => ({ node })),
    ...[...declared(root, 'program')].flatMap(([program, table]) =>
      [...textsOf(nodeAt(table, 'command')), ...stringsOf(table)].map((node) => ({ node, program })),
    ),
  ];
}

export function* writtenPlaceholders({ root, text }: TomlDocument): Generator<WrittenPlaceholder> {
  for (const template of writtenTemplates(root)) {
    for (const { name, span, isText } of placeholdersIn(template.node.value)) {
      if (!isText) yield { ...template, name, span: spanInFile(text, template.node, span) };
    }
  }
}

/** A string, or the strings of a list. */
export function textsOf(node: TomlNode | undefined): StringNode[] {
  return isString(node) ? [node] : stringsIn(node);
}
