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
      return value === 0 || Math.abs(value) >= 0.01 ? value.toFixed(3) : value.toPrecision(2);
    case 'KiB':
      return inShownUnit(value, unit).toFixed(1);
    case 'ratio':
      return `${value >= 100 ? value.toFixed(0) : apartFromOne(value, 3)}×`;
    case 'fraction':
      return `${(value * 100).toFixed(1)}%`;
    case null:
      return significant(value, 5) === '1' ? String(Number(apartFromOne(value, 5))) : significant(value, 5);
  }
}

/** A measurement with its unit, for a sentence. `digits` holds for one without a unit. */
export function formatQuantity(value: number, unit: Unit, digits = 5): string {
  if (unit === null) return digits === 5 ? formatMeasure(value, unit) : significant(value, digits);
  return formatMeasure(value, unit) + (unit === 's' ? ' s' : unit === 'KiB' ? ' MiB' : '');
}

/** An accuracy of 0.999996 is not perfect, and an interval that ends at 1.004 does not reach 1: up to 3 more digits. */
function apartFromOne(value: number, digits: number): string {
  const longer = [0, 1, 2, 3].map((more) => value.toPrecision(digits + more));
  return longer.find((text) => Number(text) !== 1) ?? value.toPrecision(digits);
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
