import { randomBytes } from 'node:crypto';
import { UserError } from '../errors';

/** A field terminator that no job's name, comment or path will hold. */
export function newToken(): string {
  return `~t${randomBytes(4).toString('hex')}~`;
}

/** The value of squeue's and sinfo's `-O`: each field at full width, ended by the token. */
export function formatOption(fields: readonly string[], token: string): string {
  return fields.map((field) => `${field}:0${token}`).join(',');
}

/** Splits headerless output into records by counting fields, since a field may hold line breaks. */
export function splitRecords<Field extends string>(
  output: string,
  fields: readonly Field[],
  token: string,
): Record<Field, string>[] {
  const values = output.split(token);
  const rest = values.pop() ?? '';
  if (rest.trim() !== '' || values.length % fields.length !== 0) {
    throw new UserError(
      "Slurm's answer was cut short or is in a form that Trellis does not know.",
      'Try again.',
    );
  }
  const records: Record<Field, string>[] = [];
  for (let start = 0; start < values.length; start += fields.length) {
    const record = {} as Record<Field, string>;
    fields.forEach((field, column) => {
      const value = values[start + column] ?? '';
      record[field] = column === 0 ? value.trimStart() : value;
    });
    records.push(record);
  }
  return records;
}
