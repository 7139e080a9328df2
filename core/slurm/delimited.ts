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
  return [...eachRecord(output, fields, token)];
}

/** As {@link splitRecords}, one record at a time, so that a long answer can be read with pauses. */
export function* eachRecord<Field extends string>(
  output: string,
  fields: readonly Field[],
  token: string,
): Generator<Record<Field, string>> {
  // Copies of one template share a layout, which is much faster than growing each record key by key.
  const template = Object.fromEntries(fields.map((field) => [field, ''])) as Record<Field, string>;
  const [first] = fields;
  let start = 0;
  while (output.includes(token, start)) {
    const record = { ...template };
    for (const field of fields) {
      const end = output.indexOf(token, start);
      if (end < 0) throw cutShort();
      const value = output.slice(start, end);
      record[field] = field === first ? value.trimStart() : value;
      start = end + token.length;
    }
    yield record;
  }
  if (output.slice(start).trim() !== '') throw cutShort();
}

function cutShort(): UserError {
  return new UserError(
    "Slurm's answer was cut short or is in a form that Trellis does not know.",
    'Try again.',
  );
}
