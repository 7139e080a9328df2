// Reading numbers, and writing them for people. No locale is used: a table reads the same everywhere.

/** `ratio` and `fraction` are written as `2.50×` and `3.1%`. */
export type Unit = 's' | 'KiB' | 'ratio' | 'fraction' | null;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** NaN unless the whole text is a finite decimal number. */
export function parseNumber(text: string): number {
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : NaN;
}

/** People are shown memory in MiB; files for programs keep the KiB that were measured. */
export function inShownUnit(value: number, unit: Unit): number {
  return unit === 'KiB' ? value / 1024 : value;
}

/** Such as `Peak memory (MiB)`. */
export function titleWithUnit({ title, unit }: { readonly title: string; readonly unit: Unit }): string {
  if (unit === 's') return `${title} (s)`;
  return unit === 'KiB' ? `${title} (MiB)` : title;
}

/** A measurement, rounded, in the unit that {@link titleWithUnit} names. */
export function formatMeasure(value: number, unit: Unit): string {
  switch (unit) {
    case 's':
      return value === 0 || value >= 0.01 ? value.toFixed(3) : value.toPrecision(2);
    case 'KiB':
      return inShownUnit(value, unit).toFixed(1);
    case 'ratio':
      return `${value >= 100 ? value.toFixed(0) : value.toPrecision(3)}×`;
    case 'fraction':
      return `${(value * 100).toFixed(1)}%`;
    case null:
      return significant(value, 5);
  }
}

/** Rounds to `digits` significant digits, but never the digits before the point. */
export function significant(value: number, digits: number): string {
  return String(
    Math.abs(value) >= 10 ** (digits - 1) ? Math.round(value) : Number(value.toPrecision(digits)),
  );
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}
