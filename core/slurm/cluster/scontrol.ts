export type Fields = ReadonlyMap<string, string>;

/**
 * The records of `scontrol show`, each starting at a line with `firstKey`. An empty answer is prose, and
 * gives none. A value runs up to the next key, so this is for records without users' free text.
 */
export function parseRecords(output: string, firstKey: string): Fields[] {
  return output
    .split(new RegExp(`^(?=${firstKey}=)`, 'm'))
    .filter((record) => record.startsWith(`${firstKey}=`))
    .map((record) => {
      const fields = new Map<string, string>();
      for (const pair of record.split(/\s(?=[A-Z][\w:/]*=)/)) {
        const equals = pair.indexOf('=');
        const key = pair.slice(0, equals);
        if (!fields.has(key)) fields.set(key, pair.slice(equals + 1).trim());
      }
      return fields;
    });
}

/** The `Key = value` lines of `scontrol show config`. */
export function parseConfig(output: string): Fields {
  const lines = output.matchAll(/^(\w+) *= (.*)$/gm);
  return new Map([...lines].map(([, key = '', value = '']) => [key, value.trim()]));
}
