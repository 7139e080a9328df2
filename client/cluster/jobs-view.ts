import * as vscode from 'vscode';
import { describeCounts } from '../../core/slurm/cluster/families';
import { jobFilter } from '../../core/slurm/cluster/filter';
import { readHistory, type PastJob } from '../../core/slurm/cluster/history';
import type { ClusterSnapshot, Job } from '../../core/slurm/cluster/model';
import { ownJobs, phaseOf } from '../../core/slurm/cluster/states';
import { readSteps, type Step } from '../../core/slurm/cluster/steps';
import { plural } from '../../core/text/plural';
import { registerCommand } from '../commands';
import { readSetting } from '../settings';
import { JOBS_VIEW } from './command-ids';
import type { JobLogs } from './job-logs';
import type { ClusterMonitor } from './monitor';
import { settings } from './settings';
import { historyRows } from './trees/history-rows';
import { jobRows } from './trees/job-rows';
import { dated, OnRequest, type Answer } from './trees/on-request';
import { joinParts, withFooter, type Row } from './trees/row';
import { WatchedTree, type TreeContent } from './trees/watched-tree';

const ALL_USERS_KEY = 'cluster.allUsers';
const NO_JOBS =
  'You have no jobs in the queue. Run an experiment on Slurm, or open a batch script and press Submit.';

/** The Jobs view: the queue, and the history below it. */
export class JobsView {
  private readonly tree: WatchedTree;
  private readonly steps = new OnRequest<Step[]>();
  private readonly history = new OnRequest<PastJob[]>();
  private allUsers: boolean;
  private filter = '';
  /** While History is open, the jobs that it lists. Those leave the list above it. */
  private inHistory = new Set<string>();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly monitor: ClusterMonitor,
    private readonly logs: JobLogs,
  ) {
    this.allUsers = context.workspaceState.get(ALL_USERS_KEY) === true;
    this.tree = new WatchedTree(context, JOBS_VIEW, monitor, {
      contentOf: (snapshot) => this.contentOf(snapshot),
      wantsAllUsers: () => this.allUsers,
      tellsOutage: true,
    });
    registerCommand(context, 'trellis.showAllJobs', () => this.choose(true, this.filter));
    registerCommand(context, 'trellis.showMyJobs', () => this.choose(false, this.filter));
    registerCommand(context, 'trellis.filterJobs', () => this.askForFilter());
    registerCommand(context, 'trellis.clearJobFilter', () => this.choose(this.allUsers, ''));
    context.subscriptions.push(
      monitor.onWillRefresh(() => {
        this.steps.clear();
        this.history.clear();
      }),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('trellis.cluster.historyDays')) this.tree.update();
      }),
    );
    if (this.allUsers) this.publishChoice();
  }

  private async askForFilter(): Promise<void> {
    const filter = await vscode.window.showInputBox({
      title: 'Filter Jobs',
      prompt: "Words to find in a job's id, name, user, account, state, reason, partition, nodes or GRES.",
      placeHolder: 'running a100 -test',
      value: this.filter,
    });
    if (filter !== undefined) await this.choose(this.allUsers, filter.trim());
  }

  private async choose(allUsers: boolean, filter: string): Promise<void> {
    this.allUsers = allUsers;
    this.filter = filter;
    this.publishChoice();
    this.tree.update();
    await this.context.workspaceState.update(ALL_USERS_KEY, allUsers);
    await vscode.commands.executeCommand(`${JOBS_VIEW}.focus`);
  }

  private publishChoice(): void {
    void vscode.commands.executeCommand('setContext', 'trellis.allJobs', this.allUsers);
    void vscode.commands.executeCommand('setContext', 'trellis.jobsFiltered', this.filter !== '');
  }

  private contentOf(snapshot: ClusterSnapshot): TreeContent {
    const matches = jobFilter(this.filter);
    const jobs = (this.allUsers ? snapshot.jobs : ownJobs(snapshot)).filter(matches);
    const stepsOf = (job: Job) => this.stepsOf(snapshot, job);
    const listed = jobs.filter((job) => phaseOf(job.state) !== 'ended' || !this.inHistory.has(job.id));
    const rows = jobRows(
      { snapshot, isFiltered: this.filter !== '', stepsOf, lastLineOf: (job) => this.logs.lastLineOf(job) },
      listed,
    );
    const counts = describeCounts(jobs.filter(({ state }) => phaseOf(state) !== 'ended'));
    return {
      rows: withFooter(rows, [
        ...(rows.footer ?? []),
        ...(snapshot.info.hasAccounting ? [this.historyRow(snapshot)] : []),
      ]),
      description: joinParts(this.allUsers && 'everyone', this.filter && `"${this.filter}"`, counts),
      message: jobs.length > 0 ? undefined : this.explainEmpty(snapshot),
    };
  }

  private explainEmpty(snapshot: ClusterSnapshot): string {
    if (this.allUsers && !snapshot.allUsers) return "Asking Slurm for everyone's jobs…";
    if (this.filter) return 'No job in the queue matches the filter.';
    return this.allUsers ? 'The queue is empty.' : NO_JOBS;
  }

  private stepsOf({ host }: ClusterSnapshot, job: Job): Promise<Answer<Step[]>> {
    const key = JSON.stringify([host, job.rawId, job.startTime, job.state]);
    return this.steps.get(key, async () => readSteps(await this.monitor.connect(host, false), [job]));
  }

  private historyRow({ host, user, polledAt }: ClusterSnapshot): Row {
    const days = readSetting(settings, 'cluster.historyDays');
    const read = async () => readHistory(await this.monitor.connect(host, false), user.name, days);
    return {
      key: 'history',
      label: 'History',
      description: `your last ${days === 1 ? 'day' : plural(days, 'day')}`,
      icon: ['history'],
      commands: ['showHistory'],
      onToggle: (isOpen) => {
        if (!isOpen) this.noteHistory([]);
      },
      tooltip: () => 'Read from accounting when you open it, and again when you refresh.',
      children: async () => {
        const { value, readAt } = await this.history.get(JSON.stringify([host, days]), read);
        this.noteHistory(value);
        const rows = historyRows(value.filter(jobFilter(this.filter)), (job) => this.logs.lastLineOf(job));
        return dated(rows, readAt, polledAt);
      },
    };
  }

  private noteHistory(jobs: readonly PastJob[]): void {
    if (jobs.length === this.inHistory.size && jobs.every(({ id }) => this.inHistory.has(id))) return;
    this.inHistory = new Set(jobs.map(({ id }) => id));
    this.tree.update();
  }
}
