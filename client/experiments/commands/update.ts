import * as vscode from 'vscode';
import { describeUpdate } from '../../../core/experiment/lifecycle/update/update';
import { plural } from '../../../core/text/plural';
import { requireTrust, withProgress } from '../../commands';
import { notify, pick } from '../prompts';
import type { Services } from '../services';
import type { Tracked } from '../tracking/tracked';
import { savedConfigFile } from './config-file';
import { confirmDraft, confirmIfLarge, explainingFailure } from './launch';
import { experimentOf } from './targets';

export async function updateExperiment(services: Services, clicked?: unknown): Promise<void> {
  requireTrust();
  const tracked = await experimentOf(
    services.tracker,
    clicked,
    'Which experiment should follow its project?',
  );
  const file = await savedConfigFile(services.configs, vscode.Uri.file(tracked.info.configFile));
  await explainingFailure(services, file, () => update(tracked));
}

async function update(tracked: Tracked): Promise<void> {
  const title = `Updating ${tracked.title}`;
  const draft = await withProgress(title, () =>
    tracked.act((experiment, host) => experiment.draftToday(host, tracked.todayOptions)),
  );
  await confirmDraft(draft);
  const preview = (repeatOutdated: boolean) =>
    withProgress(title, (task) =>
      tracked.experiment.previewUpdate(draft, { ...task, asksGit: true, repeatOutdated }),
    );
  const keeping = await preview(false);
  const { runs } = tracked.latest;
  const unasked = new Set(keeping.foreseen.unasked);
  const outdated = keeping.foreseen.outdated.filter(
    (id) => runs[id]?.state === 'succeeded' && !unasked.has(id),
  );
  const repeatOutdated =
    outdated.length > 0 && (await chooseToRepeat(outdated.length, describeUpdate(keeping.foreseen)));
  const { today, foreseen } = repeatOutdated ? await preview(true) : keeping;
  await confirmIfLarge(foreseen.cost, draft.mode);

  const done = await withProgress(title, (task) =>
    tracked.act((experiment, host) => experiment.update(host, today, { ...task, repeatOutdated })),
  );
  if (done.cost.runs > 0) return;
  notify(
    'info',
    done.isRevised
      ? `${tracked.title} is at revision ${done.revision}. No run had to be repeated.`
      : `${tracked.title} is up to date.`,
  );
}

async function chooseToRepeat(count: number, summary: string): Promise<boolean> {
  const runs = plural(count, 'outdated run');
  const choices = [
    {
      label: `Keep the ${runs}`,
      detail: 'They succeeded with earlier code, and are marked in the results.',
      repeat: false,
    },
    { label: `Repeat the ${runs}`, detail: 'Every result is then from the code as it is now.', repeat: true },
  ];
  return (await pick(choices, { title: `Update: ${summary}` })).repeat;
}
