import { jsonValues } from '../metrics/json';
import { parseNumber } from './numbers';

export type CustomMetric = readonly [name: string, value: number | string];

const ASSIGNMENT = /^[ \t]*([\p{L}_][\p{L}\p{N}_.%/()-]{0,79})[ \t]*=(.*)/gmu;

/**
 * The metrics in an afterscript's output: a lone number, which is named `value`; a JSON object; or the lines
 * of the form `name=value` among others. A JSON object may also be the last line, below a log.
 */
export function customMetrics(output: string): CustomMetric[] {
  const text = output.trim();
  const lone = parseNumber(text);
  if (!Number.isNaN(lone)) return [['value', lone]];
  if (isNotFinite(text)) return [['value', text]];
  const whole = objectMetrics(text);
  if (whole) return whole;
  const metrics: CustomMetric[] = [];
  for (let match = ASSIGNMENT.exec(text); match; match = ASSIGNMENT.exec(text)) {
    const value = match[2]?.trim();
    if (match[1] && value) metrics.push([match[1], numberOrText(value)]);
  }
  const last = text.endsWith('}') && objectMetrics(text.slice(text.lastIndexOf('\n') + 1).trim());
  return last ? metrics.concat(last) : metrics;
}

/** Such values are kept as text, as no table or file has a number for them. */
export function isNotFinite(text: string | null): boolean {
  return text !== null && /^[+-]?(nan|inf|infinity)$/i.test(text);
}

/** `nan`, `inf` or `-inf`. */
export function spellNotFinite(value: number): string {
  return String(value)
    .slice(0, value < 0 ? 4 : 3)
    .toLowerCase();
}

function numberOrText(text: string): number | string {
  const number = parseNumber(text);
  // A checksum or a seed of 16 digits or more would not survive as a number.
  const exact = Math.abs(number) <= Number.MAX_SAFE_INTEGER || !/^[+-]?\d+$/.test(text);
  return Number.isNaN(number) || !exact ? text : number;
}

function objectMetrics(text: string): CustomMetric[] | undefined {
  const values = text.startsWith('{') ? jsonValues(text) : null;
  return values?.map(([name, value]) => {
    if (typeof value !== 'number') return [name, numberOrText(String(value))];
    return [name, Number.isFinite(value) ? value : spellNotFinite(value)];
  });
}
