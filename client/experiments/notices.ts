import * as vscode from 'vscode';
import { describeCounts } from '../../core/experiment/status/describe';
import { failedRuns } from '../../core/experiment/lifecycle/rerun';
import { plural } from '../../core/text/plural';
import { readSetting } from '../settings';
import { messageOf } from '../../core/errors';
import { log } from '../log';
import { offerMissingFile } from './missing-file';
import { notify } from './prompts';
import { settings } from './settings';
import type { Tracked } from './tracking/tracked';
import type { Tracker } from './tracking/tracker';

export function announceEndings(tracker: Tracker): vscode.Disposable {
  return tracker.onDidEnd((tracked) => {
    if (!readSetting(settings, 'experiments.notifyOnEnd')) return;
    offerMissingFile(tracked).catch((error: unknown) => log().warn(messageOf(error)));
    const { counts } = tracked.latest;
    const failures = failedRuns(tracked.latest);
    const byLabel = failures.filter((id) => tracked.latest.runs[id]?.state === 'succeeded').length;
    const labelled = byLabel > 0 ? ` ${plural(byLabel, 'run')} failed by label.` : '';
    const verb = counts.unscheduled > 0 ? 'stopped' : 'ended';
    notify(
      failures.length + counts.unscheduled > counts.cancelled ? 'warning' : 'info',
      `${tracked.title} has ${verb}: ${describeCounts(counts)}.${labelled}`,
      {
        'Show Results': () => execute('showResults', tracked),
        ...(counts.unscheduled > 0 && { Continue: () => execute('continueExperiment', tracked) }),
        ...(failures.length > 0 && { 'Rerun…': () => execute('rerun', tracked) }),
      },
    );
  });
}

function execute(command: string, { ref }: Tracked): Thenable<unknown> {
  return vscode.commands.executeCommand(`trellis.${command}`, { experiment: ref });
}
