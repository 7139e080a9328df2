import { resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { planDownload } from '../../core/experiment/download';
import type { Experiment } from '../../core/experiment/experiment';
import { formatBytes } from '../../core/text/bytes';
import { plural } from '../../core/text/plural';
import type { DownloadFlags } from '../commands/hosts';
import { interruptible } from '../experiment/interrupt';
import { findExperiments, openExperiment, withHostOf } from '../experiment/open';
import { ProgressLine } from '../experiment/progress';
import type { GlobalOptions } from '../options';
import { printable, printJson } from '../output';

export async function download(
  number: number | undefined,
  flags: DownloadFlags,
  options: GlobalOptions,
): Promise<void> {
  const experiment = await openExperiment(options, number);
  const request = {
    experiment,
    experimentsFolder: (await findExperiments(options)).folder,
    runs: chosenRuns(experiment, flags),
    target: flags.output === undefined ? undefined : resolve(flags.output),
  };
  const progress = new ProgressLine(options.verbose);
  const { folder, files, bytes } = await withHostOf(experiment, options, (host) =>
    interruptible(async (signal) => {
      const plan = await planDownload(request, host, { signal });
      if (!options.dry) await plan.run({ signal, report: progress.report });
      return plan;
    }),
  ).finally(() => progress.clear());

  if (options.json) {
    printJson({ experiment: experiment.info.number, folder, files, bytes });
    return;
  }
  const what = `${options.dry ? 'Would download' : 'Downloaded'} ${plural(files, 'file')} (${formatBytes(bytes)})`;
  console.log(printable(files === 0 ? `Nothing new to download to ${folder}.` : `${what} to ${folder}.`));
}

function chosenRuns(experiment: Experiment, { id, program }: DownloadFlags): readonly number[] | undefined {
  if (program === undefined) return id;
  const names = experiment.info.programs.map(({ name }) => name);
  const unknown = program.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new UserError(`The experiment has no program "${unknown}".`, `It has ${names.join(', ')}.`);
  }
  const runs = experiment.status().runs.filter((run) => program.includes(names[run.program] ?? ''));
  return [...(id ?? []), ...runs.map((run) => run.id)];
}
