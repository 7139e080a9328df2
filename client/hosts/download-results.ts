import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import { planDownload } from '../../core/experiment/lifecycle/download';
import { formatBytes } from '../../core/text/bytes';
import { plural } from '../../core/text/plural';
import { requireTrust, showNotice, withProgress } from '../commands';
import type { ExperimentItem, ExperimentTracker, TrackedExperiment } from '../experiments/api';
import type { Hosts } from './activate';

/** A larger download is confirmed first. */
const LARGE_BYTES = 500_000_000;

/** Downloads the experiment, program or runs that a tree's rows name; without rows, an experiment of choice. */
export async function downloadResults(
  hosts: Hosts,
  tracker: ExperimentTracker,
  [clicked, selection]: readonly unknown[],
): Promise<void> {
  requireTrust();
  const tracked = await tracker.resolve(clicked, 'Download the results of which experiment?');
  const rows: unknown[] = Array.isArray(selection) && selection.includes(clicked) ? selection : [clicked];
  const request = {
    experiment: tracked,
    experimentsFolder: tracked.ref.folder,
    runs: await runsOf(tracked, rows.filter(isItem)),
  };
  const host = await hosts.connect(tracked.info.host, { interactive: true });
  const plan = await withProgress(`Experiment ${tracked.info.number}`, async (task) => {
    task.report('Looking for new files');
    const planned = await planDownload(request, host, task);
    if (planned.bytes > LARGE_BYTES)
      await confirm(`Download ${formatBytes(planned.bytes)} to ${planned.folder}?`);
    await planned.run(task);
    return planned;
  });
  const what = `Downloaded ${plural(plan.files, 'file')} (${formatBytes(plan.bytes)})`;
  const message = `${plan.files === 0 ? 'Nothing new to download' : what} to ${plan.folder}.`;
  void showNotice('info', [message, ...plan.warnings].join(' '), 'Reveal').then((choice) => {
    if (choice) void vscode.commands.executeCommand('revealInExplorer', vscode.Uri.file(plan.folder));
  });
}

function isItem(row: unknown): row is ExperimentItem {
  return typeof row === 'object' && row !== null && 'experiment' in row;
}

async function runsOf(
  tracked: TrackedExperiment,
  items: readonly ExperimentItem[],
): Promise<number[] | undefined> {
  const { folder, number } = tracked.ref;
  const own = items.filter(({ experiment }) => experiment.folder === folder && experiment.number === number);
  if (own.length === 0 || own.some(({ program }) => program === undefined)) return undefined;
  const programs = new Set(own.flatMap(({ program, run }) => (run === undefined ? program : [])));
  const ofPrograms = (await tracked.status()).runs.filter((run) => programs.has(run.program));
  return [...own.flatMap(({ run }) => run ?? []), ...ofPrograms.map((run) => run.id)];
}

async function confirm(question: string): Promise<void> {
  if (!(await vscode.window.showWarningMessage(question, { modal: true }, 'Download')))
    throw new CancelledError();
}
