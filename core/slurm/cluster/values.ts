import { parseCount } from '../gres';

const ABSENT = new Set(['', '(null)', 'N/A', 'n/a']);

/** A field's text; null for Slurm's ways of saying that there is none. */
export function optional(text: string | undefined): string | null {
  return text === undefined || ABSENT.has(text) ? null : text;
}

export function commaList(text: string | undefined): string[] {
  return optional(text)?.split(',') ?? [];
}

/** The number that a field starts with, as in `4`, `2-8` or `1.50K`; 0 if there is none. */
export function leadingCount(text: string | undefined): number {
  return Number(text) || (parseCount(/^[\d.]+[KMGTP]?/.exec(text ?? '')?.[0] ?? '') ?? 0);
}

/** The megabytes in a list such as `cpu=1,mem=100M`. */
export function memoryOfTres(tres: string): number | null {
  const [, amount, unit] = /(?:^|,)mem=([\d.]+)([KMGTP]?)/.exec(tres) ?? [];
  if (amount === undefined) return null;
  return (parseCount(amount + (unit || 'M')) ?? 0) / 1024 ** 2;
}

/** `800 MB` or `7.8 GB`. */
export function formatMemory(megabytes: number): string {
  if (megabytes < 1024) return `${Math.round(megabytes)} MB`;
  const [amount, unit] = megabytes < 1024 ** 2 ? [megabytes / 1024, 'GB'] : [megabytes / 1024 ** 2, 'TB'];
  return `${Number(amount.toFixed(amount < 100 ? 1 : 0))} ${unit}`;
}
