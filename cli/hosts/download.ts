import { resolve } from 'node:path';
import { planDownload } from '../../core/experiment/lifecycle/download';
import { formatBytes } from '../../core/text/bytes';
import { plural } from '../../core/text/plural';
import type { DownloadFlags } from '../commands/hosts';
import { chosenRuns } from '../experiment/lifecycle';
import { findExperiments, openExperiment, withHostOf } from '../experiment/open';
import { withTask } from '../experiment/watch';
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
    runs: chosenRuns(experiment, { ...options, ...flags }),
    target: flags.output === undefined ? undefined : resolve(flags.output),
  };
  const { folder, files, bytes, warnings } = await withHostOf(experiment, options, (host) =>
    withTask(options, async (task) => {
      const plan = await planDownload(request, host, task);
      if (!options.dry) await plan.run(task);
      return plan;
    }),
  );

  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  if (options.json) {
    printJson({ experiment: experiment.info.number, folder, files, bytes, warnings });
    return;
  }
  const what = `${options.dry ? 'Would download' : 'Downloaded'} ${plural(files, 'file')} (${formatBytes(bytes)})`;
  console.log(printable(files === 0 ? `Nothing new to download to ${folder}.` : `${what} to ${folder}.`));
}
