import { resolve } from 'node:path';
import { CancelledError, UserError } from '../../core/errors';
import { describeSharing } from '../../core/experiment/store/sharing';
import { plural } from '../../core/text/plural';
import { printable } from '../output';
import { canPrompt, confirm } from '../prompt';
import { report } from './lifecycle';
import { openExperiment, withHostOf } from './open';
import type { ExperimentOptions } from './options';

export async function remove(options: ExperimentOptions, number?: number): Promise<void> {
  const experiment = await openExperiment(options, number);
  const { info, runs } = experiment.status();
  const sharing = experiment.sharing([resolve(options.config)]);
  const shared = sharing ? printable(describeSharing(sharing, info.host)) : '';
  const asks = !options.yes && !options.dry && canPrompt(options);
  const spares = sharing && !options.shared && !(asks && (await confirm(`${shared} Delete those too?`)));
  if (spares && !sharing.hasOwnStore) {
    if (asks) throw new CancelledError();
    throw new UserError(shared, 'Delete it from there, or add --shared to delete it for both.');
  }

  const what = spares
    ? `this project's record of experiment ${info.number}`
    : `experiment ${info.number} and the files of its ${plural(runs.length, 'run')}`;
  const kept = spares ? [`${shared} Those stay; only --shared deletes them.`] : [];
  if (options.dry) {
    report(experiment, options, { deleted: false, kept }, [`Would delete ${what}.`, ...kept].join('\n'));
    return;
  }
  if (!options.yes && !options.script) {
    if (!asks) throw new UserError('There is no terminal to ask on.', `Add --yes to delete ${what}.`);
    if (!(await confirm(`Delete ${what} for good?`))) throw new CancelledError();
  }
  if (spares) await experiment.forget(sharing);
  else kept.push(...(await withHostOf(experiment, options, (host) => experiment.delete(host))));
  report(
    experiment,
    options,
    { deleted: true, kept },
    [`Deleted ${what}.`, ...kept.map(printable)].join('\n'),
  );
}
