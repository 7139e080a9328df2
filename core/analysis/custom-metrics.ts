import { parseNumber } from './numbers';

export type CustomMetric = readonly [name: string, value: number | string];

/** Objects nested deeper than this in an afterscript's JSON make no columns. */
export const MAX_METRIC_DEPTH = 4;

const ASSIGNMENT = /^[ \t]*([\p{L}_][\p{L}\p{N}_.%/()-]{0,79})[ \t]*=(.*)/gmu;

/**
 * The metrics in an afterscript's output: a lone number, which is named `value`; a JSON object; or the lines
 * of the form `name=value` among others. A JSON object may also be the last line, below a log.
 */
export function customMetrics(output: string): CustomMetric[] {
  const text = output.trim();
  const lone = parseNumber(text);
  if (!Number.isNaN(lone)) return [['value', lone]];
  const whole = parseObject(text);
  if (whole) return flatten(whole, '', 1);
  const metrics: CustomMetric[] = [];
  for (let match = ASSIGNMENT.exec(text); match; match = ASSIGNMENT.exec(text)) {
    const value = match[2]?.trim();
    if (match[1] && value) metrics.push([match[1], numberOrText(value)]);
  }
  const last = text.endsWith('}') && parseObject(text.slice(text.lastIndexOf('\n') + 1).trim());
  return last ? metrics.concat(flatten(last, '', 1)) : metrics;
}

function numberOrText(text: string): number | string {
  const number = parseNumber(text);
  // A checksum or a seed of 16 digits or more would not survive as a number.
  const exact = Math.abs(number) <= Number.MAX_SAFE_INTEGER || !/^[+-]?\d+$/.test(text);
  return Number.isNaN(number) || !exact ? text : number;
}

function parseObject(text: string): object | null {
  if (!text.startsWith('{')) return null;
  try {
    return JSON.parse(
      text.replace(PYTHON_CONSTANT, (match, quoted?: string) => (quoted ? match : 'null')),
    ) as object;
  } catch {
    return null;
  }
}

/** Python's `json.dumps` writes NaN and Infinity, which JSON lacks. Strings are matched to be skipped. */
const PYTHON_CONSTANT = /("(?:[^"\\]|\\.)*"?)|-?Infinity|NaN/g;

function flatten(object: object, prefix: string, depth: number): CustomMetric[] {
  return Object.entries(object).flatMap(([key, value]: [string, unknown]): CustomMetric[] => {
    const name = prefix + key;
    if (typeof value === 'number') return Number.isFinite(value) ? [[name, value]] : [];
    if (typeof value === 'string') return [[name, numberOrText(value)]];
    if (typeof value === 'boolean') return [[name, String(value)]];
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return [];
    return depth < MAX_METRIC_DEPTH ? flatten(value, `${name}.`, depth + 1) : [];
  });
}
