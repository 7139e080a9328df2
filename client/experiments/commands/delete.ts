import { describeSharing, type Sharing } from '../../../core/experiment/store/sharing';
import { plural } from '../../../core/text/plural';
import { requireTrust, withProgress } from '../../commands';
import { confirm, notify } from '../prompts';
import type { Services } from '../services';
import { isGoing, type Tracked } from '../tracking/tracked';
import { experimentOf, targetsOf } from './targets';

export async function deleteExperiment(
  { tracker, configs }: Services,
  clicked?: unknown,
  selection?: unknown,
): Promise<void> {
  requireTrust();
  const targets = await targetsOf(tracker, clicked, selection, () =>
    experimentOf(tracker, undefined, 'Which experiment should be deleted?'),
  );
  const files = await configs.list();
  const own: Tracked[] = [];
  try {
    for (const { tracked } of targets) {
      const sharing = tracked.experiment.sharing(files.length > 0 ? files : [tracked.info.configFile]);
      if (sharing) await deleteShared(tracked, sharing);
      else own.push(tracked);
    }
    if (own.length > 0) await confirmDeletion(own);
    for (const tracked of own) await remove(tracked);
  } finally {
    await tracker.scan(true);
  }
}

async function deleteShared(tracked: Tracked, sharing: Sharing): Promise<void> {
  const [forget, both] = ['Forget It Here', 'Delete for Both'];
  const answer = await confirm(
    `${tracked.title} is another project's too.`,
    `${describeSharing(sharing, tracked.info.host)}\n\n"${both}" cancels what is going and removes those files for good.`,
    ...(sharing.hasOwnStore ? [forget, both] : [both]),
  );
  if (answer === both) return remove(tracked);
  await tracked.experiment.forget(sharing);
  tracked.retire();
}

async function confirmDeletion(doomed: readonly Tracked[]): Promise<void> {
  const going = doomed.some(({ latest }) => isGoing(latest));
  const folders = doomed.flatMap(({ experiment: { folders }, info: { host } }) =>
    [...new Set([folders.output, folders.metrics])].map((folder) =>
      host === null ? folder : `${host}:${folder}`,
    ),
  );
  await confirm(
    `Delete ${doomed.length === 1 ? (doomed[0]?.title ?? '') : plural(doomed.length, 'experiment')}?`,
    `${going ? 'Runs that are still going are cancelled first. ' : ''}All outputs and results are removed for good:\n${folders.join('\n')}`,
    'Delete',
  );
}

async function remove(tracked: Tracked): Promise<void> {
  const left = await withProgress(`Deleting ${tracked.title}`, () => tracked.delete());
  if (left.length > 0) notify('info', `${tracked.title} is deleted. ${left.join(' ')}`);
}
