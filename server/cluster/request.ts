import { parseGresList, type GresCount } from '../../core/slurm/gres';
import type { Span } from '../../core/text/problem';

/** A value, and the text that asks for it. */
export interface Asked<Value> {
  readonly value: Value;
  readonly span: Span;
}

/** What one job asks of a cluster, from whichever kind of file. Each amount is the least that would do. */
export interface JobRequest {
  /** The job may run in any of them. Empty when the file names none. */
  readonly partitions: readonly Asked<string>[];
  readonly account?: Asked<string>;
  /** Whether an account is named in a way that cannot be read. */
  readonly namesAccount?: boolean;
  /** A quality of service may be set up to outrank a partition's limits. */
  readonly namesQos: boolean;
  readonly qos?: Asked<string>;
  readonly constraint?: Asked<string>;
  readonly seconds?: Asked<number>;
  /** How `seconds` comes about, if the text does not show it. */
  readonly secondsNote?: string;
  readonly nodes?: Asked<number>;
  readonly perNode: Amounts;
  readonly inTotal: Amounts;
}

export interface Amounts {
  readonly cpus?: Asked<number>;
  readonly memoryMb?: Asked<number>;
  readonly gres?: readonly AskedGres[];
}

export interface AskedGres extends Asked<GresCount> {
  /** Where its type is written. */
  readonly typeSpan?: Span;
}

/** The items of a list with commas, each with its own span where the text spells the list out as it is. */
export function itemsOf({ value, span }: Asked<string>): Asked<string>[] {
  const isLiteral = span.end - span.start === value.length;
  return [...value.matchAll(/[^,]+/g)].map(({ 0: item, index }) => ({
    value: item,
    span: isLiteral ? { start: span.start + index, end: span.start + index + item.length } : span,
  }));
}

/** The resources in a value of `--gres`. */
export function gresOf(list: Asked<string> | undefined): AskedGres[] {
  if (!list || list.value.toLowerCase() === 'none') return [];
  return itemsOf(list).flatMap(({ value, span }) =>
    parseGresList(value)
      .filter(({ count }) => count > 0)
      .map((gres) => {
        if (gres.type === null) return { value: gres, span };
        // Counted from the end, since the `--gpus` options leave out the name.
        const start = span.end - value.length + value.lastIndexOf(`:${gres.type}`) + 1;
        return { value: gres, span, typeSpan: { start, end: start + gres.type.length } };
      }),
  );
}

/** Either may be absent. The result points at the second, where there is one. */
export function product(
  a: Asked<number> | undefined,
  b: Asked<number> | undefined,
): Asked<number> | undefined {
  return a && b ? { value: a.value * b.value, span: b.span } : (a ?? b);
}
