import { withoutPassword } from './findings';

/** The user's text as inline code, which no character in it can break out of, in a table cell either. */
export function code(text: string): string {
  const flat = withoutPassword(text).replace(/\s/g, ' ').replaceAll('|', '¦');
  const longest = (flat.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const [fence, pad] = ['`'.repeat(longest + 1), longest > 0 || flat === '' ? ' ' : ''];
  return fence + pad + flat + pad + fence;
}

/** A sentence that may quote the user's text, as plain text. */
export function plain(text: string): string {
  return text.replace(/\s/g, ' ').replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
