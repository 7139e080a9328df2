// Which logs of a run hold its metrics, and what their scans come to.
import type { MetricConfig } from '../gourd/config';
import { patternKey, type Rules } from './grammar';
import { findName, type Reading, type Readings } from './model';
import type { Scan } from './scan';
import { extreme } from './series';

export const STDOUT = 'stdout';

/** One log of a run. */
export interface Source {
  /** `stdout`, `stderr` or a path from the run's folder. */
  readonly file: string;
  readonly rules: Rules;
  /** What a scan of it depends on. `take`, `goal` and the metrics' names change no scan. */
  readonly key: string;
  /** Whether every printed name is a metric, and not only those of `metrics`. */
  readonly everything: boolean;
  readonly metrics: readonly MetricConfig[];
}

export function sourcesOf(metrics: readonly MetricConfig[], isCommand: boolean): Source[] {
  const fileOf = ({ file = STDOUT }: MetricConfig) => file;
  return [...new Set([...(isCommand ? [STDOUT] : []), ...metrics.map(fileOf)])].map((file) => {
    const own = metrics.filter((metric) => fileOf(metric) === file);
    const everything = isCommand && file === STDOUT;
    const wanted = own.filter(({ regex }) => regex === undefined).map(({ name }) => name);
    const patterns = [...new Set(own.flatMap(({ regex }) => regex ?? []))].sort();
    const rules = { pairs: everything || wanted.length > 0, wanted, patterns };
    return { file, rules, key: JSON.stringify([file, rules.pairs, patterns]), everything, metrics: own };
  });
}

/** The declared metrics first. A declared name is never taken from another log than its own. */
export function readingsOf(
  sources: readonly Source[],
  scanOf: (source: Source) => Scan | undefined,
): Readings {
  const readings = new Map<string, Reading>();
  const taken = new Set(sources.flatMap(({ metrics }) => metrics.map(({ name }) => name)));
  const scans = sources.flatMap((source) => {
    const scan = scanOf(source);
    return scan ? { source, scan } : [];
  });
  for (const { source, scan } of scans) {
    for (const { name, regex, take } of source.metrics) {
      const key =
        regex === undefined
          ? (findName(name, [...scan.series.keys()]) ?? '')
          : patternKey(source.rules.patterns.indexOf(regex));
      const [series, text] = [scan.series.get(key), scan.texts.get(key)];
      if (source.everything) taken.add(key);
      if (text !== undefined && (take === 'last' || !series)) readings.set(name, { value: text });
      else if (series)
        readings.set(name, { value: take === 'last' ? series.last : extreme(series, take), series });
    }
  }
  for (const { scan } of scans.filter(({ source }) => source.everything)) {
    for (const [name, series] of scan.series) {
      if (!taken.has(name)) readings.set(name, { value: series.last, series });
    }
  }
  return readings;
}
