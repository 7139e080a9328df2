import * as vscode from 'vscode';
import { countJobs, describeCounts } from '../../core/slurm/cluster/families';
import { ownJobs, phaseOf } from '../../core/slurm/cluster/states';
import { formatMoment } from '../../core/slurm/time';
import { JOBS_VIEW } from './command-ids';
import type { ClusterMonitor } from './monitor';

/** Counts the user's jobs from what the views have read. It causes no poll, and says when it is out of date. */
export function showJobCount(context: vscode.ExtensionContext, monitor: ClusterMonitor): void {
  const item = vscode.window.createStatusBarItem('trellis.jobCount', vscode.StatusBarAlignment.Left);
  item.name = 'Trellis Jobs';
  item.command = `${JOBS_VIEW}.focus`;
  let ageing: ReturnType<typeof setTimeout> | undefined;

  const draw = (isOld: boolean) => {
    const { snapshot } = monitor;
    const jobs = (snapshot ? ownJobs(snapshot) : []).filter(({ state }) => phaseOf(state) !== 'ended');
    if (!snapshot || jobs.length === 0) {
      item.hide();
      return;
    }
    const running = countJobs(jobs.filter(({ state }) => phaseOf(state) === 'running'));
    const counts = `$(play-circle) ${running} $(watch) ${countJobs(jobs) - running}`;
    const summary = `Your jobs on ${snapshot.info.name}: ${describeCounts(jobs)}`;
    item.text = isOld || snapshot.stale || monitor.outage ? `Jobs ${counts} (stale)` : `Jobs ${counts}`;
    item.tooltip = `${summary}\nAs of ${formatMoment(snapshot.polledAt)}`;
    item.accessibilityInformation = { label: summary };
    item.show();
  };

  const update = () => {
    const freshFor = (monitor.snapshot?.polledAt ?? 0) + (2 * monitor.pollSeconds + 10) * 1000 - Date.now();
    clearTimeout(ageing);
    if (freshFor > 0) ageing = setTimeout(() => draw(true), freshFor);
    draw(freshFor <= 0);
  };

  context.subscriptions.push(item, monitor.onDidChange(update), { dispose: () => clearTimeout(ageing) });
}
