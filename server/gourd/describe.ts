import type { NamedField } from '../../core/gourd/format/shape';

/** A key's documentation in Markdown, as hover and completion show it. */
export function describeField(field: NamedField): string {
  const { name, shape, doc, required, otherwise, example, trellisOnly } = field;
  const type = shape.form === 'table' ? '' : `: ${shape.noun}`;
  const facts = [
    required ? 'Required.' : otherwise && `Default: ${otherwise}.`,
    trellisOnly ? 'Trellis only: Gourd 1.2.1 refuses it.' : 'Gourd 1.2.1 has it too.',
  ];
  const sample = example === undefined ? [] : [`\`\`\`gourd\n${name} = ${example}\n\`\`\``];
  return [`**${name}**${type}`, doc, facts.filter(Boolean).join(' '), ...sample].join('\n\n');
}

/** Users' text in Markdown: a code span, within which nothing is markup. */
export function code(text: string): string {
  const shown = (text.length > 200 ? `${text.slice(0, 200)}…` : text).replace(/\p{Cc}/gu, ' ');
  const longest = Math.max(0, ...(shown.match(/`+/g) ?? []).map((run) => run.length));
  const fence = '`'.repeat(longest + 1);
  return shown === '' ? '`""`' : longest > 0 ? `${fence} ${shown} ${fence}` : `${fence}${shown}${fence}`;
}

/** The first few of a list that may be long. */
export function firstFew(items: readonly string[], show: (item: string) => string, most = 8): string[] {
  const more = items.length > most ? [`and ${(items.length - most).toLocaleString('en-US')} more`] : [];
  return [...items.slice(0, most).map(show), ...more];
}
