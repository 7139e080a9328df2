import { UserError } from '../../core/errors';
import { describeCounts, placeOf } from '../../core/experiment/status/describe';
import { describeRun } from '../../core/experiment/status/describe-run';
import { Experiment } from '../../core/experiment/experiment';
import { formatTable, printJson, printJsonWithList } from '../output';
import { findExperiments, openExperiment, readStatus, withHostOf } from './open';
import type { ExperimentOptions } from './options';
import { formatSummary, runJson } from './report';
import { watch } from './watch';

export async function status(options: ExperimentOptions, number?: number): Promise<void> {
  const experiment = await openExperiment(options, number);
  if (options.run !== undefined) experiment.paths(options.run);
  const found =
    options.follow && experiment.needsHost
      ? await withHostOf(experiment, options, (host) => watch(experiment, host, options, false))
      : await readStatus(experiment, options);
  const { info, counts, notices, stale } = found;
  if (stale !== null && found.active) process.exitCode = 1;

  const chosen = found.runs[options.run ?? -1];
  if (!options.json) {
    console.log(chosen ? describeRun(experiment, chosen) : formatSummary(found, options));
    return;
  }

  const { name, mode, host, createdAt, provenance, programs } = info;
  const head = {
    experiment: info.number,
    name,
    mode,
    host,
    createdAt,
    provenance,
    programs,
    counts,
    notices,
    stale,
  };
  await printJsonWithList(head, 'runs', chosen ? [chosen] : found.runs, (run) => runJson(experiment, run));
}

export async function list(options: ExperimentOptions): Promise<void> {
  const { folder, numbers } = await findExperiments(options);
  const rows = [['NUMBER', 'NAME', 'STARTED (UTC)', 'ON', 'RUNS AS LAST SEEN']];
  const experiments: object[] = [];
  for (const number of numbers) {
    try {
      const { info, counts } = (await Experiment.open(folder, number)).status();
      const { name, createdAt, mode, host } = info;
      experiments.push({ experiment: number, name, createdAt, mode, host, counts });
      rows.push([
        String(number),
        name,
        createdAt.slice(0, 16).replace('T', ' '),
        placeOf(info),
        describeCounts(counts),
      ]);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      experiments.push({ experiment: number, error: error.message });
      rows.push([String(number), '', '', '', error.reason]);
    }
  }
  if (options.json) printJson({ experiments });
  else console.log(numbers.length > 0 ? formatTable(rows) : `No experiments in ${folder} yet.`);
}
