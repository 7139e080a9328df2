import * as vscode from 'vscode';
import { JOB_COMMENT_PREFIX } from '../../core/experiment/model';
import { Endings, type Ending } from '../../core/slurm/cluster/endings';
import { ownJobs, phaseOf } from '../../core/slurm/cluster/states';
import { plural } from '../../core/text/plural';
import { reportError, showNotice } from '../commands';
import { readSetting } from '../settings';
import { JOBS_VIEW } from './command-ids';
import type { JobLogs } from './job-logs';
import type { ClusterMonitor } from './monitor';
import { settings } from './settings';
import { oneLine } from './trees/row';

/** Tells the user when their jobs end, if they asked for that. Experiments have a notice of their own. */
export function noticeEndedJobs(
  context: vscode.ExtensionContext,
  monitor: ClusterMonitor,
  logs: JobLogs,
): void {
  const trackers = new Map<string, Endings>();
  let watching: vscode.Disposable | undefined;

  const update = () => {
    const { snapshot } = monitor;
    const wanted = readSetting(settings, 'cluster.notifyWhenJobsEnd');
    const jobs = (snapshot ? ownJobs(snapshot) : []).filter(
      ({ comment }) => !comment?.startsWith(JOB_COMMENT_PREFIX),
    );
    const previous = watching;
    const waits = wanted !== 'never' && jobs.some(({ state }) => phaseOf(state) !== 'ended');
    watching = waits ? monitor.watch() : undefined;
    previous?.dispose();
    if (wanted === 'never') trackers.clear();
    if (wanted === 'never' || !snapshot) return;
    const key = JSON.stringify([snapshot.host, snapshot.info.name]);
    const tracker = trackers.get(key) ?? new Endings();
    trackers.set(key, tracker);
    const endings = tracker.since(jobs).filter(({ failed }) => failed || wanted === 'always');
    announce(logs, snapshot.host, endings).catch(reportError);
  };

  context.subscriptions.push(
    monitor.onDidChange(update),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration('trellis.cluster.notifyWhenJobsEnd')) update();
    }),
  );
}

/** All that ended between two polls makes one notice. */
async function announce(logs: JobLogs, host: string | null, endings: readonly Ending[]): Promise<void> {
  const [first] = endings;
  if (!first) return;
  const failed = endings.filter((ending) => ending.failed).length;
  const { job } = first;
  const several = `${plural(endings.length, 'job')} have ended${failed > 0 ? `, of which ${failed} failed` : ''}.`;
  const text = oneLine(endings.length > 1 ? several : first.summary);
  const hasOutput = endings.length === 1 && job.isBatch && job.nodes !== '' && !job.parsedId.tasks;
  const button = hasOutput ? 'Open Output' : 'Show Jobs';
  const chosen = await showNotice(failed > 0 ? 'warning' : 'info', text, button);
  if (chosen === 'Show Jobs') await vscode.commands.executeCommand(`${JOBS_VIEW}.focus`);
  if (chosen === 'Open Output') await logs.open(job, failed > 0 ? 'failure' : 'output', host);
}
