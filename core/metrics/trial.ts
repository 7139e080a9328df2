// What a `[metric]` finds as it is written now, before any update has made it the experiment's.
import { Experiment } from '../experiment/experiment';
import type { RunStatus } from '../experiment/model';
import { listExperiments } from '../experiment/store/numbers';
import type { MetricConfig } from '../gourd/config';
import { Logs, pathOfLog } from './logs';
import type { Reading } from './model';
import { UNREAD } from './scan';
import { scanHere } from './scan-here';
import { readingsOf, sourcesOf } from './sources';

/** For each log; somebody is waiting. */
const BUDGET_MS = 500;
const MOST_PROGRAMS = 4;

export interface MetricTrial {
  readonly experiment: number;
  readonly run: RunStatus;
  readonly reading: Reading | undefined;
  /** The names that the log does have. */
  readonly printed: readonly string[];
  /** False when only the start of the log was read. */
  readonly whole: boolean;
  /** The host that has the log, of which only what was read earlier is known. */
  readonly host: string | null;
}

/** Tries it on the newest experiment: each program's latest run, until one has it. It asks no host and changes nothing. */
export async function tryMetric(
  experimentsFolder: string,
  metric: MetricConfig,
  all: readonly MetricConfig[],
): Promise<MetricTrial | undefined> {
  const number = (await listExperiments(experimentsFolder)).at(-1);
  if (number === undefined) return undefined;
  const experiment = await Experiment.open(experimentsFolder, number);
  const status = experiment.status();
  const { host } = status.info;
  // Without a host, a run that goes looks as if it still waited.
  const current = status.runs.filter(({ replacedBy }) => replacedBy === null);
  const ended = current.filter(({ metrics }) => metrics !== null);
  const latest = new Map(
    ended.length > 0
      ? ended.map((run) => [run.program, run])
      : current.slice(0, 1).map((run) => [run.program, run]),
  );
  const stored =
    host === null
      ? undefined
      : await (await Logs.open(experiment)).metrics({ ...status, info: { ...status.info, metrics: all } });
  let first: MetricTrial | undefined;
  for (const run of [...latest.values()].sort((a, b) => b.id - a.id).slice(0, MOST_PROGRAMS)) {
    const found = stored
      ? { reading: stored.readings.get(run.id)?.get(metric.name), printed: [], whole: true }
      : await scanFor(metric, (file) => pathOfLog(file, experiment.paths(run.id), null));
    const trial = { experiment: number, run, host, ...found };
    if (trial.reading) return trial;
    first ??= trial;
  }
  return first;
}

async function scanFor(metric: MetricConfig, pathOf: (file: string) => string) {
  const sources = sourcesOf([metric], false);
  const requests = sources.map(({ file, rules }) => ({
    path: pathOf(file),
    rules,
    known: UNREAD,
    ended: true,
  }));
  const [{ scan, caughtUp } = { scan: UNREAD, caughtUp: true }] = await scanHere(requests, BUDGET_MS);
  const printed = metric.regex === undefined ? [...scan.series.keys()] : [];
  return { reading: readingsOf(sources, () => scan).get(metric.name), printed, whole: caughtUp };
}
