import { join } from 'node:path';
import { isCancellation, UserError } from '../../core/errors';
import { describeCounts, placeOf } from '../../core/experiment/status/describe';
import { describeRun } from '../../core/experiment/status/describe-run';
import { Experiment } from '../../core/experiment/experiment';
import type { RunStatus } from '../../core/experiment/model';
import { lastWordsOf, type RunLog } from '../../core/experiment/status/run-logs';
import type { Host } from '../../core/hosts/host';
import type { LastWords } from '../../core/logs/last-words';
import { localHost } from '../../core/hosts/local';
import { LoginError } from '../../core/hosts/ssh/errors';
import { formatTable, printable, printJson, printJsonWithList } from '../output';
import { ATTACH_HINT, findExperiments, openExperiment, readStatus, withHostOf } from './open';
import type { ExperimentOptions } from './options';
import { formatSummary, runJson } from './report';
import { watch } from './watch';

const PATIENCE_MS = 5000;
const REFUSAL_KEPT_MS = 3_600_000;

export async function status(options: ExperimentOptions, number?: number): Promise<void> {
  const experiment = await openExperiment(options, number);
  if (options.run !== undefined) experiment.paths(options.run);
  // On whichever login is made anyway.
  let words: LastWords<RunLog> | undefined;
  const readWords = async (host: Host) => {
    if (options.run !== undefined && !options.json) words = await lastWordsOf(experiment, host, options.run);
  };
  await lookForFiles(experiment, options, readWords);
  const found =
    options.follow && experiment.needsHost
      ? await withHostOf(experiment, options, async (host) => {
          const last = await watch(experiment, host, options, false);
          await readWords(host);
          return last;
        })
      : await readStatus(experiment, options, readWords);
  const { info, counts, notices, stale } = found;
  if (stale !== null && found.active) process.exitCode = 1;

  const chosen = found.runs[options.run ?? -1];
  if (options.afterRaw) {
    printAfterscript(chosen);
    return;
  }
  if (!options.json) {
    console.log(chosen ? describeRun(experiment, chosen) : formatSummary(found, options));
    if (words && (words.name === 'stderr' || chosen?.state !== 'succeeded'))
      console.log(`\nThe end of its ${words.name}:\n${words.text.replace(/^/gm, '  ')}`);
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
    revision: info.revision,
    revisions: [...(info.earlier ?? []), info].map((one, index) => ({
      revision: index + 1,
      provenance: one.provenance,
    })),
    counts,
    notices,
    stale,
  };
  await printJsonWithList(
    head,
    'runs',
    chosen ? [chosen] : found.runs.filter((run) => run.replacedBy !== run.id),
    (run) => runJson(experiment, run),
  );
}

function printAfterscript(run: RunStatus | undefined): void {
  if (!run) throw new UserError("--after-raw prints one run's afterscript output.", 'Name the run with -i.');
  if (run.afterscript === null) {
    throw new UserError(
      `Run ${run.id} has no afterscript output.`,
      run.afterscriptError ?? 'Its program needs an afterscript, and the run must have ended.',
    );
  }
  // A terminal must not get its escape sequences.
  console.log(process.stdout.isTTY ? run.afterscript.split('\n').map(printable).join('\n') : run.afterscript);
}

/** An experiment that has ended can be read offline, so this asks no question and waits little. */
async function lookForFiles(
  experiment: Experiment,
  options: ExperimentOptions,
  also: (host: Host) => Promise<void>,
): Promise<void> {
  if (experiment.needsHost) return;
  if (experiment.info.host === null) return also(localHost);
  const refused = join(experiment.folder, 'login-refused');
  if (Date.now() - ((await localHost.stat(refused))?.modifiedMs ?? 0) < REFUSAL_KEPT_MS) return;
  try {
    const quietly = { ...options, script: true, patienceMs: PATIENCE_MS };
    await withHostOf(experiment, quietly, (host) => Promise.all([experiment.checkFiles(host), also(host)]));
  } catch (error) {
    if (!(error instanceof UserError) && !isCancellation(error)) throw error;
    // Sites lock out those whose logins keep failing.
    if (error instanceof LoginError) await localHost.write(refused, '').catch(() => undefined);
  }
}

export async function list(options: ExperimentOptions): Promise<void> {
  const { folder, numbers } = await findExperiments(options);
  const rows = [['NUMBER', 'NAME', 'STARTED (UTC)', 'ON', 'RUNS AS LAST SEEN']];
  const experiments: object[] = [];
  for (const number of numbers) {
    try {
      const { info, counts } = (await Experiment.open(folder, number)).status();
      const { name, createdAt, mode, host } = info;
      experiments.push({
        experiment: number,
        name,
        createdAt,
        mode,
        host,
        counts,
        madeBy: info.isGourds ? 'gourd' : 'trellis',
      });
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
  else
    console.log(numbers.length > 0 ? formatTable(rows) : `No experiments in ${folder} yet. ${ATTACH_HINT}`);
}
