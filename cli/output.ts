import { once } from 'node:events';

export { formatTable, printable } from '../core/text/table';

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value));
}

const ITEMS_AT_ONCE = 500;

/** As `printJson` for `head` with one more field, a list too long to hold in memory as JSON all at once. */
export async function printJsonWithList<T>(
  head: object,
  field: string,
  items: readonly T[],
  convert: (item: T) => unknown,
): Promise<void> {
  process.stdout.write(JSON.stringify({ ...head, [field]: [] }).slice(0, -']}'.length));
  for (let at = 0; at < items.length; at += ITEMS_AT_ONCE) {
    const text = JSON.stringify(items.slice(at, at + ITEMS_AT_ONCE).map(convert)).slice(1, -1);
    if (!process.stdout.write(at === 0 ? text : `,${text}`)) await once(process.stdout, 'drain');
  }
  process.stdout.write(']}\n');
}
