export { formatTable, printable } from '../core/text/table';

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value));
}
