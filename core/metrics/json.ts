import { LIMITS } from './grammar';

/** Python's `json.dumps` writes NaN and Infinity, which JSON lacks. Strings are matched to be skipped. */
const PYTHON_CONSTANT = /("(?:[^"\\]|\\.)*"?)|-?Infinity|NaN/g;

export type JsonValue = number | string | boolean;

/** The plain values of a JSON object, under names such as `test.f1`. Null for any other text. */
export function jsonValues(text: string): [name: string, value: JsonValue][] | null {
  const quoted = /NaN|Infinity/.test(text)
    ? text.replace(PYTHON_CONSTANT, (match, string?: string) => string ?? `"${match}"`)
    : text;
  let object: unknown;
  try {
    object = JSON.parse(quoted);
  } catch {
    return null;
  }
  return isObject(object) ? collect(object, '', 1, []) : null;
}

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function collect(
  object: Readonly<Record<string, unknown>>,
  prefix: string,
  depth: number,
  found: [string, JsonValue][],
): [string, JsonValue][] {
  for (const key in object) {
    const value = object[key];
    if (typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean') {
      found.push([prefix + key, value]);
    } else if (isObject(value) && depth < LIMITS.depth) collect(value, `${prefix}${key}.`, depth + 1, found);
  }
  return found;
}
