import * as vscode from 'vscode';
import { describeCounts } from '../../core/experiment/status/describe';
import { failedRuns } from '../../core/experiment/lifecycle/rerun';
import { isFinished, RUN_STATES, type ExperimentStatus } from '../../core/experiment/model';
import { plural } from '../../core/text/plural';
import { withProgress } from '../commands';
import { readSetting } from '../settings';
import { messageOf } from '../../core/errors';
import { log } from '../log';
import { offerMissingFile } from './missing-file';
import { notify } from './prompts';
import { settings } from './settings';
import { isBusy, type Tracked } from './tracking/tracked';
import type { Tracker } from './tracking/tracker';

const followed = new WeakSet<Tracked>();

/** Shows an experiment's progress until it rests. Cancel asks first, since it may throw away days of work. */
export function followProgress(tracked: Tracked): void {
  if (followed.has(tracked) || !isBusy(tracked.latest)) return;
  followed.add(tracked);
  void withProgress(tracked.title, async ({ signal, report }) => {
    const owned = [tracked.watch()];
    await new Promise<unknown>((end) => {
      const show = (status: ExperimentStatus) => {
        if (isBusy(status)) report(status.stale ?? describeCounts(status.counts), shareFinished(status));
        else end(status);
      };
      signal.addEventListener('abort', end);
      owned.push(tracked.onDidChange(show), tracked.onDidDelete(end));
      show(tracked.latest);
    });
    vscode.Disposable.from(...owned).dispose();
    followed.delete(tracked);
    if (signal.aborted) void execute('cancelRuns', tracked);
  });
}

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
        ...(failures.length > 0 && { 'Rerun...': () => execute('rerun', tracked) }),
      },
    );
  });
}

function execute(command: string, { ref }: Tracked): Thenable<unknown> {
  return vscode.commands.executeCommand(`trellis.${command}`, { experiment: ref });
}

function shareFinished({ counts }: ExperimentStatus): number {
  const sum = (states: readonly (typeof RUN_STATES)[number][]) =>
    states.reduce((total, state) => total + counts[state], 0);
  return sum(RUN_STATES.filter(isFinished)) / sum(RUN_STATES);
}
